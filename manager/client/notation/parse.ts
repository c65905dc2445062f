import { fromHex } from '../../../codec/text/hex.ts';
import type { MibObject, MibValue } from '../../../mibs/model.ts';
import { isNumeric } from '../../../mibs/syntax.ts';
import { changed, numberWith, octetsWith, parseBits, parseMembers, type Subject } from './bits.ts';
import { meaningOf } from './meaning.ts';
import { exactly, nameOf, parseList } from './names.ts';
import { badValue, formatQuantity, isScaled, parseQuantity, scaleOf } from './units.ts';

/** Longer than a list of every phase. */
const MAX_TEXT = 2048;
const TIME = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d)(:\d\d)? ?(Z|UTC|[-+]\d\d:\d\d)$/i;
/** As `ntcip time` prints a zone. Without UTC or minutes it would be a bare number. */
const ZONE = /^(?:(?:UTC|GMT) ?|(?=.*:))([-+])(\d\d?)(?::([0-5]\d))?$/i;
const ZONE_OBJECTS = ['controllerStandardTimeZone', 'globalLocalTimeDifferential'];

/** Reads a value in the words of the trade, or as `get` prints it. Undefined if the object has no such form. */
export function parseNotation(subject: Subject, given: string): number | Uint8Array | undefined {
  const { object } = subject;
  const { bits, members, list, words } = object.notation ?? {};
  const numeric = isNumeric(object.syntax.base);
  if (!numeric && !(bits ?? members ?? list)) return undefined;
  if (given.length > MAX_TEXT) throw badValue(`the value is longer than ${MAX_TEXT} characters`);
  const text = given.trim().replaceAll('\u2212', '-');
  const printed = (numeric ? /^(-?\d+) ?\((.*)\)$/ : /^(0x[\da-f ]*)\((.*)\)$/i).exec(text);
  if (printed) return agreeing(subject, numeric ? Number(printed[1]) : fromHex(printed[1].trim()), printed[2]);
  if (/^0x/i.test(text) || (text === '' && !list)) return undefined;
  if (members) return valueWith(parseMembers(text, subject, members), object);
  if (bits) return valueWith(parseBits(text, bits, words), object);
  if (list === undefined) return parseNumber(object, text);
  const numbers = parseList(list, text, [1, 255]);
  if (!numbers) throw badValue(`"${text}" is not a list like 2,6, or octets like hex:0206`);
  return Uint8Array.from(numbers);
}

/** The value after `+name,-name`. */
export function applyChange(subject: Subject, present: MibValue, text: string): number | Uint8Array {
  return valueWith(changed(present as number | Uint8Array, text, subject), subject.object);
}

function valueWith(bits: readonly number[], object: MibObject): number | Uint8Array {
  return isNumeric(object.syntax.base) ? numberWith(bits) : octetsWith(bits, object);
}

/** Whoever edits one half of `45 (4.5 s)` must not get the other. */
function agreeing<V extends number | Uint8Array>(subject: Subject, value: V, said: string): V {
  const meaning = meaningOf(subject, value);
  if (meaning === said) return value;
  throw badValue(`the value and "${said}" do not agree; give only one of them`);
}

function parseNumber(object: MibObject, text: string): number | undefined {
  const { words = {}, epoch } = object.notation ?? {};
  const word = exactly(words, text);
  if (word !== undefined) return word;
  if (epoch === 'UTC' && /^\d{4}-/.test(text)) return parseTime(text);
  const zone = ZONE_OBJECTS.includes(object.name) && ZONE.exec(text);
  if (zone) return Number(zone[1] + (Number(zone[2]) * 3600 + Number(zone[3] ?? 0) * 60)) || 0;
  const scale = scaleOf(object);
  if (!scale) return undefined;
  const [, digits, rest] = /^([-+]?\d+) (.*)$/.exec(text) ?? [];
  if (rest !== undefined && rest === object.units) return Number(digits);
  const [symbol] = scale.unit;
  if (/^[-+]?\d*[.,]\d+$/.test(text) && isScaled(scale)) {
    if (symbol === '') return parseQuantity(`${text}x`, { ...scale, family: [['x', '1']] });
    throw badValue(
      `"${text}" is not a whole number (in ${object.units ?? 'hundredths of a second'}); give its unit, as in ${text}${symbol}`,
    );
  }
  const count = parseQuantity(text, scale);
  const taken = count ? nameOf(words, count) : undefined;
  if (!count || taken === undefined) return count;
  throw badValue(`it cannot hold ${formatQuantity(count, scale)}, as ${count} stands for "${taken}"`);
}

function parseTime(text: string): number {
  const [, date, minutes, seconds = ':00', zone = ''] = TIME.exec(text) ?? [];
  const plain = `${date}T${minutes}${seconds}`;
  const time = Date.parse(plain + (/^[-+]/.test(zone) ? zone : 'Z'));
  // Date.parse takes February 30.
  if (!Number.isNaN(time) && new Date(`${plain}Z`).toISOString().startsWith(plain)) return time / 1000;
  throw badValue(`"${text}" is not a time with its zone, like 2026-03-08T14:30Z or 2026-03-08T08:30-06:00`);
}
