import type { StringKind } from '../model.ts';
import { fault } from '../coding-state.ts';
import { ALPHABETS, characterWidth } from '../alphabets.ts';

/** For a kind of width 1: 256 flags, 1 for each octet that is one of its characters. */
export function repertoireTable(kind: StringKind): Uint8Array {
  const table = new Uint8Array(0x100);
  for (const [min, max] of ALPHABETS[kind]) table.fill(1, min, max + 1);
  return table;
}

/** Throws unless every character is one of the type's. Half a surrogate pair is never one. */
export function repertoireCheck(kind: StringKind): (text: string) => string {
  const refuse = (code: number): never => {
    const name = `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
    const shown = code > 0x20 && code < 0x7f ? `"${String.fromCharCode(code)}"` : name;
    throw fault('constraint', `${shown} is not a character of ${kind}`);
  };
  if (characterWidth(kind) === 1) {
    const table = repertoireTable(kind);
    return (text) => {
      for (let i = 0; i < text.length; i++) if (table[text.charCodeAt(i)] !== 1) refuse(text.codePointAt(i) ?? 0);
      return text;
    };
  }
  const foreign = kind === 'BMPString' ? /[\p{Cs}\u{10000}-\u{10ffff}]/u : /\p{Cs}/u;
  return (text) => {
    const found = foreign.exec(text);
    return found ? refuse(found[0].codePointAt(0) ?? 0) : text;
  };
}

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** The contents octets (X.690 8.23) of text that has passed its check. */
export function encodeString(kind: StringKind, text: string): Uint8Array {
  const width = characterWidth(kind);
  if (width === undefined) return utf8Encoder.encode(text);
  const bytes = new Uint8Array(width * text.length);
  let at = 0;
  for (const character of text) {
    const code = character.codePointAt(0) ?? 0;
    for (let shift = 8 * (width - 1); shift >= 0; shift -= 8) bytes[at++] = code >> shift;
  }
  return at === bytes.length ? bytes : bytes.subarray(0, at);
}

export function decodeString(kind: StringKind, bytes: Uint8Array, start: number, end: number): string {
  const width = characterWidth(kind);
  if (width === 1) return latin1(bytes, start, end);
  if (width === undefined) return decodeUtf8(bytes, start, end);
  if ((end - start) % width !== 0) throw fault('bad-encoding', `a ${kind} takes ${width} octets a character`, start);
  const characters: string[] = [];
  for (let at = start; at < end; at += width) {
    let code = 0;
    for (let i = 0; i < width; i++) code = code * 0x100 + bytes[at + i];
    if (code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
      throw fault('bad-encoding', 'not a Unicode character', at);
    characters.push(String.fromCodePoint(code));
  }
  return characters.join('');
}

export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string {
  if (end - start <= 32) {
    let all = 0;
    for (let i = start; i < end; i++) all |= bytes[i];
    if (all < 0x80) return latin1(bytes, start, end);
  }
  try {
    return utf8Decoder.decode(bytes.subarray(start, end));
  } catch {
    throw fault('bad-encoding', 'the text is not valid UTF-8', start);
  }
}

const text = String.fromCharCode;
const CHUNK = 4096;

/** One character for each octet. A call with a fixed count of arguments is by far the fastest way to a short string. */
// prettier-ignore
export function latin1(b: Uint8Array, i: number, end: number): string {
  switch (end - i) {
    case 0: return '';
    case 1: return text(b[i]);
    case 2: return text(b[i], b[i + 1]);
    case 3: return text(b[i], b[i + 1], b[i + 2]);
    case 4: return text(b[i], b[i + 1], b[i + 2], b[i + 3]);
    case 5: return text(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4]);
    case 6: return text(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4], b[i + 5]);
    case 7: return text(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4], b[i + 5], b[i + 6]);
    case 8: return text(b[i], b[i + 1], b[i + 2], b[i + 3], b[i + 4], b[i + 5], b[i + 6], b[i + 7]);
    default: return longLatin1(b, i, end);
  }
}

function longLatin1(bytes: Uint8Array, start: number, end: number): string {
  if (end - start <= 32) return latin1(bytes, start, start + 8) + latin1(bytes, start + 8, end);
  let result = '';
  for (let at = start; at < end; at += CHUNK) {
    result += Reflect.apply(text, undefined, bytes.subarray(at, Math.min(end, at + CHUNK))) as string;
  }
  return result;
}
