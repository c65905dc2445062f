import { InputError, messageOf } from '../../../codec/errors.ts';
import { decodeText } from '../../../codec/text/decode.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { printable } from '../../../codec/text/printable.ts';

const MAX_LINE = 32 * 1024 * 1024;
/** Enough to hold any byte order mark. */
const MARK_LENGTH = 4;

/** A file of JSON. A code page is refused, since a wrong guess would change the strings unseen. */
export function readJson(bytes: Uint8Array): unknown {
  const { text, guessed } = decodeText(bytes);
  if (guessed) throw notUnicode();
  return parseJson(text, 1);
}

/** The values of a stream with one on each line. Blank lines are passed over. */
export async function* readJsonLines(
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<{ value: unknown; line: number }> {
  let [unfinished, line, afterReturn] = ['', 1, false];
  for await (const text of textOf(chunks)) {
    const [first, ...others] = (afterReturn ? text.replace(/^\n/, '') : text).split(/\r\n?|\n/);
    afterReturn = text.endsWith('\r');
    const lines = [unfinished + first, ...others];
    unfinished = lines.pop() ?? '';
    for (const each of lines) {
      if (each.trim()) yield { value: parseLine(each, line), line };
      line++;
    }
    if (unfinished.length > MAX_LINE)
      throw new InputError('limit', `the line is over ${MAX_LINE} characters`, { line });
  }
  if (unfinished.trim()) yield { value: parseLine(unfinished, line), line };
}

function parseLine(text: string, line: number): unknown {
  if (/^\s*(\[|\{\s*$)/.test(text)) {
    throw new InputError('bad-json', 'expected one whole JSON object on each line, with no array round them', { line });
  }
  return parseJson(text, line);
}

async function* textOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let held: Uint8Array = new Uint8Array(0);
  for await (const chunk of chunks) {
    held = decoder ? chunk : Buffer.concat([held, chunk]);
    if (!decoder && held.length < MARK_LENGTH) continue;
    decoder ??= decoderFor(held);
    yield strictly(decoder, held);
  }
  yield decoder ? strictly(decoder) : decodeText(held).text;
}

function decoderFor(start: Uint8Array): TextDecoder {
  const { encoding, guessed } = decodeText(start.subarray(0, MARK_LENGTH));
  return new TextDecoder(guessed ? 'utf-8' : encoding, { fatal: true });
}

function strictly(decoder: TextDecoder, chunk?: Uint8Array): string {
  try {
    return decoder.decode(chunk, { stream: chunk !== undefined });
  } catch {
    throw notUnicode();
  }
}

function notUnicode(): InputError {
  return new InputError('bad-encoding', 'the JSON is neither UTF-8 nor UTF-16; save it as UTF-8');
}

function parseJson(text: string, firstLine: number): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const [reason, position] = messageOf(error).split(/(?: in JSON)? at position (\d+)/);
    const before = text.slice(0, Number(position)).split('\n');
    const place = position
      ? { line: firstLine + before.length - 1, column: before[before.length - 1].length + 1 }
      : { line: text.trimEnd().includes('\n') ? undefined : firstLine };
    throw new InputError('bad-json', `not JSON: ${printable(reason)}`, place);
  }
}

/**
 * One line of JSON, with octets in hexadecimal, and as text whatever a JSON number cannot hold. It does not recurse,
 * since an XDR list nests once for each of its links.
 */
export function formatJson(root: unknown): string {
  const parts: string[] = [];
  const stack: (string | { value: unknown })[] = [{ value: root }];
  for (let next = stack.pop(); next !== undefined; next = stack.pop()) {
    if (typeof next === 'string') parts.push(next);
    else if (typeof next.value !== 'object' || next.value === null || next.value instanceof Uint8Array) {
      parts.push(formatScalar(next.value));
    } else {
      const isArray = Array.isArray(next.value);
      const entries = Object.entries(next.value);
      parts.push(isArray ? '[' : '{');
      stack.push(isArray ? ']' : '}');
      for (let i = entries.length - 1; i >= 0; i--) {
        stack.push({ value: entries[i][1] }, (i > 0 ? ',' : '') + (isArray ? '' : `${formatScalar(entries[i][0])}:`));
      }
    }
  }
  return parts.join('');
}

function formatScalar(value: unknown): string {
  if (value instanceof Uint8Array) return `"${toHex(value)}"`;
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return `"${value}"`;
  if (Object.is(value, -0)) return '-0.0';
  // JSON leaves the later controls and the marks of direction bare, and they can steer a terminal.
  return printable(JSON.stringify(value)).replace(/\\(?:x(..)|.)/g, (whole, code?: string) =>
    code ? `\\u00${code}` : whole,
  );
}
