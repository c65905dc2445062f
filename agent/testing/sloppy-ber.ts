import { SNMP_TAG } from '../../codec/ntcip/snmp/message.ts';
import type { DeviceQuirks } from './faults.ts';

const CONSTRUCTED = 0x20;
const UNSIGNED_TAGS: readonly number[] = [SNMP_TAG.Counter, SNMP_TAG.Gauge, SNMP_TAG.TimeTicks];
const SPELLINGS = [
  'longLengths',
  'paddedIntegers',
  'unsignedRequestId',
  'unsignedWithoutZero',
  'shortRequestId',
  'emptyOids',
  'strayOctets',
  'overlongBindings',
] as const;
/** How many elements enclose each part of an SNMP message. */
const DEPTH = { pdu: 1, requestId: 2, binding: 3 };
const EXCESS = 2;
const STRAY = [0x0d, 0x0a];

/** Writes a well-formed SNMP message again with the BER habits of some device. A `garbled` one cannot be read. */
export function respell(message: Uint8Array, quirks: DeviceQuirks, garbled = false): Uint8Array {
  if (!garbled && !SPELLINGS.some((habit) => quirks[habit])) return message;

  const primitive = (tag: number, contents: number[], isRequestId: boolean): number[] => {
    if (isRequestId && quirks.shortRequestId) return contents.slice(-2);
    if (quirks.emptyOids && tag === SNMP_TAG['OBJECT IDENTIFIER'] && contents.join() === '0') return [];
    const dropsZero = isRequestId
      ? quirks.unsignedRequestId
      : quirks.unsignedWithoutZero && UNSIGNED_TAGS.includes(tag);
    if (dropsZero) return contents.length > 1 && contents[0] === 0 ? contents.slice(1) : contents;
    return quirks.paddedIntegers && tag === SNMP_TAG.INTEGER ? [contents[0] & 0x80 ? 0xff : 0, ...contents] : contents;
  };

  const elements = (bytes: Uint8Array, depth: number): number[] => {
    const parts: number[][] = [];
    for (let at = 0; at < bytes.length;) {
      const { tag, start, end } = headerAt(bytes, at);
      const inner = bytes.subarray(start, end);
      const contents =
        tag & CONSTRUCTED
          ? elements(inner, depth + 1)
          : primitive(tag, [...inner], depth === DEPTH.requestId && at === 0);
      const isLast = end === bytes.length;
      const overlong = isLast ? garbled && depth === DEPTH.pdu : quirks.overlongBindings && depth === DEPTH.binding;
      parts.push([tag], lengthOctets(contents.length + (overlong ? EXCESS : 0), quirks.longLengths, tag), contents);
      at = end;
    }
    return parts.flat();
  };

  return Uint8Array.from([...elements(message, 0), ...(quirks.strayOctets ? STRAY : [])]);
}

function headerAt(bytes: Uint8Array, at: number): { tag: number; start: number; end: number } {
  const count = bytes[at + 1] & 0x80 ? bytes[at + 1] & 0x7f : 0;
  const start = at + 2 + count;
  const length = count === 0 ? bytes[at + 1] : bytes.subarray(at + 2, start).reduce((sum, octet) => sum * 256 + octet);
  return { tag: bytes[at], start, end: start + length };
}

function lengthOctets(length: number, long: boolean | undefined, tag: number): number[] {
  if (length > 0xff || (long && tag & CONSTRUCTED)) return [0x82, length >> 8, length & 0xff];
  return long || length > 0x7f ? [0x81, length] : [length];
}
