import { wrongKind } from '../asn1/checks.ts';
import { getInteger, putInteger } from '../asn1/contents/integer.ts';
import { decodeUtf8 } from '../asn1/contents/string.ts';
import { copyOctets } from '../asn1/reader.ts';
import { fault } from '../asn1/coding-state.ts';
import type { Writer } from '../asn1/writer.ts';
import { fromHex, toHex } from '../text/hex.ts';
import { toOctets } from '../text/octets.ts';
import type { IpdrType, IpdrValue } from './model.ts';

/** How the values of one type are laid out (4.3.1.3). */
export interface Layout<V extends IpdrValue = IpdrValue> {
  readonly typeId: number;
  /** None where a four-octet length comes first. */
  readonly size?: number;
  read(bytes: Uint8Array, start: number, end: number): V;
  /** Writes the length too. */
  write(writer: Writer, value: unknown): void;
}

const scratch = new DataView(new ArrayBuffer(8));
const scratchOctets = new Uint8Array(scratch.buffer);

function integer(typeId: number, size: number, signed: boolean): Layout<number | bigint> {
  const min = signed ? -(2 ** (8 * size - 1)) : 0;
  const beyond = 2 ** (8 * size - Number(signed));
  return {
    typeId,
    size,
    read: (bytes, start) => getInteger(bytes, start, size, signed),
    write(writer, value) {
      const number = size === 8 && typeof value === 'string' && /^-?\d{1,20}$/.test(value) ? BigInt(value) : value;
      if (typeof number !== 'bigint' && (typeof number !== 'number' || !Number.isSafeInteger(number))) {
        wrongKind(size === 8 ? 'an integer, as text if it is beyond 2^53' : 'an integer', value);
      }
      if (number < min || number >= beyond) {
        throw fault('constraint', `${number} is outside ${BigInt(min)}..${BigInt(beyond) - 1n}`);
      }
      const at = writer.reserve(size);
      putInteger(writer.bytes, at, size, number);
    },
  };
}

function long(typeId: number, signed: boolean): Layout {
  return { ...integer(typeId, 8, signed), read: (bytes, start) => BigInt(getInteger(bytes, start, 8, signed)) };
}

function real(typeId: number, size: 4 | 8): Layout {
  return {
    typeId,
    size,
    read(bytes, start, end) {
      scratchOctets.set(bytes.subarray(start, end));
      return size === 4 ? scratch.getFloat32(0) : scratch.getFloat64(0);
    },
    write(writer, value) {
      const number = typeof value === 'string' && /^(NaN|-?Infinity)$/.test(value) ? Number(value) : value;
      if (typeof number !== 'number') wrongKind('a number', value);
      if (size === 8) scratch.setFloat64(0, number);
      else if (Number.isFinite(Math.fround(number)) === Number.isFinite(number)) scratch.setFloat32(0, number);
      else throw fault('constraint', `${number} is too large for a float`);
      writer.octets(scratchOctets.subarray(0, size));
    },
  };
}

export const INT = integer(0x21, 4, true) as Layout<number>;
export const TIME = integer(0x23, 8, true);

function writeCounted(writer: Writer, octets: Uint8Array): void {
  INT.write(writer, octets.length);
  writer.octets(octets);
}

export const STRING: Layout<string> = {
  typeId: 0x28,
  read: decodeUtf8,
  write(writer, value) {
    if (typeof value !== 'string' || /\p{Cs}/u.test(value)) wrongKind('Unicode text', value);
    writeCounted(writer, toOctets(value));
  },
};

const boolean: Layout = {
  typeId: 0x29,
  size: 1,
  read(bytes, start) {
    if (bytes[start] > 1) throw fault('bad-encoding', `a boolean is 0 or 1, not ${bytes[start]}`);
    return bytes[start] === 1;
  },
  write: (writer, value) =>
    writer.octet(typeof value === 'boolean' ? Number(value) : wrongKind('true or false', value)),
};

function binary(parse: (text: string) => Uint8Array): Layout {
  return {
    typeId: 0x27,
    read: copyOctets,
    write(writer, value) {
      const octets = typeof value === 'string' ? parse(value) : value;
      writeCounted(writer, octets instanceof Uint8Array ? octets : wrongKind('octets', value));
    },
  };
}

function fromBase64(text: string): Uint8Array {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return wrongKind('base64', text);
  }
}

/** A derived type whose values are written as text, such as an address. */
function textual(
  typeId: number,
  size: number | undefined,
  example: string,
  parse: (text: string) => Uint8Array | undefined,
  format: (octets: Uint8Array) => string | undefined,
): Layout<string> {
  return {
    typeId,
    size,
    read(bytes, start, end) {
      const text = format(bytes.subarray(start, end));
      if (text === undefined) throw fault('bad-encoding', `these ${end - start} octets are no value like ${example}`);
      return text;
    },
    write(writer, value) {
      const octets = (typeof value === 'string' ? parse(value) : undefined) ?? wrongKind(`text like ${example}`, value);
      if (size) writer.octets(octets);
      else writeCounted(writer, octets);
    },
  };
}

function parseIpV4(text: string): Uint8Array | undefined {
  const parts = /^\d{1,3}(\.\d{1,3}){3}$/.test(text) ? text.split('.').map(Number) : undefined;
  return parts?.every((part) => part < 256) ? Uint8Array.from(parts) : undefined;
}

/** The URL parser knows every way to write an IPv6 address, and gives that of RFC 5952. */
function shortestIpV6(text: string): string | undefined {
  const url = `http://[${text}]`;
  return /^[\da-f:.]+$/i.test(text) && URL.canParse(url) ? new URL(url).hostname.slice(1, -1) : undefined;
}

/** Recorders send no octets for an address that they do not have. */
function parseIpV6(text: string): Uint8Array | undefined {
  if (text === '') return new Uint8Array(0);
  const halves = shortestIpV6(text)?.split('::');
  if (!halves) return undefined;
  const [head, tail = ''] = halves.map((half) =>
    half.replace(/(\w+):?/g, (_, group: string) => group.padStart(4, '0')),
  );
  return fromHex(head + tail.padStart(32 - head.length, '0'));
}

function formatIpV6(octets: Uint8Array): string | undefined {
  if (octets.length === 0) return '';
  return octets.length === 16 ? shortestIpV6(toHex(octets).replace(/.{4}(?=.)/g, '$&:')) : undefined;
}

export const UUID = textual(
  0x527,
  undefined,
  '6ba7b810-9dad-11d1-80b4-00c04fd430c8',
  (text) => (/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text) ? fromHex(text) : undefined),
  (octets) =>
    octets.length === 16
      ? toHex(octets)
          .toLowerCase()
          .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
      : undefined,
);

const macAddress = textual(
  0x723,
  8,
  '00:00:5E:00:53:01',
  (text) => (/^[\da-f]{2}([:-][\da-f]{2}){5}$/i.test(text) ? fromHex(`0000 ${text}`) : undefined),
  (octets) => (octets[0] === 0 && octets[1] === 0 ? toHex(octets.subarray(2), ':') : undefined),
);

/** 4.3.1.2. Where two names share an identifier, the first is the one to read it as. */
export const LAYOUTS: Readonly<Record<IpdrType, Layout>> = {
  int: INT,
  unsignedInt: integer(0x22, 4, false),
  long: long(0x23, true),
  unsignedLong: long(0x24, false),
  float: real(0x25, 4),
  double: real(0x26, 8),
  hexBinary: binary(fromHex),
  base64Binary: binary(fromBase64),
  string: STRING,
  boolean,
  byte: integer(0x2a, 1, true),
  unsignedByte: integer(0x2b, 1, false),
  short: integer(0x2c, 2, true),
  unsignedShort: integer(0x2d, 2, false),
  dateTime: integer(0x122, 4, false),
  'ipdr:dateTimeMsec': integer(0x224, 8, false),
  'ipdr:ipV4Addr': textual(0x322, 4, '192.0.2.1', parseIpV4, (octets) => octets.join('.')),
  'ipdr:ipV6Addr': textual(0x427, undefined, '2001:db8::1', parseIpV6, formatIpV6),
  'ipdr:uuid': UUID,
  'ipdr:dateTimeUsec': integer(0x623, 8, true),
  'ipdr:macAddress': macAddress,
};
