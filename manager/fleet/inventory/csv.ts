import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../../codec/errors.ts';
import { type ColumnOptions, findHeader, MAX_TITLE_LINES } from './columns.ts';
import { type Cells, isComment, type Table, tableOf } from './table.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_ROW_CHARACTERS = 65_536;
/** Headings that are wrapped spread the header over several lines. */
const MAX_HEADER_LINES = 20;

interface Candidate extends Cells {
  readonly delimiter: string;
  readonly lastLine: number;
}

/** Reads a table as spreadsheets save it. */
export function readCsv(text: string, file: string, options: ColumnOptions): Table {
  const lines = text.split(/\r\n|\r|\n/);
  const header = findHeader(candidates(lines), file, options);
  const { delimiter, lastLine } = header;
  const loosely = (line: string, i: number): Cells => ({ cells: splitLoosely(line, delimiter), line: i + 1 });
  // Titles and comments may have odd quotes, so the parser gets empty lines in their place.
  const comments: Cells[] = [];
  let inQuotes = false;
  const kept = lines.map((line, i) => {
    // The parser makes an error, stack and all, for each row whose width is not that of the first.
    if (i < lastLine) return i === 0 ? delimiter.repeat(header.cells.length - 1) : '';
    const comment = !inQuotes && line.startsWith('#') && isComment(line.split(delimiter, 1)[0].trim());
    if (comment) comments.push(loosely(line, i));
    else if (hasOpenQuote(line)) inQuotes = !inQuotes;
    return comment ? '' : line;
  });
  const titles = lines.slice(0, header.line - 1).map(loosely);
  const body = records(kept.join('\n'), delimiter, file).map((record) => withFault(record, header));
  return tableOf(
    file,
    header,
    [...titles, ...comments, ...body].sort((a, b) => a.line - b.line),
    options,
  );
}

function* candidates(lines: readonly string[]): Generator<Candidate> {
  for (const [index, first] of lines.slice(0, MAX_TITLE_LINES + 1).entries()) {
    let [text, lastLine] = [first, index + 1];
    while (hasOpenQuote(text) && lastLine < Math.min(lines.length, index + MAX_HEADER_LINES))
      text += ` ${lines[lastLine++]}`;
    // A title such as 12" heads has a quote that opens no cell.
    if (hasOpenQuote(text) || !/(^|[,;\t|]) *"[^"]*$/.test(first.slice(0, MAX_ROW_CHARACTERS)))
      [text, lastLine] = [first, index + 1];
    for (const delimiter of text.length > MAX_ROW_CHARACTERS ? [] : DELIMITERS) {
      yield { cells: splitLoosely(text, delimiter), line: index + 1, lastLine, delimiter };
    }
  }
}

function hasOpenQuote(text: string): boolean {
  return text.split('"').length % 2 === 0;
}

/** It takes any quotes. A delimiter counts if an even number of them follow it. */
function splitLoosely(line: string, delimiter: string): string[] {
  const parts = line.slice(0, MAX_ROW_CHARACTERS).split('"');
  const cells = [''];
  for (const [i, part] of parts.entries()) {
    const [first, ...rest] = (parts.length - i) % 2 === 1 ? part.split(delimiter) : [part];
    cells[cells.length - 1] += first;
    for (const cell of rest) cells.push(cell);
  }
  return cells.map((cell) => cell.trim());
}

function withFault(record: Cells, { cells: headings, delimiter }: Candidate): Cells {
  if (!record.cells.slice(headings.length).some(Boolean)) return record;
  const fault = `the row has more cells than the header; put quotes round a value that holds ${JSON.stringify(delimiter)}`;
  return { ...record, fault };
}

function records(text: string, delimiter: string, file: string, relaxed = false): Cells[] {
  const found: Cells[] = [];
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
