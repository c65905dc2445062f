import type { VNode } from 'preact';
import type { Statistics } from '../../../links/station.ts';
import type { DeviceDetail } from '../../../api/shapes.ts';
import { count, NOTHING } from '../../../widgets/format.ts';
import { Card, Facts, Tile } from '../../../widgets/parts.tsx';

const COUNTS: readonly (readonly [keyof Statistics, string])[] = [
  ['sent', 'Frames sent'],
  ['answered', 'Answered'],
  ['retries', 'Retries'],
  ['timeouts', 'Timeouts'],
  ['discarded', 'Late, duplicate or unreadable'],
  ['unsolicited', 'Traps handed over'],
  ['octetsSent', 'Bytes sent'],
  ['octetsReceived', 'Bytes received'],
];

export function LinkPanel({ device: { link, polls, failed, protocol, values } }: { device: DeviceDetail }): VNode {
  const { device, line } = link;
  const answered = device.sent === 0 ? NOTHING : `${count(Math.floor((1000 * device.answered) / device.sent) / 10)}%`;
  return (
    <div class="link">
      <div class="tiles">
        <Tile
          name="Round trip"
          value={device.answered ? `${count(Number(device.roundTripMs.toFixed(1)))} ms` : NOTHING}
          note="of the latest answer"
        />
        <Tile name="Answered" value={answered} note={`of ${count(device.sent)} frames`} />
        <Tile
          name="Polls"
          value={count(polls)}
          note={`${count(failed)} failed${protocol ? `, by ${protocol.toUpperCase()}` : ''}`}
        />
        <Tile name="Waiting for the line" value={count(line.pending)} note={line.line} />
      </div>
      <Card title="Counts since the start">
        <table>
          <thead>
            <tr>
              <td />
              <th class="number">This device</th>
              <th class="number">Its whole line</th>
            </tr>
          </thead>
          <tbody>
            {COUNTS.map(([field, name]) => (
              <tr key={field}>
                <th scope="row">{name}</th>
                <td class="number">{count(device[field])}</td>
                <td class="number">{count(line[field])}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </Card>
      <Card title="Polled objects">
        <Facts facts={Object.entries(values).map(([name, value]) => [name, value ?? 'absent'])} />
      </Card>
    </div>
  );
}
