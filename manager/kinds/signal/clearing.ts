import * as asc from '../../../mibs/generated/ntcip1202.ts';
import type { Oid } from '../../../mibs/model.ts';
import type { Latch } from '../rule-model.ts';

const ASC_CLOCK = `${asc.unit}.22`;

const scalars = (parent: Oid, ...arcs: number[]): Oid[] => arcs.map((arc) => `${parent}.${arc}`);

/** NTCIP 1202 v02 2.4.7 and 2.4.9, and v03 5.4.22.5, which the built-in module lacks. */
export const SIGNAL_LATCHES: readonly Latch[] = [
  { name: asc.unitAlarmStatus2.name, oid: asc.unitAlarmStatus2.oid, before: scalars(asc.unit, 1, 2, 3, 4, 5, 6) },
  { name: asc.shortAlarmStatus.name, oid: asc.shortAlarmStatus.oid, before: scalars(asc.unit, 1, 2, 3, 4, 5, 6, 8) },
  { name: 'unitTimeSourceStatus', oid: `${ASC_CLOCK}.5`, before: scalars(ASC_CLOCK, 3, 4) },
];
