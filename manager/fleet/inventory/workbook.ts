import { Unzip, UnzipInflate, zipSync } from 'fflate';
import readXlsx from 'read-excel-file/universal';
import { InputError } from '../../../codec/errors.ts';
import { type ColumnOptions, findHeader, MAX_TITLE_LINES } from './columns.ts';
import { plain } from './fields.ts';
import { columnNumber, type Merge, mergesOf, withTextForOddCells } from './sheet-xml.ts';
import { type Cells, type Table, tableOf } from './table.ts';

const MAX_UNPACKED_BYTES = 64 * 1024 * 1024;
const MAX_PARTS = 2000;
/** Rows times columns, over all sheets. The library fills the whole rectangle of each. */
const MAX_CELLS = 5_000_000;
const MAX_ROWS = 1_048_576;
/** Deflate expands about a thousandfold at most, so the limit is passed by little before it is noticed. */
const SLICE_BYTES = 8192;

interface WorkbookOptions extends ColumnOptions {
  readonly sheet?: string;
  readonly onWarning?: (message: string) => void;
}

/** A table for each sheet that has a header. A formula gives the value that was saved with it. */
export async function readWorkbook(bytes: Uint8Array, file: string, options: WorkbookOptions): Promise<Table[]> {
  const all = await readSheets(bytes, file);
  const { sheet } = options;
  const exact = all.filter(({ name }) => name === sheet);
  const sheets =
    sheet === undefined ? all : exact.length > 0 ? exact : all.filter(({ name }) => plain(name) === plain(sheet));
  if (sheets.length === 0) {
    throw new InputError(
      'bad-inventory',
      `there is no sheet "${sheet}"; there are ${all.map(({ name }) => name).join(', ')}`,
      { file },
    );
  }
  const filled = sheets.filter(({ rows }) => rows.length > 0);
  const tables: Table[] = [];
  const faults: InputError[] = [];
  for (const { name, rows } of filled) {
    const place = filled.length > 1 ? `${file}[${name}]` : file;
    try {
      const header = findHeader(rows.slice(0, MAX_TITLE_LINES + 1), place, options);
      tables.push(
        tableOf(
          place,
          header,
          rows.filter((row) => row !== header),
          options,
        ),
      );
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(error);
    }
  }
  // The sheet that came nearest to having a header tells most.
  if (tables.length === 0 && faults.length > 0) throw faults.find(({ place }) => place.line) ?? faults[0];
  for (const { message } of faults) options.onWarning?.(`${message} (the sheet is left out)`);
  if (tables.length > 1)
    options.onWarning?.(`${file}: ${tables.length} sheets list devices, and all are read; --sheet takes one`);
  return tables;
}

async function readSheets(bytes: Uint8Array, file: string): Promise<{ name: string; rows: Cells[] }[]> {
  try {
    const parts = prepared(unpack(bytes, file), file);
    const files = Object.fromEntries(Array.from(parts, ([name, xml]) => [name, Buffer.from(xml, 'latin1')]));
    const sheets: { sheet: string; data?: unknown[][] }[] = await readXlsx(
      new Uint8Array(zipSync(files, { level: 0 })).buffer,
    );
    const merges = mergesOf(parts);
    // A sheet that is a chart has no data.
    return sheets.map(({ sheet, data = [] }, i) => ({ name: sheet, rows: rowsOf(data, merges[i] ?? []) }));
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    const reason = 'this is a workbook that is damaged or is not .xlsx; save it as .xlsx or CSV';
    throw new InputError('bad-inventory', reason, { file }, { cause });
  }
}

/** A merged cell, such as the port of several drops, counts in each of its rows that has text of its own. */
function rowsOf(data: readonly unknown[][], merges: readonly Merge[]): Cells[] {
  const rows = data.map((row) => (row.some((cell) => cell !== null) ? row.map(textOf) : undefined));
  // Merged cells cannot overlap. Where a file has them do so, no row is visited twice for a column.
  const reached = new Map<number, number>();
  for (const { column, top, bottom } of [...merges].sort((a, b) => a.top - b.top)) {
    const text = rows[top]?.[column];
    if (!text || top <= (reached.get(column) ?? -1)) continue;
    reached.set(column, bottom);
    for (const row of rows.slice(top + 1, bottom + 1)) if (row) row[column] ||= text;
  }
  return rows.flatMap((cells, i) => (cells ? { cells, line: i + 1 } : []));
}

function textOf(cell: unknown): string {
  // A large number in a cell that is formatted as a date shows like this.
  if (cell instanceof Date && Number.isNaN(cell.getTime())) return '########';
  if (cell instanceof Date) return cell.toISOString().replace('T00:00:00.000Z', '');
  // A spreadsheet shows 15 digits, and stores 44.98 as 44.979999999999997.
  if (typeof cell === 'number') return String(Number(cell.toPrecision(15)));
  return typeof cell === 'string' || typeof cell === 'boolean' ? String(cell).trim() : '';
}

/** The XML parts. Their sizes are counted as they come, since an archive may misstate them. */
function unpack(bytes: Uint8Array, file: string): Map<string, Uint8Array[]> {
  const parts = new Map<string, Uint8Array[]>();
  let [size, count] = [0, 0];
  let failure: Error | undefined;
  const unzip = new Unzip((entry) => {
    if (++count > MAX_PARTS) failure ??= tooLarge(`${MAX_PARTS} parts`, file);
    if (failure || !/\.(xml|rels)$/.test(entry.name)) return;
    const chunks: Uint8Array[] = [];
    parts.set(entry.name, chunks);
    entry.ondata = (error, chunk) => {
      if (error) failure ??= error;
      else if ((size += chunk.length) > MAX_UNPACKED_BYTES) failure ??= tooLarge('64 MiB when unpacked', file);
      else chunks.push(chunk);
    };
    entry.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
    unzip.push(bytes.subarray(at, at + SLICE_BYTES), at + SLICE_BYTES >= bytes.length);
    if (failure) throw failure;
  }
  return parts;
}

/** Refuses sheets that reach too far. Each character of the result stands for an octet. */
function prepared(parts: ReadonlyMap<string, Uint8Array[]>, file: string): Map<string, string> {
  let cells = 0;
  return new Map(
    Array.from(parts, ([name, chunks]) => {
      const xml = Buffer.concat(chunks).toString('latin1');
      cells += areaOf(xml);
      if (cells > MAX_CELLS) throw tooLarge(`${MAX_CELLS} cells, counted from A1 to the last of each sheet`, file);
      return [name, withTextForOddCells(xml)];
    }),
  );
}

/** Cells that are only formatted count for their row alone. */
function areaOf(xml: string): number {
  let [rows, columns, lastRow] = [0, 0, 0];
  for (const [tag, element] of xml.matchAll(/<(?:\w+:)?(c|row)\s[^<>]*>/g)) {
    const reference = /\sr\s*=\s*(?:"([^"]*)"|'([^']*)')/.exec(tag);
    if (!reference) continue;
    const [, letters, digits] = /^([A-Z]{0,3})(\d+)$/.exec(reference[1] ?? reference[2]) ?? [];
    if (digits === undefined || Number(digits) > MAX_ROWS) throw new RangeError('bad cell reference');
    lastRow = Math.max(lastRow, Number(digits));
    if (element === 'row' || tag.endsWith('/>')) continue;
    rows = lastRow;
    columns = Math.max(columns, columnNumber(letters));
  }
  return Math.max(rows * columns, lastRow);
}

function tooLarge(limit: string, file: string): InputError {
  return new InputError('too-large', `a workbook has at most ${limit}`, { file });
}
