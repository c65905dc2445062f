import type { Values } from '../../../api/fleet.ts';
import type { Sample } from '../../../api/shapes.ts';
import { PHASE_COLUMNS, type PhaseColumn, phaseMask } from '../shapes.ts';

/** A signal at one moment: for each column, a bit for each phase. */
export type Masks = Readonly<Record<PhaseColumn, number>>;

export type Color = 'green' | 'yellow' | 'red' | 'dark';
export type Crossing = 'walk' | 'clear' | 'wait' | 'none';

export const PHASES: readonly number[] = Array.from({ length: 16 }, (_, i) => i + 1);

/** The usual NEMA numbering, clockwise from the west: 2 and 6 along the main street, odd phases turning left. */
export const APPROACHES = [
  { turn: 0, through: 2, left: 5 },
  { turn: 90, through: 4, left: 7 },
  { turn: 180, through: 6, left: 1 },
  { turn: 270, through: 8, left: 3 },
] as const;

export function has(mask: number, phase: number): boolean {
  return (mask & (1 << (phase - 1))) !== 0;
}

export function colorOf(masks: Pick<Masks, 'Reds' | 'Yellows' | 'Greens'>, phase: number): Color {
  if (has(masks.Greens, phase)) return 'green';
  if (has(masks.Yellows, phase)) return 'yellow';
  return has(masks.Reds, phase) ? 'red' : 'dark';
}

export function crossingOf(masks: Masks, phase: number): Crossing {
  if (has(masks.Walks, phase)) return 'walk';
  if (has(masks.PedClears, phase)) return 'clear';
  return has(masks.DontWalks, phase) ? 'wait' : 'none';
}

export function masksOfValues(values: Values): Masks {
  return Object.fromEntries(PHASE_COLUMNS.map((column) => [column, phaseMask(values, column)])) as Masks;
}

/** Undefined while the device was not answering. */
export function masksOfSample([, ...values]: Sample): Masks | undefined {
  if (values[0] === null) return undefined;
  return Object.fromEntries(PHASE_COLUMNS.map((column, i) => [column, values[i]])) as Masks;
}
