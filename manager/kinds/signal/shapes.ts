import type { Values } from '../../api/fleet.ts';
import type { Ring } from './dialogs/view.ts';

// A signal in the HTTP API, for the server and the page alike.

/** In each mask, bit 0 is phase 1. */
export type SignalGlance = readonly [mode: string | null, reds: number, yellows: number, greens: number];

export interface Rings {
  readonly rings: readonly Ring[];
  readonly ringNumbers: readonly number[];
}

/** The columns of phaseStatusGroupTable (NTCIP 1202) that the page draws. */
export const PHASE_COLUMNS = [
  'Reds',
  'Yellows',
  'Greens',
  'DontWalks',
  'PedClears',
  'Walks',
  'VehCalls',
  'PedCalls',
] as const;

export type PhaseColumn = (typeof PHASE_COLUMNS)[number];

const INSTANCES = Object.fromEntries(
  PHASE_COLUMNS.map((column) => [column, [1, 2].map((group) => `phaseStatusGroup${column}.${group}`)]),
);

/** Phases 1 to 16 of one column, with phase 1 in bit 0. */
export function phaseMask(values: Values, column: PhaseColumn): number {
  const [low, high] = INSTANCES[column];
  return octetOf(values[low]) | (octetOf(values[high]) << 8);
}

function octetOf(value: Values[string]): number {
  return typeof value === 'number' ? value & 0xff : 0;
}
