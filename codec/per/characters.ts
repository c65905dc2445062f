import { shapeCheck } from '../asn1/checks.ts';
import { latin1 } from '../asn1/contents/string.ts';
import { permittedAlphabet, sizeBounds } from '../asn1/effective.ts';
import type { StringType } from '../asn1/model.ts';
import { countItems, fault } from '../asn1/coding-state.ts';
import type { NarrowAlphabet } from './bit-writer.ts';
import { sizedCoder, type Run, type Size } from './sized.ts';
import { bitLength, readField, writeField, type PerCoder } from './whole-numbers.ts';

const NONE = -1;
const REPLACEMENT = 0xfffd;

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
  return narrowCoder(type, numbering, size, aligned);
}

function notPermitted(): never {
  throw fault('constraint', 'a character is outside the permitted alphabet');
}

function isCharacter(code: number): boolean {
  return code !== NONE && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
}

const scratch = new Uint8Array(256);

function narrowAlphabet({ width, highest, numberOf }: Numbering): NarrowAlphabet {
  const numbers = Int16Array.from({ length: highest + 1 }, (_, code) => numberOf(code));
  const lowest = numbers.findIndex((number) => number !== NONE);
  const plain = numbers.every((number, code) => code < lowest || number === code);
  return { width, lowest, highest, numbers: plain ? undefined : numbers };
}

/** The common case, where the characters are checked as they are numbered. */
function narrowCoder(type: StringType, numbering: Numbering, size: Size, aligned: boolean): PerCoder<string> {
  const alphabet = narrowAlphabet(numbering);
  const checkShape = shapeCheck(type);
  const refuse = (text: string): never => {
    checkShape(text);
    return notPermitted();
  };
  const { write, read } = sizedCoder<string>(size, aligned, {
    put: (writer, text, from, count) =>
      writer.characters(text.slice(from, from + count), alphabet, false) || refuse(text),
    take: narrowReader(numbering),
    join: (parts) => parts.join(''),
  });
  // A short string with no upper bound has one octet of length (11.9.3.6), and is written in one go.
  const shortBelow = size.max === Infinity && !size.extensible ? 0x80 : 0;
  return {
    checksShape: true,
    write(writer, text) {
      if (typeof text !== 'string') refuse(text);
      if (text.length >= shortBelow) return write(writer, text);
      if (aligned) writer.align();
      if (!writer.characters(text, alphabet, true)) refuse(text);
    },
    read,
  };
}

function narrowReader(numbering: Numbering): Run<string>['take'] {
  const { width, codeOf } = numbering;
  const codes = Int16Array.from({ length: 2 ** width }, (_, number) => codeOf(number));
  return (reader, count) => {
    const start = reader.skip(count * width);
    const octets = count <= scratch.length ? scratch : new Uint8Array(count);
    for (let i = 0; i < count; i++) {
      const code = codes[reader.bitsAt(start + i * width, width)];
      if (code === NONE) {
        reader.position = start;
        return wideRun(numbering).take(reader, count, 0);
      }
      octets[i] = code;
    }
    return latin1(octets, 0, count);
  };
}

function wideRun({ width, highest, numberOf, codeOf }: Numbering): Run<string[], string> {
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
      let sound = true;
      while (characters.length < count) {
        const number = readField(reader, width) as number;
        let code = codeOf(number);
        if (!isCharacter(code)) {
          if (sound) reader.breach('a character is outside the permitted alphabet', reader.position - width);
          sound = false;
          // A number is the character's own code only if the whole alphabet fits the width (30.5.4).
          code = highest < 2 ** width && isCharacter(number) ? number : REPLACEMENT;
        }
        characters.push(String.fromCodePoint(code));
      }
      return characters.join('');
    },
    join: (parts) => parts.join(''),
  };
}
