import * as asn1 from '../asn1/builder.ts';
import { canonicalTime, formatTime, parseTime, type TimeParts } from '../asn1/contents/time.ts';
import type { TimeKind } from '../asn1/model.ts';
import type { Integer } from '../asn1/values.ts';
import { charactersCoder } from './characters.ts';
import { indexCoder, integerCoder } from './numbers.ts';
import type { PerCoder } from './whole-numbers.ts';

type Unit = 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second';

/** X.691 32.2.3. Any other year is the fourth alternative, an unconstrained number. */
const NEAR_YEARS = [
  [2005, 2020],
  [2021, 2276],
  [1749, 2004],
] as const;

export function timeCoder(kind: TimeKind, aligned: boolean): PerCoder<string> {
  if (kind === 'UTCTime' || kind === 'GeneralizedTime') {
    // X.691 10.6.5.
    const { write, read } = charactersCoder({ kind: 'string', stringKind: 'VisibleString', tags: [] }, aligned);
    return { write: (writer, text) => write(writer, canonicalTime(kind, text)), read };
  }
  const units = unitsOf(kind, aligned);
  return {
    write(writer, text) {
      const parts = parseTime(kind, text);
      for (const [unit, { write }] of units) write(writer, parts[unit] ?? 0);
    },
    read(reader) {
      const parts: TimeParts = Object.fromEntries(units.map(([unit, { read }]) => [unit, Number(read(reader))]));
      return formatTime(kind, parts);
    },
  };
}

/** X.691 32.2.7, 32.3.7 and 32.4.1. */
function unitsOf(kind: TimeKind, aligned: boolean): [Unit, PerCoder<Integer>][] {
  const date: [Unit, PerCoder<Integer>][] = [
    ['year', yearCoder(aligned)],
    ['month', rangeCoder(1, 12, aligned)],
    ['day', rangeCoder(1, 31, aligned)],
  ];
  const time: [Unit, PerCoder<Integer>][] = [
    ['hour', rangeCoder(0, 24, aligned)],
    ['minute', rangeCoder(0, 59, aligned)],
    ['second', rangeCoder(0, 60, aligned)],
  ];
  return kind === 'DATE' ? date : kind === 'TIME-OF-DAY' ? time : [...date, ...time];
}

function rangeCoder(min: number, max: number, aligned: boolean): PerCoder<Integer> {
  return integerCoder(asn1.integer([min, max]), aligned);
}

function yearCoder(aligned: boolean): PerCoder<Integer> {
  const ranges = [...NEAR_YEARS, [-Infinity, Infinity] as const];
  const coders = ranges.map(([min, max]) => rangeCoder(min, max, aligned));
  const choice = indexCoder(ranges.length, false, aligned);
  return {
    write(writer, year) {
      const index = ranges.findIndex(([min, max]) => year >= min && year <= max);
      choice.write(writer, index);
      coders[index].write(writer, year);
    },
    read: (reader) => coders[choice.read(reader)].read(reader),
  };
}
