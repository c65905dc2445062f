import type { VNode } from 'preact';
import type { FleetStatistics } from '../../../fleet/model.ts';
import { FleetAlarms } from '../alarms.tsx';
import { Events } from '../events.tsx';
import { count, NOTHING } from '../../../widgets/format.ts';
import { live } from '../../../widgets/live.ts';
import { Card, Tile } from '../../../widgets/parts.tsx';
import { Plan } from './plan.tsx';

export function Overview({ shown, statistics }: { shown: readonly number[]; statistics: FleetStatistics }): VNode {
  const { devices, states, polls, failed, shed, lateP99Ms, lateMaxMs } = statistics;
  const rate = live.pollsPerSecond;
  return (
    <div class="overview">
      <div class="tiles">
        <Tile
          name="Online"
          value={percent(states.online, devices, 1, Math.floor)}
          note={`${count(states.online)} of ${count(devices)} devices`}
        />
        <Tile
          name="Polls a second"
          value={rate === undefined ? NOTHING : count(Number(rate.toFixed(rate < 10 ? 1 : 0)))}
          note={`${count(polls)} since the start`}
        />
        <Tile
          name="Failed polls"
          value={percent(failed, polls, 2, Math.ceil)}
          note={`${count(failed)} failed, ${count(shed)} shed`}
        />
        <Tile
          name="Lateness, p99"
          value={`${count(Math.round(lateP99Ms))} ms`}
          note={`at worst ${count(Math.round(lateMaxMs))} ms`}
        />
      </div>
      <Plan shown={shown} />
      <div class="side">
        <FleetAlarms />
        <Card title="Events" area="feed">
          <Events events={live.events} named />
        </Card>
      </div>
    </div>
  );
}

/** Rounded towards the bad side, so that one dead device among thousands does not read as 100%. */
function percent(part: number, whole: number, decimals: number, round: (value: number) => number): string {
  const scale = 10 ** decimals;
  return whole === 0 ? NOTHING : `${count(round((100 * scale * part) / whole) / scale)}%`;
}
