import type { ComponentChildren, VNode } from 'preact';
import { Lamp } from './lamp.tsx';
import { APPROACHES, colorOf, crossingOf, has, type Masks } from './phase.ts';

// One approach is drawn heading east, for traffic that keeps right, and then turned. The road is 128 units wide.

const LANES = {
  through: { y: 48, arrow: 'M-11 0H10M4-6l6 6-6 6', route: 'M-98 48H104', head: 'M102 38l18 10-18 10Z' },
  left: {
    y: 16,
    arrow: 'M-11 5H-2Q5 5 5-2V-8M-1-3l6-6 6 6',
    route: 'M-98 16H-70Q16 16 16-70V-104',
    head: 'M6-102l10-18 10 18Z',
  },
};

const CROSSING_WORDS = { walk: 'WALK', clear: 'CLEAR', wait: 'WAIT' };
const KERB = 'M-900 64H-80Q-64 64-64 80V900';

interface Props {
  readonly masks: Masks;
  /** Those that the controller has. */
  readonly phases: readonly number[];
}

export function Intersection({ masks, phases }: Props): VNode {
  const drawn = APPROACHES.flatMap((approach) =>
    (['through', 'left'] as const)
      .filter((lane) => phases.includes(approach[lane]))
      .map((lane) => ({ turn: approach.turn, phase: approach[lane], lane, masks })),
  );
  const summary = drawn.map(({ phase }) => `phase ${phase} ${colorOf(masks, phase)}`).sort();
  return (
    <svg class="intersection" viewBox="-235 -235 470 470" role="img" aria-label={summary.join(', ')}>
      <path class="asphalt" d="M-900-900H900V900H-900Z" />
      {APPROACHES.map(({ turn, through }) => (
        <g transform={`rotate(${turn})`}>
          <path class="block" d={`${KERB}H-900Z`} />
          <path class="centre" d="M-900-1.5H-100M-900 1.5H-100" />
          <path class="divider" d="M-100-32H-900M-228 32H-900" />
          <path class="divider solid" d="M-100 32H-228" />
          <path class="stop" d="M-100 0V64" />
          {phases.includes(through) && <Crosswalk turn={turn} phase={through} masks={masks} />}
        </g>
      ))}
      {drawn.map((movement) => (
        <Movement key={movement.phase} {...movement} />
      ))}
    </svg>
  );
}

interface PartProps {
  readonly turn: number;
  readonly phase: number;
  readonly masks: Masks;
}

function Movement({ turn, phase, lane, masks }: PartProps & { lane: keyof typeof LANES }): VNode {
  const { y, arrow, route, head } = LANES[lane];
  const color = colorOf(masks, phase);
  const called = has(masks.VehCalls, phase);
  return (
    <g class={`movement ${color}`} transform={`rotate(${turn})`} data-phase={phase}>
      {(color === 'green' || color === 'yellow') && (
        <>
          <path class="route" d={route} />
          <path class="head" d={head} />
        </>
      )}
      <Upright x={-119} y={y} turn={turn}>
        <Lamp color={color} />
      </Upright>
      <Upright x={-146} y={y} turn={turn}>
        <text class="phase">{phase}</text>
      </Upright>
      <path class="arrow" d={arrow} transform={`translate(-173 ${y})`} />
      <g class={called ? 'detector called' : 'detector'} transform={`translate(-210 ${y})`}>
        <rect x={-16} y={-10} width={32} height={20} rx={called ? 6 : 2} />
        {called && <path d="M4-7h4v14H4ZM-11-7h3v14h-3Z" />}
      </g>
    </g>
  );
}

/** It runs beside the through movement of its phase. */
function Crosswalk({ turn, phase, masks }: PartProps): VNode | null {
  const crossing = crossingOf(masks, phase);
  if (crossing === 'none') return null;
  const sideways = turn % 180 !== 0;
  return (
    <g class={`crosswalk ${crossing}`} data-crossing={phase}>
      <path class="zebra" d="M-58 82H60" />
      <Upright x={sideways ? -96 : -122} y={sideways ? 122 : 96} turn={turn}>
        <rect x={-42} y={-12} width={84} height={24} rx={crossing === 'walk' ? 12 : 3} />
        <text>
          P{phase} {CROSSING_WORDS[crossing]}
        </text>
        {has(masks.PedCalls, phase) && (
          <text class="call" y={turn < 90 || turn > 180 ? 25 : -25}>
            ◆ CALL
          </text>
        )}
      </Upright>
    </g>
  );
}

/** Undoes the turn of its approach, so that text can be read. */
function Upright({
  x,
  y,
  turn,
  children,
}: Record<'x' | 'y' | 'turn', number> & { children: ComponentChildren }): VNode {
  return <g transform={`translate(${x} ${y}) rotate(${-turn})`}>{children}</g>;
}
