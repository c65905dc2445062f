import { SNMP_TAG } from '../../codec/ntcip/snmp/message.ts';
import type { DeviceQuirks } from './faults.ts';

const CONSTRUCTED = 0x20;
const CONTEXT = 0x80;
const UNSIGNED_TAGS: readonly number[] = [SNMP_TAG.Counter, SNMP_TAG.Gauge, SNMP_TAG.TimeTicks];

/** Writes a well-formed SNMP message again with the BER habits of some device. */
export function respell(message: Uint8Array, quirks: DeviceQuirks): Uint8Array {
  const { longLengths, paddedIntegers, unsignedRequestId, unsignedWithoutZero } = quirks;
  if (!longLengths && !paddedIntegers && !unsignedRequestId && !unsignedWithoutZero) return message;

  const primitive = (tag: number, contents: number[], isRequestId: boolean): number[] => {
    const dropsZero = isRequestId ? unsignedRequestId : unsignedWithoutZero && UNSIGNED_TAGS.includes(tag);
    if (dropsZero) return contents.length > 1 && contents[0] === 0 ? contents.slice(1) : contents;
    return paddedIntegers && tag === SNMP_TAG.INTEGER ? [contents[0] & 0x80 ? 0xff : 0, ...contents] : contents;
  };

  const elements = (bytes: Uint8Array, inPdu: boolean): number[] => {
    const parts: number[][] = [];
    for (let at = 0; at < bytes.length;) {
      const { tag, start, end } = headerAt(bytes, at);
      const inner = bytes.subarray(start, end);
      const contents =
        tag & CONSTRUCTED ? elements(inner, tag >= CONTEXT) : primitive(tag, [...inner], inPdu && at === 0);
      parts.push([tag], lengthOctets(contents.length, longLengths, tag), contents);
      at = end;
    }
    return parts.flat();
  };

  return Uint8Array.from(elements(message, false));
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
