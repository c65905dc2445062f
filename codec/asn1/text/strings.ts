import { fromHex, toHex } from '../../text/hex.ts';
import { asSent, bitAt, bitsAt, formatBits, parseBits } from '../contents/bits.ts';
import { listNames } from '../describe.ts';
import type { BitStringType, StringType, TimeType } from '../model.ts';
import type { Bits } from '../values.ts';
import { printing, type Dialect, type TextCoder, type TextReader } from './context.ts';
import { readInteger } from './numbers.ts';

/** A bstring or hstring (X.680 12.10, 12.12). */
export function readBits(reader: TextReader): Bits {
  const { start } = reader.token;
  const text = reader.take('quoted', "'…'H or '…'B").replace(/\s/g, '');
  const digits = text.slice(1, -2);
  if (/^'[01]*'B$/i.test(text)) return parseBits(digits);
  if (!/^'[\dA-F]*'H$/i.test(text)) reader.fail("expected hexadecimal digits in '…'H or binary digits in '…'B", start);
  return { bytes: fromHex(digits.length % 2 ? `${digits}0` : digits), length: 4 * digits.length };
}

export function printOctets(octets: Uint8Array): string {
  return `'${toHex(octets)}'H`;
}

export const OCTET_STRING: TextCoder<Uint8Array> = {
  write: printing(printOctets),
  read: (reader) => readBits(reader).bytes,
};

/** X.680 22.9; RFC 3641 3.5. Value notation names the bits when all that are set have names. */
export function bitStringCoder(
  { names = new Map<string, number>() }: BitStringType,
  dialect: Dialect,
): TextCoder<Bits> {
  return {
    write: printing((value) => {
      const bits = dialect === 'asn1' ? asSent(value) : value;
      const digits = formatBits(bits);
      const set = [...names].filter(([, place]) => bitAt(bits, place)).map(([name]) => name);
      const byName = dialect === 'asn1' && names.size > 0 && set.length === digits.replaceAll('0', '').length;
      if (byName && value.sent === undefined) return set.length > 0 ? `{ ${set.join(', ')} }` : '{ }';
      return bits.length > 64 && bits.length % 8 === 0 ? printOctets(bits.bytes) : `'${digits}'B`;
    }),
    read(reader) {
      if (!reader.at('{')) {
        const bits = readBits(reader);
        const inModule = reader.source.code === 'bad-schema';
        return dialect === 'asn1' && names.size > 0 && !inModule ? { ...bits, sent: bits.length } : bits;
      }
      const places: number[] = [];
      reader.list(() => {
        places.push(names.get(reader.token.text) ?? reader.unexpected(`a named bit (${listNames([...names.keys()])})`));
        reader.next();
      });
      return bitsAt(places);
    },
  };
}

/** What cannot stand between quotes and come back the same, or could steer a terminal. */
const UNPRINTABLE = /([\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069])/u;

/** X.680 41.8; RFC 3641 3.2. */
export function characterStringCoder(type: StringType | TimeType, dialect: Dialect): TextCoder<string> {
  const inTuples = type.kind === 'string' && type.stringKind === 'IA5String';
  const printCode = (code: number): string =>
    inTuples ? `{${code >> 4}, ${code & 15}}` : `{0, 0, ${code >> 8}, ${code & 255}}`;
  return {
    write: printing((text) => {
      if (dialect === 'gser' || !UNPRINTABLE.test(text)) return quote(text);
      const pieces = text
        .split(UNPRINTABLE)
        .map((piece, i) => (i % 2 ? printCode(piece.charCodeAt(0)) : piece && quote(piece)));
      return `{ ${pieces.filter((piece) => piece).join(', ')} }`;
    }),
    read: dialect === 'gser' ? (reader) => unquote(reader.take('string', 'a string in quotes')) : readCharacters,
  };
}

export function quote(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

export function unquote(token: string): string {
  return token.slice(1, -1).replaceAll('""', '"');
}

function readCharacters(reader: TextReader): string {
  if (!reader.at('{') || reader.second.kind === 'number') return readPiece(reader);
  let text = '';
  reader.list(() => (text += readPiece(reader)));
  return text;
}

function readPiece(reader: TextReader): string {
  const { start } = reader.token;
  if (reader.at('{')) {
    const cells: number[] = [];
    reader.list(() => cells.push(Number(readInteger(reader))));
    const radix = cells.length === 2 ? 16 : 256;
    const code = cells.reduce((sum, cell) => sum * radix + cell, 0);
    const valid = [2, 4].includes(cells.length) && cells.every((cell) => cell >= 0 && cell < radix) && code <= 0x10ffff;
    return valid
      ? String.fromCodePoint(code)
      : reader.fail('expected {column, row} or {group, plane, row, cell}', start);
  }
  const referenced = reader.references?.(reader);
  if (referenced !== undefined)
    return typeof referenced === 'string' ? referenced : reader.fail('this value is not a string', start);
  // A line break goes, with the spaces round it (X.680 12.14.1).
  const lines = unquote(reader.take('string', 'a string in quotes')).split(/[\r\n]/);
  return lines
    .map((line, i) => (i > 0 ? line.trimStart() : line))
    .map((line, i) => (i < lines.length - 1 ? line.trimEnd() : line))
    .join('');
}
