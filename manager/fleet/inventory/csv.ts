import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../../codec/errors.ts';
import { type Field, fieldOf, type Fields, REQUIRED, type Row } from './fields.ts';

const DELIMITERS = [',', ';', '\t', '|'];
/** Titles and notes may stand above the header, on this many lines. */
const MAX_TITLE_LINES = 50;
const MAX_ROW_CHARACTERS = 65_536;
/** `#12 Main St` is a name, and any other `#` starts a comment. */
const COMMENT = /^\s*"?#(?!\d)/;

interface Header {
  /** From 0. */
  readonly index: number;
  readonly delimiter: string;
  readonly headings: readonly string[];
  readonly columns: ReadonlyMap<Field, number>;
}

/** Reads a table as spreadsheets save it. `defaulted` names the fields that need no column. */
export function readCsv(
  text: string,
  file: string,
  defaulted: readonly string[],
  warn: (message: string) => void,
): Row[] {
  const lines = text.split(/\r\n|\r|\n/);
  const required = REQUIRED.filter((field) => !defaulted.includes(field));
  const found = findHeader(lines.slice(0, MAX_TITLE_LINES + 1), required, file);
  const body = records(bodyOf(lines, found), found.delimiter, file).filter(
    ({ cells }) => cells.some(Boolean) && !COMMENT.test(cells[0]) && !repeats(cells, found),
  );
  const header = pastStreetAddress(found, body);
  const used = new Set(header.columns.values());
  const unused = header.headings.filter((heading, i) => heading !== '' && !used.has(i));
  if (unused.length > 0) warn(`${file}: these columns are not used: ${unused.join(', ')}`);
  return body.map(({ cells, line }) => ({
    file,
    line,
    fields: fieldsOf(cells, header),
    fault: faultOf(cells, header),
  }));
}

/** Beside "IP address", a column "Address" is often the street's. Those have spaces, and a device's has none. */
function pastStreetAddress(header: Header, body: readonly { cells: readonly string[] }[]): Header {
  const column = header.columns.get('address');
  if (column === undefined) return header;
  const filled = body.map(({ cells }) => cells[column]).filter(Boolean);
  if (filled.filter((cell) => !/\s/.test(cell)).length > filled.length / 2) return header;
  const other = columnsOf(header.headings.map((heading, i) => (i === column ? '' : heading))).get('address');
  return other === undefined ? header : { ...header, columns: new Map([...header.columns, ['address', other]]) };
}

/** Titles and comments may have odd quotes, so the parser gets empty lines in their place. */
function bodyOf(lines: readonly string[], header: Header): string {
  let inQuotes = false;
  const kept = lines.map((line, i) => {
    if (i <= header.index || (!inQuotes && line.startsWith('#') && COMMENT.test(line))) return '';
    if (line.split('"').length % 2 === 0) inQuotes = !inQuotes;
    return line;
  });
  return kept.join('\n');
}

function findHeader(lines: readonly string[], required: readonly Field[], file: string): Header {
  let best: Header | undefined;
  for (const [index, line] of lines.entries()) {
    for (const delimiter of line.length > MAX_ROW_CHARACTERS ? [] : DELIMITERS) {
      const headings = headingsOf(line, delimiter);
      const header = { index, delimiter, headings, columns: columnsOf(headings) };
      if (required.every((field) => header.columns.has(field))) return checked(header, file);
      if (header.columns.size > (best?.columns.size ?? 0)) best = header;
    }
  }
  const missing = required.filter((field) => !best?.columns.has(field));
  const reason = best ? `the header has no column ${missing.join(' or ')}` : 'there is no header row';
  throw new InputError('bad-inventory', `${reason}; an inventory needs the columns ${required.join(', ')}`, {
    file,
    line: best && best.index + 1,
  });
}

function headingsOf(line: string, delimiter: string): string[] {
  return line
    .split(new RegExp(`[${delimiter}](?=(?:[^"]*"[^"]*")*[^"]*$)`))
    .map((cell) => cell.replace(/"/g, '').trim());
}

function columnsOf(headings: readonly string[]): Map<Field, number> {
  const known = headings.flatMap((heading, column) => {
    const meaning = fieldOf(heading);
    return meaning ? [{ ...meaning, column }] : [];
  });
  return new Map(known.sort((a, b) => b.rank - a.rank).map(({ field, column }) => [field, column]));
}

function checked(header: Header, file: string): Header {
  const { headings, columns, index } = header;
  for (const column of columns.values()) {
    const same = headings.filter((heading) => fieldOf(heading) === fieldOf(headings[column]));
    if (same.length === 1) continue;
    throw new InputError('bad-inventory', `there are two columns named ${same[0]}`, { file, line: index + 1 });
  }
  return header;
}

function records(text: string, delimiter: string, file: string, relaxed = false): { cells: string[]; line: number }[] {
  const found: { cells: string[]; line: number }[] = [];
  let line = 1;
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      trim: delimiter !== '\t',
      relax_column_count: true,
      relax_quotes: relaxed,
      max_record_size: MAX_ROW_CHARACTERS,
      on_record(cells: string[], { lines }) {
        found.push({ cells: cells.map((cell) => cell.trim()), line });
        line = lines + 1;
        return null;
      },
    });
    return found;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // A quote inside a cell that was typed without any, as in 12" heads.
    if (error.code === 'INVALID_OPENING_QUOTE' && !relaxed) return records(text, delimiter, file, true);
    // The parser's own message quotes the row, which may hold a password.
    const reason =
      error.code === 'CSV_MAX_RECORD_SIZE'
        ? 'the row is too long, or has an open quote'
        : 'a quote is not closed, or text follows it';
    throw new InputError('bad-inventory', reason, { file, line });
  }
}

/** Tables that were joined, or printed in pages, have their header more than once. */
function repeats(cells: readonly string[], { headings, columns }: Header): boolean {
  return [...columns.values()].every((column) => cells[column] === headings[column]);
}

function fieldsOf(cells: readonly string[], { columns }: Header): Fields {
  const fields: Fields = {};
  for (const [field, column] of columns) if (cells[column]) fields[field] = cells[column];
  return fields;
}

function faultOf(cells: readonly string[], { headings, delimiter }: Header): string | undefined {
  if (!cells.slice(headings.length).some(Boolean)) return undefined;
  return `the row has more cells than the header; put quotes round a value that holds ${JSON.stringify(delimiter)}`;
}
