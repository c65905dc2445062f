import { isUtf8 } from 'node:buffer';
import { decodeText } from '../codec/text/decode.ts';

/**
 * For text whose code page was guessed. One stray byte garbles every other letter outside ASCII, so this names the
 * first line that is not UTF-8, and not the first that looks wrong.
 */
export function codePageWarning(file: string, guessedText: string): string {
  const characters = decodeText(Uint8Array.from(Array(256).keys()), 'windows-1252').text;
  const octetsOf = (line: string): Uint8Array => Uint8Array.from(line, (each) => characters.indexOf(each));
  const index = guessedText.split(/\r\n?|\n/).findIndex((line) => /\P{ASCII}/u.test(line) && !isUtf8(octetsOf(line)));
  return `${file}:${index + 1}: the file is not Unicode, and was read as Windows-1252`;
}
