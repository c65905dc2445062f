import { Canvas, type Style } from './canvas.ts';
import type { Colour, Pedestrian, PhaseState, Ring, SignalState } from '../../dialogs/view.ts';

/** All that one frame shows. */
export interface Scene {
  readonly title: string;
  readonly state: SignalState;
  readonly rings: readonly Ring[];
  readonly ringNumbers: readonly number[];
  /** The state once a second, oldest first. A second with no answer is undefined. */
  readonly history: readonly (SignalState | undefined)[];
  readonly cost: string;
  /** Why the picture is out of date, if it is. */
  readonly trouble?: string;
  readonly notice?: string;
}

export const HISTORY_SECONDS = 16;

// Each indication has a shape of its own, so that none depends on colour.
const LAMPS: Readonly<Record<Colour, [string, Style]>> = {
  green: ['[G]', 'greenLamp'],
  yellow: ['<Y>', 'yellowLamp'],
  red: [' r ', 'redLamp'],
  dark: [' - ', 'faint'],
};
const TRACES: Readonly<Record<Colour, [string, Style]>> = {
  green: ['█', 'green'],
  yellow: ['▒', 'yellow'],
  red: ['·', 'red'],
  dark: [' ', 'plain'],
};
const WALKS: Readonly<Record<Pedestrian, [string, Style]>> = {
  walk: ['WALK', 'whiteLamp'],
  clear: ['CLEAR', 'yellow'],
  wait: ['wait', 'faint'],
  none: ['', 'plain'],
};
const CALL = '◆';

const ROADS = [
  '          │     ╎     ║           │',
  '          │     ╎     ║           │',
  '          │     ╎     ║           │',
  '          │     ╎     ║           │',
  '──────────┘                       └──────────',
  '',
  '',
  '══════════                         ══════════',
  '',
  '',
  '──────────┐                       ┌──────────',
  '          │           ║     ╎     │',
  '          │           ║     ╎     │',
  '          │           ║     ╎     │',
  '          │           ║     ╎     │',
];

interface Approach {
  readonly arrow: string;
  /** The middle of the arrow at the stop line, and the step from there back along the lane. */
  readonly from: readonly [x: number, y: number];
  readonly step: readonly [x: number, y: number];
}

/** The usual NEMA numbering: 2 and 6 along the main street, odd phases turning left. */
const APPROACHES: Readonly<Record<number, Approach | undefined>> = {
  1: { arrow: '↙', from: [35, 6], step: [1, 0] },
  2: { arrow: '→', from: [9, 9], step: [-1, 0] },
  3: { arrow: '↖', from: [25, 11], step: [0, 1] },
  4: { arrow: '↓', from: [13, 3], step: [0, -1] },
  5: { arrow: '↗', from: [9, 8], step: [-1, 0] },
  6: { arrow: '←', from: [35, 5], step: [1, 0] },
  7: { arrow: '↘', from: [19, 3], step: [0, -1] },
  8: { arrow: '↑', from: [31, 11], step: [0, 1] },
};

/** Where the signal of each crossing is written. */
const CROSSINGS: Readonly<Record<number, readonly [x: number, y: number] | undefined>> = {
  2: [18, 10],
  4: [12, 7],
  6: [18, 4],
  8: [25, 7],
};

const TOP = 2;
const TABLE_LEFT = 47;

export function draw(scene: Scene): Canvas {
  const { title, state, trouble, notice, cost } = scene;
  const canvas = new Canvas();
  const after = canvas.put(0, 0, title, 'bold');
  if (trouble) canvas.put(after + 2, 0, ' NO ANSWER: the picture is old ', 'redLamp');
  else canvas.put(after + 2, 0, state.mode, state.mode.startsWith('FLASH') ? 'yellowLamp' : 'plain');
  ROADS.forEach((row, y) => canvas.put(0, TOP + y, row, 'faint'));
  for (const phase of state.phases) drawMovement(canvas, phase);
  const tableEnd = drawTable(canvas, scene);
  let y = Math.max(TOP + ROADS.length + 1, tableEnd + 1);
  scene.rings.forEach((_, i) => drawRing(canvas, y++, scene, i));
  canvas.put(0, y + 1, cost, 'bold');
  canvas.put(0, y + 2, trouble ?? notice ?? 'Ctrl-C stops.', trouble ? 'yellow' : 'faint');
  return canvas;
}

function drawMovement(canvas: Canvas, phase: PhaseState): void {
  const approach = APPROACHES[phase.number];
  if (!approach) return;
  const { arrow, from, step } = approach;
  const items: [string, Style][] = [
    [arrow, phase.colour === 'dark' ? 'faint' : phase.colour],
    LAMPS[phase.colour],
    [`${phase.number}`, 'bold'],
    [phase.call ? CALL : ' ', 'call'],
  ];
  const across = [0, 3, 6, 8];
  items.forEach(([text, style], i) => {
    canvas.put(from[0] + step[0] * across[i] - (text.length >> 1), TOP + from[1] + step[1] * i, text, style);
  });
  const crossing = CROSSINGS[phase.number];
  if (!crossing || phase.pedestrian === 'none') return;
  const y = TOP + crossing[1];
  const x = canvas.put(canvas.put(crossing[0], y, `P${phase.number} `, 'faint'), y, ...WALKS[phase.pedestrian]);
  if (phase.pedestrianCall) canvas.put(x, y, CALL, 'call');
}

/** Returns the row after the last. */
function drawTable(canvas: Canvas, { state, history }: Scene): number {
  canvas.put(TABLE_LEFT, TOP, `phase    walk    last ${HISTORY_SECONDS} s`, 'faint');
  state.phases.forEach((phase, i) => {
    const y = TOP + 1 + i;
    canvas.put(TABLE_LEFT, y, `${phase.number}`.padStart(2), 'bold');
    canvas.put(TABLE_LEFT + 3, y, ...LAMPS[phase.colour]);
    if (phase.call) canvas.put(TABLE_LEFT + 7, y, CALL, 'call');
    canvas.put(TABLE_LEFT + 9, y, ...WALKS[phase.pedestrian]);
    if (phase.pedestrianCall) canvas.put(TABLE_LEFT + 15, y, CALL, 'call');
    history.forEach((past, second) => {
      const x = TABLE_LEFT + 17 + HISTORY_SECONDS - history.length + second;
      canvas.put(x, y, ...TRACES[past?.phases[i].colour ?? 'dark']);
    });
  });
  const y = TOP + state.phases.length + 2;
  canvas.put(TABLE_LEFT, y, '[G] green   <Y> yellow   r red', 'faint');
  canvas.put(TABLE_LEFT, y + 1, `${CALL} call waiting   » next phase`, 'faint');
  return y + 2;
}

function drawRing(canvas: Canvas, y: number, { state, rings, ringNumbers }: Scene, ring: number): void {
  let x = canvas.put(0, y, `Ring ${ringNumbers[ring]}  ║`, 'faint');
  for (const group of rings[ring]) {
    for (const phase of group.flatMap((number) => state.phases.filter((each) => each.number === number))) {
      x = canvas.put(x, y, phase.next ? ' »' : '  ', 'call');
      x = canvas.put(x, y, `${phase.number} `, phase.on ? 'bold' : 'faint');
      x = phase.on ? canvas.put(x, y, ...LAMPS[phase.colour]) : canvas.put(x, y, '···', 'faint');
    }
    x = canvas.put(x, y, '  ║', 'faint');
  }
  canvas.put(x + 2, y, state.intervals[ring]);
}
