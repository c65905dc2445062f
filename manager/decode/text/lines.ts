import { InputError } from '../../../codec/errors.ts';
import { fromHex } from '../../../codec/text/hex.ts';

/** What one line of pasted text holds. `heading` is any line of words, and ends what came before it. */
export type HexLine =
  | { readonly kind: 'octets'; readonly octets: Uint8Array }
  | { readonly kind: 'row'; readonly offset: string; readonly octets: Uint8Array }
  | { readonly kind: 'blank' | 'heading' | 'repeat' };

interface Split {
  readonly octets: Uint8Array;
  readonly column: string;
}

/** No dump is wider, and the search for the text column takes the square of this. */
const MAX_ROW_CHARACTERS = 400;
const MAX_LABEL_CHARACTERS = 120;

const OFFSET = /^(?:0x)?([\da-f]{2,16})(?:h?:(?=\s)|h?(?=\s|$))/i;
const DIRECTION = String.raw`(?:[tr]xd?|sen[dt]|rec(?:v|eived?)|req(?:uest)?|resp(?:onse)?|reply|in|out|read|write)\b`;
const DATE = String.raw`(?:\d{4}-\d\d-\d\d|\d{1,4}([/.])\d\d?\1\d{1,4})[T ,]`;
const CLOCK = String.raw`(?:[01]?\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+|,\d{3,})?(?:Z|[+-]\d\d:?\d\d| ?[AP]M)?`;
const TIME = String.raw`(?:(?:${DATE})?${CLOCK}|\d+\.\d+)(?=[\s\]),;"]|:\s)`;
const COUNT = String.raw`\d+ (?:bytes?|octets?)\b`;
/** What logs and terminal programs put before the octets: a time, a direction, a count, an arrow. */
const LABEL = new RegExp(
  String.raw`^(?:[[("]?(?:${TIME}|${DIRECTION}|${COUNT})[\])"]?[:,;]?\s*|(?:[-=]*>+|<+[-=]*(?![\da-f]{2}>))\s*){1,4}`,
  'i',
);
/** Any other label, such as `Frame 3:` or `request =`, counts only before this many octets. */
const MIN_LABELLED_OCTETS = 4;
/** Octets that are set apart by spaces may follow words, such as `COM1 drop 5`. A slip among octets makes no word. */
const RUN = /(?<=[\s,;"])[\da-f]{2}(?: [\da-f]{2}){3}\b/i;
const WORD = /(?![a-f]{3})[a-z]{3}/i;
const PORT_DIRECTION = /^.*\b[tr]xd?[\])"]?[:,;\s]/i;
const REMARK = new RegExp(String.raw`(?:^|\s)(?:(?:#|//).*|[[(]${COUNT}[\])])$`, 'is');
/** As `--trace` and `ntcip check` print a secret. */
const MASKED = /^(?=.*(?:\*\*|xx))(?:(?:[\da-f]{2}|\*\*|xx)(?: |$)){4,}$/i;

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

function withoutTextColumn(row: string): Uint8Array {
  const splits = splitsOf(row);
  const fitting = splits.findLast(({ octets, column }) => column.length <= octets.length + 3);
  return splits.find(isMirrored)?.octets ?? tryHex(row) ?? fitting?.octets ?? readHex(row);
}

/** Each way to read a row as octets and then a text column. */
function splitsOf(row: string): Split[] {
  const gaps = [...row.matchAll(/\s{2,}|\t|\s(?=[|>;])/g)].filter(({ index }) => index > 0);
  return gaps.flatMap(({ index }) => {
    const octets = tryHex(row.slice(0, index));
    return octets?.length ? { octets, column: row.slice(index).trim() } : [];
  });
}

/** The text column may itself look like hex, so it is known by being the text of the octets before it. */
function isMirrored({ octets, column }: Split): boolean {
  const squeeze = (text: string): string => text.replace(/[^!-~]|[.|]/g, '');
  return squeeze(column.replace(/^>(.*)<$/, '$1')) === squeeze(String.fromCharCode(...octets));
}

/** A row with a text column and no offset, as serial monitors and `socat -x -v` print. */
function readBareRow(row: string): Uint8Array | undefined {
  const mirrored = row.length <= MAX_ROW_CHARACTERS ? splitsOf(row).find(isMirrored) : undefined;
  if (!mirrored) return undefined;
  // Where the whole row is hex, only a character for every octet marks a text column.
  const width = String.fromCharCode(...mirrored.octets).replace(/^ +| +$/g, '').length;
  return mirrored.column.length === width || !tryHex(row) ? mirrored.octets : undefined;
}

function readPlain(line: string): HexLine {
  const unlabelled = line.replace(LABEL, '');
  const bare = unlabelled.replace(REMARK, '');
  const octets = readBareRow(unlabelled) ?? tryHex(bare) ?? afterLabel(bare);
  return octets?.length ? { kind: 'octets', octets } : { kind: 'heading' };
}

function afterLabel(text: string): Uint8Array | undefined {
  const after = (label: RegExp): string => text.slice(label.exec(text.slice(0, MAX_LABEL_CHARACTERS))?.[0].length ?? 0);
  const directed = tryHex(after(PORT_DIRECTION).trim().replace(LABEL, ''));
  if (directed) return directed;
  const rest = after(/^.*(?::\s|=|>\s)/);
  const labelled = tryHex(rest);
  if (labelled) return labelled.length >= MIN_LABELLED_OCTETS ? labelled : undefined;
  if (MASKED.test(rest.trim())) {
    throw new InputError('bad-hex', 'some octets are masked, as in a trace or a report, so it cannot be decoded again');
  }
  const start = rest.slice(0, MAX_LABEL_CHARACTERS).search(RUN);
  const run = start > 0 && WORD.test(rest.slice(0, start)) ? rest.slice(start) : rest;
  // A slip of the finger must not pass for a heading.
  return isMostlyHex(run) ? readHex(run) : undefined;
}

export function isMostlyHex(text: string): boolean {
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
