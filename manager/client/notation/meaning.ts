import type { MibValue } from '../../../mibs/model.ts';
import { isNumeric, misfitOf } from '../../../mibs/syntax.ts';
import { bitsIn, formatBits, formatMembers, reachOf, type Subject } from './bits.ts';
import { formatList, nameOf } from './names.ts';
import { formatHours, formatQuantity, isScaled, otherReadings, scaleOf } from './units.ts';

/** What a value says beyond its digits, such as `4.5 s`, `phases 2, 6` or `free`. */
export function meaningOf(subject: Subject, value: MibValue): string | undefined {
  const { syntax, notation = {} } = subject.object;
  const { bits, members, list, words, epoch } = notation;
  if (typeof value === 'string' || typeof value === 'bigint') return undefined;
  // A device may send another type than the MIB's.
  if (isNumeric(syntax.base) !== (typeof value === 'number')) return undefined;
  if (bits ?? members) {
    if (typeof value === 'number' && value < 0) return undefined;
    return members ? formatMembers(value, subject, members) : formatBits(bitsIn(value), notation);
  }
  if (typeof value !== 'number') return list === undefined ? undefined : formatList(list, [...value]);
  const word = nameOf(words, value);
  if (word !== undefined) return word;
  if (epoch) return value >= 0 && value < 2 ** 32 ? formatTime(value, epoch) : undefined;
  const scale = scaleOf(subject.object);
  return scale && (isScaled(scale) ? formatQuantity(value, scale) : formatHours(value, scale));
}

function formatTime(seconds: number, epoch: string): string {
  return `${new Date(seconds * 1000).toISOString().slice(0, 19).replace('T', ' ')} ${epoch}`;
}

/** A warning, if a value typed as a bare number was probably meant otherwise. */
export function doubtAbout(subject: Subject, text: string): string | undefined {
  if (!/^[-+]?\d{1,10}$/.test(text)) return undefined;
  const number = Number(text);
  const { object } = subject;
  const { members, words, usual } = object.notation ?? {};
  if (number === 0 || !isNumeric(object.syntax.base) || nameOf(words, number) !== undefined) return undefined;
  if (members) {
    const [first, last] = reachOf(subject, members);
    const [meant, taken] = [`${members.noun} ${number}`, formatMembers(number, subject, members)];
    if (number < first || number > last || meant === taken) return undefined;
    return `${number} is taken as bits, which gives ${taken}; for ${meant}, write ${meant.replaceAll(' ', '')}`;
  }
  const scale = scaleOf(object);
  if (!scale) return undefined;
  // Unless the MIB knows better, what is less than one whole unit is suspect.
  const [least, most] = usual ?? [Number(scale.step[1]) / Number(scale.step[0]), Infinity];
  const isUsual = (count: number): boolean => Math.abs(count) >= least && Math.abs(count) <= most;
  if (isUsual(number)) return undefined;
  const other = otherReadings(number, scale).find(({ count }) => isUsual(count) && !misfitOf(object.syntax, count));
  return other && `${number} is taken as ${formatQuantity(number, scale)}; if you meant ${other.text}, write that`;
}
