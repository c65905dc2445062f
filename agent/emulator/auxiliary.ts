import type { AuxiliaryPort } from '../services/global/auxiliary.ts';

/** Two contacts, a relay and an analog input. */
export const USUAL_PORTS: readonly AuxiliaryPort[] = [
  { type: 'digital', direction: 'input', bits: 1 },
  { type: 'digital', direction: 'input', bits: 1 },
  { type: 'digital', direction: 'output', bits: 1 },
  { type: 'analog', direction: 'input', bits: 12 },
];

/** The levels on the usual ports, with the one at `place` changed. */
export function withLevel(levels: readonly number[], place: number, value: number): readonly number[] {
  if (!(place in USUAL_PORTS)) throw new RangeError(`the auxiliary ports are 0 to ${USUAL_PORTS.length - 1}`);
  return levels.map((level, i) => (i === place ? value : level));
}
