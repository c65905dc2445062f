import { SNMP_TAG } from '../../../codec/ntcip/snmp/message.ts';
import { badRecording, excerpt, oidOf, type Tagged } from './recording.ts';
import { addressOf, numberOf, octetsOf, UINTEGER } from './values.ts';

// How Net-SNMP prints each type but STRING. With a MIB loaded, the object's UNITS may follow any of them.

const { INTEGER, Counter, Gauge, TimeTicks, Counter64, IpAddress, Opaque } = SNMP_TAG;
const OCTET_STRING = SNMP_TAG['OCTET STRING'];

/** Net-SNMP's own types travel inside an Opaque, behind this octet and one of these (draft-perkins-opaque-01). */
const OPAQUE_PREFIX = 0x9f;
const OPAQUE_TAGS = { Counter64: 0x76, Float: 0x78, Double: 0x79, Int64: 0x7a, UInt64: 0x7b } as const;

const READERS = new Map<string, (text: string) => Tagged>([
  ['integer', (text) => integerOf(INTEGER, text)],
  ['gauge32', (text) => integerOf(Gauge, text)],
  ['unsigned32', (text) => integerOf(Gauge, text)],
  ['uinteger32', (text) => integerOf(UINTEGER, text)],
  ['counter32', (text) => numberOf(Counter, firstWord(text))],
  ['counter64', (text) => numberOf(Counter64, firstWord(text))],
  ['timeticks', (text) => numberOf(TimeTicks, /^\((\d+)\)/.exec(text)?.[1] ?? firstWord(text))],
  ['oid', (text) => ({ tag: SNMP_TAG['OBJECT IDENTIFIER'], value: oidOf(firstWord(text).replace(/^\.0$/, '.0.0')) })],
  ['ipaddress', (text) => addressOf(firstWord(text))],
  ['network address', (text) => ({ tag: IpAddress, value: octetsOf(text.replaceAll(':', ''), 'hex') })],
  ['hex-string', (text) => ({ tag: OCTET_STRING, value: hexOf(text) })],
  ['bits', (text) => ({ tag: OCTET_STRING, value: bitsOf(text) })],
  ['opaque', (text) => ({ tag: Opaque, value: opaqueOf(text) })],
]);

/** Whether the type's value runs on to further lines, 16 octets to each. */
export function wraps(type: string): boolean {
  return /^(hex-string|bits|opaque)$/i.test(type);
}

export function printedValue(type: string, text: string): Tagged {
  const read = READERS.get(type.toLowerCase());
  if (!read) throw badRecording(`${excerpt(type)} is not a type that snmpwalk prints`);
  return read(text);
}

function firstWord(text: string): string {
  return text.split(/\s/, 1)[0];
}

/** `7`, `up(1)`, `21.5` under the hint `d-1`, or `ff` under the hint `x`. */
function integerOf(tag: number, text: string): Tagged {
  const word = firstWord(text);
  const labelled = /^[\w-]+\((-?\d+)\)$/.exec(word);
  if (labelled) return numberOf(tag, labelled[1]);
  if (/^(?=\d*[a-f])[0-9a-f]{1,16}$/.test(word)) return numberOf(tag, `${BigInt.asIntN(64, BigInt(`0x${word}`))}`);
  return numberOf(tag, /^-?\d{0,20}\.\d+$/.test(word) ? word.replace('.', '') : word);
}

function hexOf(text: string): Uint8Array {
  const words = text === '' ? [] : text.split(/\s+/);
  const end = words.findIndex((word) => !/^[0-9A-F]{2}$/i.test(word));
  if (end >= 0 && !/^[a-z][a-z-]{2}/i.test(words[end])) {
    throw badRecording(`${excerpt(words[end])} is not an octet in hexadecimal`);
  }
  return octetsOf((end < 0 ? words : words.slice(0, end)).join(''), 'hex');
}

/** The octets are followed by a name or number for each bit that is set. Only the count tells bit 10 from octet 10. */
function bitsOf(text: string): Uint8Array {
  const words = text === '' ? [] : text.split(/\s+/);
  let count = 0;
  for (let set = 0; count + set < words.length && /^[0-9A-F]{2}$/i.test(words[count]); count++) {
    set += parseInt(words[count], 16).toString(2).replaceAll('0', '').length;
  }
  return octetsOf(words.slice(0, count).join(''), 'hex');
}

function opaqueOf(text: string): Uint8Array {
  const inner = /^(Counter64|Float|Double|Int64|UInt64): +(\S+)/.exec(text);
  if (!inner) return hexOf(text);
  const type = inner[1] as keyof typeof OPAQUE_TAGS;
  const contents = type === 'Float' || type === 'Double' ? realOf(type, inner[2]) : wideIntegerOf(inner[2]);
  return Uint8Array.of(OPAQUE_PREFIX, OPAQUE_TAGS[type], contents.length, ...contents);
}

function realOf(type: 'Float' | 'Double', text: string): Uint8Array {
  const real = Number(text.replace('inf', 'Infinity'));
  if (Number.isNaN(real) && !/^-?nan$/.test(text)) throw badRecording(`${excerpt(text)} is not a number`);
  const octets = Buffer.alloc(type === 'Float' ? 4 : 8);
  if (type === 'Float') octets.writeFloatBE(real);
  else octets.writeDoubleBE(real);
  return octets;
}

/** X.690 8.3 */
function wideIntegerOf(text: string): Uint8Array {
  if (!/^-?\d{1,20}$/.test(text)) throw badRecording(`${excerpt(text)} is not a whole number`);
  const value = BigInt(text);
  let bits = 8;
  while (BigInt.asIntN(bits, value) !== value) bits += 8;
  return octetsOf(
    BigInt.asUintN(bits, value)
      .toString(16)
      .padStart(bits / 4, '0'),
    'hex',
  );
}
