import { frameCheck } from '../ntcip/pmpp/fcs.ts';
import { MultiError } from './errors.ts';

/** A duration or a time remaining that never runs out. */
export const FOR_EVER = 65535;

/** A row of the message table, as a MessageIDCode names it (NTCIP 1203 5.1). */
export interface MessageId {
  /** A value of dmsMessageMemoryType. */
  readonly memoryType: number;
  readonly number: number;
  readonly crc: number;
}

/** A MessageActivationCode (NTCIP 1203 5.1). */
export interface Activation extends MessageId {
  readonly minutes: number;
  readonly priority: number;
  /** The four octets of an IPv4 address. */
  readonly source: readonly number[];
}

/** The CRC as the INTEGER objects hold it: HDLC sends the low octet first, and they read that octet as the high one. */
export function signCrc(octets: Uint8Array): number {
  const crc = frameCheck(octets);
  return ((crc & 0xff) << 8) | (crc >> 8);
}

/** dmsMessageCRC (5.6.8.5). It does not apply to the blank rows, whose CRC is 0. */
export function messageCrc(multi: string, flags: { beacon?: boolean; pixelService?: boolean } = {}): number {
  return signCrc(Uint8Array.from([...multiToOctets(multi), flags.beacon ? 1 : 0, flags.pixelService ? 1 : 0]));
}

/** A CRC as MULTI tags write it: four hexadecimal digits. */
export function formatCrc(crc: number): string {
  return crc.toString(16).toUpperCase().padStart(4, '0');
}

/** One octet for each character, which is the character set eightBit. */
export function multiToOctets(multi: string): Uint8Array {
  const octets = new Uint8Array(multi.length);
  for (let position = 0; position < multi.length; position++) {
    const code = multi.charCodeAt(position);
    if (code > 255) {
      const character = String.fromCodePoint(multi.codePointAt(position) ?? code);
      const reason = `"${character}" is outside the 8-bit character set; use a plain character, or [hc] and its number`;
      throw new MultiError('characterNotDefined', position, reason);
    }
    octets[position] = code;
  }
  return octets;
}

export function multiFromOctets(octets: Uint8Array): string {
  return Array.from(octets, (octet) => String.fromCharCode(octet)).join('');
}

export function twoOctets(value: number): [high: number, low: number] {
  return [value >> 8, value & 0xff];
}

export function encodeMessageId({ memoryType, number, crc }: MessageId): Uint8Array {
  return Uint8Array.of(memoryType, ...twoOctets(number), ...twoOctets(crc));
}

/** Takes five octets. */
export function decodeMessageId(code: Uint8Array): MessageId {
  return { memoryType: code[0], number: (code[1] << 8) | code[2], crc: (code[3] << 8) | code[4] };
}

export function encodeActivation(activation: Activation): Uint8Array {
  const { minutes, priority, source } = activation;
  return Uint8Array.of(...twoOctets(minutes), priority, ...encodeMessageId(activation), ...source);
}

/** Takes twelve octets. */
export function decodeActivation(code: Uint8Array): Activation {
  const id = decodeMessageId(code.subarray(3));
  return { minutes: (code[0] << 8) | code[1], priority: code[2], ...id, source: [...code.subarray(8)] };
}
