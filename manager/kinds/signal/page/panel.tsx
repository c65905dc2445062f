import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { DeviceDetail } from '../../../api/shapes.ts';
import { words } from '../../../widgets/format.ts';
import { Card, Choice, Problem } from '../../../widgets/parts.tsx';
import { useJson, useTrail } from '../../../widgets/resource.ts';
import { devicePath } from '../../../widgets/service.ts';
import { Intersection } from './intersection.tsx';
import { has, masksOfSample, masksOfValues, PHASES } from './phase.ts';
import { PhaseTable, RingDiagram } from './rings.tsx';
import { Timeline, TimelineKey } from './timeline.tsx';
import type { Rings } from '../shapes.ts';

const SPANS = [
  [60_000, '1 min'],
  [120_000, '2 min'],
  [300_000, '5 min'],
] as const;

const NO_RINGS: Rings = { rings: [], ringNumbers: [] };

export function SignalPanel({
  device: { name, values, readings, time, state, alarms },
}: {
  device: DeviceDetail;
}): VNode {
  const [spanMs, setSpanMs] = useState<number>(120_000);
  const trail = useTrail(name, 300_000, 500).data;
  const layout = useJson<Rings>(devicePath(name, 'rings'), { key: values['coordPatternStatus.0'], everyMs: 60_000 });
  const moments = useMemo(
    () => trail?.samples.map((sample) => ({ time: sample[0], masks: masksOfSample(sample) })) ?? [],
    [trail],
  );
  if (typeof values['phaseStatusGroupGreens.1'] !== 'number')
    return <p class="empty">No phase status has come from this signal.</p>;
  const masks = masksOfValues(values);
  const rings = layout.data ?? NO_RINGS;
  const listed = rings.rings.flat(2);
  const used = PHASES.filter(
    (phase) => has(masks.Greens | masks.Yellows | (listed.length ? 0 : masks.Reds), phase) || listed.includes(phase),
  );
  const phases = used.filter((phase) => phase <= 8 || 'phaseStatusGroupGreens.2' in values);
  const mode = String(readings.mode?.value ?? '');
  const notes =
    phases.length < used.length ? 'Phases above 8 are not polled' : 'Usual NEMA numbering; a car marks a call';
  return (
    <div class="panel signal">
      <Card title="Intersection" area="diagram" aside={<span class="note">{notes}</span>}>
        <div class="stage">
          <Intersection masks={masks} phases={phases} />
        </div>
      </Card>
      <Card
        title="Phases"
        aside={
          mode && (
            <span class={alarms.some(({ alarm }) => alarm === 'flash' || alarm === 'preempt') ? 'pill alarm' : 'pill'}>
              {words(mode)}
            </span>
          )
        }
      >
        <RingDiagram {...rings} masks={masks} />
        {state !== 'offline' && <Problem text={layout.error && `The sequence could not be read: ${layout.error}`} />}
        <PhaseTable phases={phases} masks={masks} moments={moments} now={time} />
      </Card>
      <Card
        title="Rings and barriers"
        area="wide"
        aside={
          <>
            <TimelineKey />
            <Choice label="Time shown" choices={SPANS} value={spanMs} onChoose={setSpanMs} />
          </>
        }
      >
        <Timeline {...rings} phases={phases} moments={moments} now={time} spanMs={spanMs} />
      </Card>
    </div>
  );
}
