import type { VNode } from 'preact';
import { timeOfDay } from '../../../widgets/format.ts';
import { useSize } from '../../../widgets/size.ts';
import { colorOf, crossingOf, has, type Masks } from './phase.ts';
import { barrierCrossings, type Moment, type Run, runsOf, timingPhase } from './runs.ts';
import type { Rings } from '../shapes.ts';

interface TimelineProps extends Rings {
  readonly phases: readonly number[];
  readonly moments: readonly Moment[];
  readonly now: number;
  readonly spanMs: number;
}

// In sixteenths of a rem, so that the drawing grows with the page.
const LEFT = 58;
const RING = 38;
const PHASE = 17;
const GAP = 10;
const AXIS = 22;

/** A band for each ring with the phase that it times, and below it each phase with its calls and crossing. */
export function Timeline({ rings, ringNumbers, phases, moments, now, spanMs }: TimelineProps): VNode {
  const [frame, size] = useSize();
  const width = Math.max((16 * size.width) / size.rem, 2 * LEFT);
  const x = (time: number): number => LEFT + (width - LEFT) * Math.max(0, 1 - (now - time) / spanMs);
  const runs = <T,>(pick: (masks: Masks) => T | undefined): Run<T>[] =>
    runsOf(moments, now, ({ masks }) => masks && pick(masks)).filter(({ to }) => to > now - spanMs);
  const bars = (found: readonly Run<string>[], y: number, height: number): VNode[] =>
    found.map(({ from, to, value }) => (
      <rect class={value} x={x(from)} y={y} width={x(to) - x(from)} height={height} />
    ));
  const lit = (masks: Masks, phase: number | undefined): string | undefined =>
    phase && has(masks.Greens | masks.Yellows, phase) ? colorOf(masks, phase) : undefined;
  const phasesTop = rings.length * RING + GAP;
  const bottom = phasesTop + phases.length * PHASE;
  const silences = runsOf(moments, now, ({ masks }) => (masks ? undefined : 'silent'));
  return (
    <div ref={frame} class="timeline">
      <svg viewBox={`0 0 ${width} ${bottom + AXIS}`} role="img" aria-label="Ring and barrier timeline">
        <Patterns />
        {ticksOf(now, spanMs).map((time) => (
          <g class="tick" transform={`translate(${x(time)} 0)`}>
            <path d={`M0 0V${bottom + 4}`} />
            {x(time) < width - 26 && <text y={bottom + 14}>{timeOfDay(time)}</text>}
          </g>
        ))}
        {rings.map((ring, i) => (
          <g class="band" transform={`translate(0 ${i * RING})`}>
            <text class="name" y={RING / 2}>
              Ring {ringNumbers[i]}
            </text>
            {bars(
              runs(() => 'red'),
              3,
              RING - 6,
            )}
            {bars(
              runs((masks) => lit(masks, timingPhase(ring, masks))),
              3,
              RING - 6,
            )}
            {runs((masks) => ring.flat().find((phase) => has(masks.Greens, phase))).map((run) => (
              <GreenLabel run={run} x={x} whole={run.from > moments[0].time} />
            ))}
          </g>
        ))}
        {phases.map((phase, i) => (
          <g transform={`translate(0 ${phasesTop + i * PHASE})`}>
            <text class="name" y={PHASE / 2}>
              Phase {phase}
            </text>
            {bars(
              runs((masks) => (has(masks.Reds, phase) ? 'rest' : undefined)),
              7.5,
              1,
            )}
            {bars(
              runs((masks) => (has(masks.VehCalls & masks.Reds, phase) ? 'waiting' : undefined)),
              6.5,
              3,
            )}
            {bars(
              runs((masks) => lit(masks, phase)),
              2,
              12,
            )}
            {runs((masks) => crossingOf(masks, phase))
              .filter(({ value }) => value === 'walk' || value === 'clear')
              .map(({ from, to, value }) => (
                <path class={value} d={`M${x(from)} 8H${x(to)}`} />
              ))}
          </g>
        ))}
        {bars(silences, 0, bottom)}
        {barrierCrossings(rings, moments)
          .filter((time) => time > now - spanMs)
          .map((time) => (
            <path class="barrier" d={`M${x(time) - 4} 0v${rings.length * RING}m3.5 0V0`} />
          ))}
      </svg>
    </div>
  );
}

/** The phase, and how long its green lasted if the start was seen and there is room. */
function GreenLabel({
  run,
  x,
  whole,
}: {
  run: Run<number>;
  x: (time: number) => number;
  whole: boolean;
}): VNode | null {
  const room = x(run.to) - x(run.from);
  if (room < 12) return null;
  return (
    <text class="label" x={x(run.from) + room / 2} y={RING / 2}>
      {run.value}
      {whole && room > 56 && <tspan dx={5}>· {Math.round((run.to - run.from) / 1000)} s</tspan>}
    </text>
  );
}

function Patterns(): VNode {
  return (
    <defs>
      {['yellow', 'silent'].map((name) => (
        <pattern
          id={`${name}-hatch`}
          class={`hatch-${name}`}
          width={5}
          height={5}
          patternUnits="userSpaceOnUse"
          patternTransform="rotate(45)"
        >
          <path d="M0 0h3.5v5H0Z" />
        </pattern>
      ))}
    </defs>
  );
}

function ticksOf(now: number, spanMs: number): number[] {
  const step = spanMs > 120_000 ? 60_000 : spanMs / 4;
  return Array.from({ length: spanMs / step }, (_, i) => (Math.floor(now / step) - i) * step);
}

export function TimelineKey(): VNode {
  const swatches: readonly (readonly [string, VNode])[] = [
    ['Green', <rect class="green" y={1} width={22} height={12} />],
    ['Yellow', <rect class="yellow" y={1} width={22} height={12} />],
    ['Call waiting', <rect class="waiting" y={5.5} width={22} height={3} />],
    [
      'Walk',
      <>
        <rect class="green" y={1} width={22} height={12} />
        <path class="walk" d="M0 7H22" />
      </>,
    ],
    [
      'Pedestrian clear',
      <>
        <rect class="green" y={1} width={22} height={12} />
        <path class="clear" d="M0 7H22" />
      </>,
    ],
    ['Barrier', <path class="barrier" d="M9 0v14m4 0V0" />],
    ['No answer', <rect class="silent" y={1} width={22} height={12} />],
  ];
  return (
    <ul class="timeline key">
      {swatches.map(([name, swatch]) => (
        <li key={name}>
          <svg viewBox="0 0 22 14" aria-hidden="true">
            {swatch}
          </svg>
          {name}
        </li>
      ))}
    </ul>
  );
}
