import { InputError } from '../../../codec/errors.ts';
import { fromHex } from '../../../codec/text/hex.ts';

/** What one line of pasted text holds. `heading` is any line of words, and ends what came before it. */
export type HexLine =
  | { readonly kind: 'octets'; readonly octets: Uint8Array }
  | { readonly kind: 'row'; readonly offset: string; readonly octets: Uint8Array }
  | { readonly kind: 'blank' | 'heading' | 'repeat' };

/** No dump is wider, and the search for the text column takes the square of this. */
const MAX_ROW_CHARACTERS = 400;
const MAX_LABEL_CHARACTERS = 120;

const OFFSET = /^(?:0x)?([\da-f]{2,16})(?:h?:(?=\s)|h?(?=\s|$))/i;
const DIRECTION = String.raw`(?:[tr]xd?|sen[dt]|rec(?:v|eived?)|req(?:uest)?|resp(?:onse)?|reply|in|out|read|write)\b`;
const DATE = String.raw`\d{4}-\d\d-\d\d[T ]`;
const TIME = String.raw`(?:${DATE})?(?:[01]?\d|2[0-3]):[0-5]\d:[0-5]\d(?:[.,]\d+)?Z?(?=[\s\]])`;
/** What logs and terminal programs put before the octets: a time, a direction, an arrow. */
const LABEL = new RegExp(
  String.raw`^(?:[[(]?(?:${TIME}|${DIRECTION})[\])]?:?\s*|(?:[-=]*>+|<+[-=]*(?![\da-f]{2}>))\s*){1,4}`,
  'i',
);
/** Any other label, such as `Frame 3:` or `request =`, counts only before this many octets. */
const MIN_LABELLED_OCTETS = 4;

/** `inDump` says that the line before was a row with an offset. */
export function readHexLine(text: string, inDump: boolean): HexLine {
  const line = text.trim();
  if (line === '' || /^(#|\/\/|```)/.test(line)) return { kind: 'blank' };
  if (line === '*' && inDump) return { kind: 'repeat' };
  return readRow(line, inDump) ?? readPlain(line);
}

function readRow(line: string, inDump: boolean): HexLine | undefined {
  const match = line.length <= MAX_ROW_CHARACTERS && OFFSET.exec(line);
  if (!match) return undefined;
  const [whole, offset] = match;
  const rest = line.slice(whole.length);
  const width = /^\s+([\da-f]+)(?=[\s-]|$)/i.exec(rest)?.[1].length;
  if (rest === '')
    return inDump && /^0.{5,7}$/.test(offset) ? { kind: 'row', offset, octets: new Uint8Array(0) } : undefined;
  const padded = offset.length >= 4 && width !== offset.length && (inDump || offset.startsWith('0'));
  if (width === undefined || !(whole.endsWith(':') || padded)) return undefined;
  if (offset.length === 7 && !whole.endsWith(':') && width > 2) {
    throw new InputError(
      'bad-hex',
      'this dump shows words, whose octets may be swapped; make it with hexdump -C or xxd',
    );
  }
  return { kind: 'row', offset, octets: withoutTextColumn(rest) };
}

/** The text column may itself look like hex, so it is known by being the text of the octets before it. */
function withoutTextColumn(row: string): Uint8Array {
  const gaps = [...row.matchAll(/\s{2,}|\t|\s(?=[|>;])/g)].filter(({ index }) => index > 0);
  const splits = gaps.flatMap(({ index }) => {
    const octets = tryHex(row.slice(0, index));
    return octets ? { octets, column: row.slice(index).trim() } : [];
  });
  const squeeze = (text: string): string => text.replace(/[^!-~]|[.|]/g, '');
  const mirrored = splits.find(
    ({ octets, column }) => squeeze(column.replace(/^>(.*)<$/, '$1')) === squeeze(String.fromCharCode(...octets)),
  );
  const fitting = splits.findLast(({ octets, column }) => column.length <= octets.length + 3);
  return mirrored?.octets ?? tryHex(row) ?? fitting?.octets ?? readHex(row);
}

function readPlain(line: string): HexLine {
  const bare = line.replace(/\s(#|\/\/).*$/s, '').replace(LABEL, '');
  const octets = tryHex(bare);
  if (octets) return octets.length > 0 ? { kind: 'octets', octets } : { kind: 'heading' };
  const label = /^.*(?::\s|=|>\s)/.exec(bare.slice(0, MAX_LABEL_CHARACTERS))?.[0] ?? '';
  const rest = bare.slice(label.length);
  const labelled = tryHex(rest);
  if (labelled && labelled.length >= MIN_LABELLED_OCTETS) return { kind: 'octets', octets: labelled };
  // A slip of the finger must not pass for a heading.
  return !labelled && isMostlyHex(rest) ? { kind: 'octets', octets: readHex(rest) } : { kind: 'heading' };
}

function isMostlyHex(text: string): boolean {
  const characters = text.replace(/0x|[\s,:-]/gi, '');
  return (
    !/\d\.\d/.test(text) &&
    /\d/.test(characters) &&
    characters.replace(/[^\da-f]/gi, '').length >= 0.75 * characters.length
  );
}

function readHex(text: string): Uint8Array {
  const plain = text
    .replace(/^b(?=['"])|[{}[\]<>()'"`;$‘’“”]/g, ' ')
    .replace(/\b0x([\da-f])\b/gi, '0$1')
    .replace(/(?<=\b[\da-f]{2})h\b/gi, '');
  return fromHex(plain);
}

function tryHex(text: string): Uint8Array | undefined {
  try {
    return readHex(text);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
