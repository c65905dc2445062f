import type { VNode } from 'preact';
import { NOTHING, span } from '../../../widgets/format.ts';
import { LampIcon } from './lamp.tsx';
import { colorOf, crossingOf, has, type Masks } from './phase.ts';
import { type Moment, runsOf } from './runs.ts';
import type { Rings } from '../shapes.ts';

const CROSSINGS = { walk: 'Walk', clear: 'Clear', wait: 'Wait', none: '' };

/** The sequence, with barriers between its groups. */
export function RingDiagram({ rings, ringNumbers, masks }: Rings & { masks: Masks }): VNode {
  return (
    <table class="rings">
      <tbody>
        {rings.map((ring, i) => (
          <tr>
            <th scope="row">Ring {ringNumbers[i]}</th>
            {ring.map((group) => (
              <td>
                <div>
                  {group.map((phase) => (
                    <span class={colorOf(masks, phase)}>
                      {phase} <LampIcon color={colorOf(masks, phase)} />
                    </span>
                  ))}
                </div>
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

interface PhaseTableProps {
  readonly phases: readonly number[];
  readonly masks: Masks;
  readonly moments: readonly Moment[];
  readonly now: number;
}

export function PhaseTable({ phases, masks, moments, now }: PhaseTableProps): VNode {
  const shownFor = (phase: number): string => {
    const run = runsOf(moments, now, (moment) => moment.masks && colorOf(moment.masks, phase)).at(-1);
    if (run?.value !== colorOf(masks, phase) || run.to < now) return NOTHING;
    const startSeen = moments.findLast(({ time }) => time < run.from)?.masks !== undefined;
    return `${startSeen ? '' : '≥ '}${span(now - run.from)}`;
  };
  return (
    <table class="phases">
      <thead>
        <tr>
          <th>Phase</th>
          <th>Shows</th>
          <th class="number">For</th>
          <th>Crossing</th>
          <th>Calls</th>
        </tr>
      </thead>
      <tbody>
        {phases.map((phase) => (
          <tr key={phase} class={`shows-${colorOf(masks, phase)}`}>
            <th scope="row">{phase}</th>
            <td class="color">{colorOf(masks, phase)}</td>
            <td class="number">{shownFor(phase)}</td>
            <td class={crossingOf(masks, phase)}>{crossingText(masks, phase)}</td>
            <td class="calls">
              {[has(masks.VehCalls, phase) && 'Vehicle', has(masks.PedCalls, phase) && 'Ped']
                .filter(Boolean)
                .join(', ')}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** Controllers report don't walk for left turns too, which have no crossing. */
function crossingText(masks: Masks, phase: number): string {
  const crossing = crossingOf(masks, phase);
  return crossing === 'wait' && phase % 2 === 1 && !has(masks.PedCalls, phase) ? '' : CROSSINGS[crossing];
}
