import { InputError } from '../errors.ts';

export interface DecodedText {
  /** Without a byte order mark. Line ends are left as they were. */
  readonly text: string;
  readonly encoding: string;
  /** The bytes were not Unicode and were read as Windows-1252, so letters outside ASCII may be wrong. */
  readonly guessed: boolean;
}

/** Reads a text file as people save it: UTF-8 or UTF-16 with or without a byte order mark, or a code page. */
export function decodeText(bytes: Uint8Array, codePage?: string): DecodedText {
  const marked = markedEncoding(bytes);
  const encoding = marked ?? codePage ?? 'utf-8';
  const decoder = strictDecoder(encoding);
  try {
    // Streaming keeps Node 20 from taking a short cut that reads Windows-1252 as Latin-1.
    return { text: decoder.decode(bytes, { stream: true }) + decoder.decode(), encoding, guessed: false };
  } catch (cause) {
    if (marked ?? codePage) throw new InputError('bad-encoding', `the text is not valid ${encoding}`, {}, { cause });
    return { ...decodeText(bytes, 'windows-1252'), guessed: true };
  }
}

function strictDecoder(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch (cause) {
    throw new InputError('bad-encoding', `cannot read text in ${encoding}; save it as UTF-8`, {}, { cause });
  }
}

function markedEncoding(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if ((a === 0xff && b === 0xfe && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe)) return 'utf-32';
  if (a === 0xff && b === 0xfe) return 'utf-16le';
  if (a === 0xfe && b === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows as a zero beside each ASCII character.
  if (a && b === 0 && c && d === 0) return 'utf-16le';
  if (a === 0 && b && c === 0 && d) return 'utf-16be';
  return undefined;
}
