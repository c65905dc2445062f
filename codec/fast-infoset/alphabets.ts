import { MAX_PACKED, type TextEncoding } from './algorithms.ts';

const NUMERIC = restrictedAlphabet('0123456789-+.e ');

/** The built-in restricted alphabets in the order of their indexes, from 1 (clause 9). */
export const ALPHABETS = {
  // The Java library has a capital E where 9.1.1 has a small one, so text with that letter is sent another way.
  numeric: { ...NUMERIC, encode: (text) => (text.includes('e') ? undefined : NUMERIC.encode(text)) },
  'date-time': restrictedAlphabet('0123456789-:TZ '),
} satisfies Record<string, TextEncoding>;

/** Each character becomes its place in the alphabet, in just enough bits to leave all ones for the end (7.17.6). */
export function restrictedAlphabet(alphabet: string): TextEncoding {
  const characters = [...alphabet];
  const codes = new Map(characters.map((character, code) => [character, code]));
  const width = 32 - Math.clz32(characters.length);
  return {
    maxOctets: MAX_PACKED / 4,
    encode(text) {
      const octets: number[] = [];
      let [held, count] = [0, 0];
      for (const character of text) {
        const code = codes.get(character);
        if (code === undefined) return undefined;
        held = (held << width) | code;
        for (count += width; count >= 8; count -= 8) octets.push(held >> (count - 8));
      }
      if (count > 0) octets.push((held << (8 - count)) | (0xff >> count));
      return Uint8Array.from(octets);
    },
    decode(octets) {
      const text: string[] = [];
      let [held, count] = [0, 0];
      for (const octet of octets) {
        held = (held << 8) | octet;
        for (count += 8; count >= width; count -= width) {
          const code = (held >> (count - width)) & (2 ** width - 1);
          if (code >= characters.length) break;
          text.push(characters[code]);
        }
        // A code beyond the alphabet stays held, and only the padding of the last octet may.
        if (count >= width + 8) return undefined;
      }
      const padding = 2 ** count - 1;
      return count < 8 && (held & padding) === padding ? text.join('') : undefined;
    },
  };
}
