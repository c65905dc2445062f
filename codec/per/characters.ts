import { shapeCheck } from '../asn1/checks.ts';
import { latin1 } from '../asn1/contents/string.ts';
import { permittedAlphabet, sizeBounds } from '../asn1/effective.ts';
import type { StringType } from '../asn1/model.ts';
import { countItems, fault } from '../asn1/session.ts';
import type { BitReader } from './bit-reader.ts';
import { WORD_BITS } from './bit-writer.ts';
import { sizedCoder, type Run } from './sized.ts';
import { bitLength, readField, writeField, type PerCoder } from './whole-numbers.ts';

const NONE = -1;

/** How the characters of a known-multiplier string are numbered (X.691 30.5.2 to 30.5.4). */
interface Numbering {
  /** Bits for each character. */
  readonly width: number;
  readonly highest: number;
  /** From a code point, and back. Both give NONE outside the alphabet. */
  numberOf(code: number): number;
  codeOf(number: number): number;
}

function numberingOf(type: StringType, aligned: boolean): Numbering {
  const alphabet = permittedAlphabet(type);
  const count = alphabet.reduce((sum, [min, max]) => sum + max - min + 1, 0);
  const fewest = bitLength(count - 1);
  const width = aligned ? 2 ** bitLength(fewest - 1) : fewest;
  const highest = alphabet.at(-1)?.[1] ?? 0;
  let next = 0;
  const ranges = alphabet.map(([min, max]) => {
    const shift = highest < 2 ** width ? 0 : min - next;
    next += max - min + 1;
    return { min, max, shift };
  });
  return {
    width,
    highest,
    numberOf(code) {
      const range = ranges.find(({ min, max }) => code >= min && code <= max);
      return range ? code - range.shift : NONE;
    },
    codeOf(number) {
      const range = ranges.find(({ min, max, shift }) => number + shift >= min && number + shift <= max);
      return range ? number + range.shift : NONE;
    },
  };
}

/** X.691 30.5. */
export function charactersCoder(type: StringType, aligned: boolean): PerCoder<string> {
  const numbering = numberingOf(type, aligned);
  const bounds = sizeBounds(type);
  const longest = bounds.max * numbering.width;
  const size = { ...bounds, alignsRun: bounds.min === bounds.max ? longest > 16 : longest >= 16 };
  if (numbering.highest > 0xff || numbering.width === 0) {
    const { write, read } = sizedCoder(size, aligned, wideRun(numbering));
    return { write: (writer, text) => write(writer, [...text]), read };
  }
  const checkShape = shapeCheck(type);
  const refuse = (text: string): never => {
    checkShape(text);
    return notPermitted();
  };
  const { write, read } = sizedCoder(size, aligned, narrowRun(numbering, refuse));
  return {
    write: (writer, text) => (typeof text === 'string' ? write(writer, text) : refuse(text)),
    read,
    checksShape: true,
  };
}

function notPermitted(): never {
  throw fault('constraint', 'a character is outside the permitted alphabet');
}

function noCharacter(reader: BitReader, position: number): never {
  return reader.fail('constraint', 'a character is outside the permitted alphabet', position);
}

const scratch = new Uint8Array(256);

/** The common case, by table and several characters to a word. */
function narrowRun({ width, numberOf, codeOf }: Numbering, refuse: (text: string) => never): Run<string> {
  const numbers = Int16Array.from({ length: 256 }, (_, code) => numberOf(code));
  const codes = Int16Array.from({ length: 2 ** width }, (_, number) => codeOf(number));
  return {
    put(writer, text, from, count) {
      let [word, held] = [0, 0];
      for (let i = from; i < from + count; i++) {
        const code = text.charCodeAt(i);
        const number = code > 0xff ? NONE : numbers[code];
        if (number === NONE) refuse(text);
        if (held + width > WORD_BITS) {
          writer.bits(word, held);
          word = held = 0;
        }
        word = (word << width) | number;
        held += width;
      }
      writer.bits(word, held);
    },
    take(reader, count) {
      const start = reader.skip(count * width);
      const octets = count <= scratch.length ? scratch : new Uint8Array(count);
      for (let i = 0; i < count; i++) {
        const code = codes[reader.bitsAt(start + i * width, width)];
        if (code === NONE) noCharacter(reader, start + i * width);
        octets[i] = code;
      }
      return latin1(octets, 0, count);
    },
    join: (parts) => parts.join(''),
  };
}

function wideRun({ width, numberOf, codeOf }: Numbering): Run<string[], string> {
  return {
    put(writer, characters, from, count) {
      for (const character of characters.slice(from, from + count)) {
        const number = numberOf(character.codePointAt(0) ?? 0);
        writeField(writer, number === NONE ? notPermitted() : number, width);
      }
    },
    take(reader, count) {
      // An alphabet of one character takes no bits, so the size of the input sets no bound.
      if (width === 0) countItems(reader, count);
      const characters: string[] = [];
      while (characters.length < count) {
        const code = codeOf(readField(reader, width) as number);
        if (code === NONE || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff)) {
          noCharacter(reader, reader.position - width);
        }
        characters.push(String.fromCodePoint(code));
      }
      return characters.join('');
    },
    join: (parts) => parts.join(''),
  };
}
