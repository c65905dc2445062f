import type { VNode } from 'preact';
import type { DeviceDetail } from '../../../api/shapes.ts';
import { moment, NOTHING, span } from '../../../widgets/format.ts';
import { Card, Facts, NAMES, Tile } from '../../../widgets/parts.tsx';
import type { OtherGlance } from '../shapes.ts';

export function OtherPanel({ device: { state, since, time, glance, values } }: { device: DeviceDetail }): VNode {
  const [seconds] = glance as OtherGlance;
  const objects = Object.entries(values).map(([name, value]) => [name, value ?? NOTHING] as const);
  return (
    <div class="panel other">
      <div class="tiles wide">
        <Tile name="State" value={NAMES[state]} note={`since ${moment(since, time)}`} />
        <Tile name="Uptime" value={seconds === null ? NOTHING : span(1000 * seconds)} note="at its last answer" />
      </div>
      <Card title="Polled objects" area="wide">
        {objects.length > 0 ? <Facts facts={objects} /> : <p class="empty">No value has come from this device.</p>}
      </Card>
    </div>
  );
}
