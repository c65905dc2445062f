import { SNMP_TAG, tagName } from '../../../codec/ntcip/snmp/message.ts';
import { badRecording, excerpt, type Tagged } from './recording.ts';

// Values as both formats write them. Text here has one character for each octet of the file.

/** UInteger32 of RFC 1442, which old agents still send. */
export const UINTEGER = 0x47;

export const NULL_VALUE: Tagged = { tag: SNMP_TAG.NULL, value: new Uint8Array(0) };

/** RFC 2578 7.1.2 */
const MAX_OCTETS = 65535;

/** A faulty device's number may be too wide for its type. It is kept, since that may be why it was recorded. */
export function numberOf(tag: number, text: string): Tagged {
  if (!/^[-+]?\d{1,20}$/.test(text)) throw badRecording(`${excerpt(text)} is not a whole number`);
  const value = tag === SNMP_TAG.Counter64 ? BigInt(text) : Number(text) + 0;
  const fits = typeof value === 'bigint' ? value < 2n ** 64n : Number.isSafeInteger(value);
  if (!fits || (value < 0 && tag !== SNMP_TAG.INTEGER)) throw badRecording(`${text} does not fit ${tagName(tag)}`);
  return { tag, value };
}

export function octetsOf(text: string, encoding: 'latin1' | 'hex' = 'latin1'): Uint8Array {
  if (text.length > MAX_OCTETS * (encoding === 'hex' ? 2 : 1)) {
    throw badRecording(`the value is longer than the limit of ${MAX_OCTETS} octets`);
  }
  if (encoding === 'hex' && (text.length % 2 !== 0 || /[^0-9a-f]/i.test(text))) {
    throw badRecording(`${excerpt(text)} is not pairs of hexadecimal digits`);
  }
  const { buffer, byteOffset, length } = Buffer.from(text, encoding);
  return new Uint8Array(buffer, byteOffset, length);
}

export function addressOf(text: string): Tagged {
  const parts = /^\d{1,3}(\.\d{1,3}){3}$/.test(text) ? text.split('.').map(Number) : undefined;
  if (!parts || parts.some((part) => part > 255)) throw badRecording(`${excerpt(text)} is not an IPv4 address`);
  return { tag: SNMP_TAG.IpAddress, value: Uint8Array.from(parts) };
}

/** `trim` would also take the octet A0, with which a letter in UTF-8 can end. */
export function trimBlanks(text: string): string {
  let end = text.length;
  while (end > 0 && ' \t\r\n'.includes(text[end - 1])) end--;
  return text.slice(0, end).replace(/^[ \t\r\n]+/, '');
}

/** Where the line that holds `at` ends. */
export function endOfLine(text: string, at: number): number {
  const end = text.indexOf('\n', at);
  return end < 0 ? text.length : end;
}
