import type { Encoding } from '../../../codec/asn1/rule.ts';
import { InputError } from '../../../codec/errors.ts';
import { decodeText } from '../../../codec/text/decode.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { printableLines } from '../../../codec/text/printable.ts';
import { readInput } from '../formats/streams.ts';
import type { Terminal } from '../../terminal/terminal.ts';

export async function readEncoding(
  terminal: Terminal,
  rule: { name: string; text: boolean },
  hex = false,
): Promise<Encoding> {
  const bytes = await readInput(undefined, terminal, hex && !rule.text);
  if (!rule.text) return bytes;
  const { text, guessed } = decodeText(bytes);
  if (guessed) terminal.stderr.write('ntcip: the input is not UTF-8, and was read as Windows-1252\n');
  // Canonical XER allows no white-space round the document, but an editor or echo ends it with a line break.
  return rule.name === 'cxer' ? text.replace(/\r?\n$/, '') : text;
}

export function writeEncoding({ stdout, stderr }: Terminal, encoding: Encoding, rule: string, hex = false): void {
  if (typeof encoding === 'string') {
    if (stdout.isTTY) stdout.write(`${printableLines(encoding.trimEnd())}\n`);
    else stdout.write(rule === 'cxer' || encoding.endsWith('\n') ? encoding : `${encoding}\n`);
  } else if (hex || stdout.isTTY) {
    if (!hex) stderr.write('ntcip: showing hexadecimal, since the output is a terminal\n');
    stdout.write(`${toHex(encoding)}\n`);
  } else {
    stdout.write(encoding);
  }
}

/** Adds advice to a failure to decode octets that look like hexadecimal text. */
export function withHexAdvice(error: unknown, input: Encoding, hex = false): unknown {
  if (hex || typeof input === 'string' || !(error instanceof InputError)) return error;
  if (!/^[\da-f]{2}[\da-f\s:]*$/i.test(String.fromCharCode(...input.subarray(0, 200)))) return error;
  return new InputError(error.code, `${error.message}; the input looks like hexadecimal, which needs --hex`);
}
