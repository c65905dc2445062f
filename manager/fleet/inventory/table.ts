import { isNothing, isSpreadsheetError } from './cells.ts';
import { type ColumnOptions, type Columns, columnsOf, type Header } from './columns.ts';
import { Doubts } from './doubts.ts';
import { type Field, type Fields, meaningsOf, plain, type Row } from './fields.ts';

const TOTAL = /^((grand |sub-?)?totals?|count|sum)\b|^\d+ (rows|records|devices|signals)\b|\btotal$/i;
const IPV4 = /(?<![\d.])\d{1,3}(\.\d{1,3}){3}(?![\d.])/;

/** A row of a CSV file or a sheet. */
export interface Cells extends Header {
  readonly fault?: string;
}

/** How a table was understood. */
export interface Layout {
  /** With the name of the sheet, if the workbook has several. */
  readonly file: string;
  /** That of the header. */
  readonly line: number;
  /** One that is not used has no `field`. */
  readonly columns: readonly { readonly heading: string; readonly field?: string; readonly note?: string }[];
  /** Every row that has text and is neither the header nor a device. */
  readonly passedOver: readonly { readonly line: number; readonly reason: string }[];
}

export interface Table {
  readonly rows: readonly Row[];
  readonly layout: Layout;
  readonly warnings: readonly string[];
}

/** `#12 Main St` is a name and `#N/A` a formula that failed. Any other `#` starts a comment. */
export function isComment(cell: string): boolean {
  return /^#(?!\d)/.test(cell) && (!isSpreadsheetError(cell) || cell.startsWith('##'));
}

/** Sorts the rows, from above the header and below it, into devices and the rest. */
export function tableOf(file: string, header: Header, all: readonly Cells[], options: ColumnOptions): Table {
  const filled = all.filter(({ cells }) => cells.some(Boolean));
  const body = filled.filter(({ cells, line }) => line > header.line && !isComment(cells[0]));
  const columns = pastStreetAddress(header, body, options);
  const guesses = new Map(
    [...columns].flatMap(([field, { index, likely }]) => (likely ? [[field, header.cells[index]]] : [])),
  );
  const doubts = new Doubts();
  const rows: Row[] = [];
  const passedOver: { line: number; reason: string }[] = [];
  for (const record of filled) {
    const { cells, line, fault } = record;
    const fields = fieldsOf(cells, columns);
    const other = otherThanDevice(record, fields, header, columns);
    if (other) passedOver.push({ line, reason: other.reason });
    else rows.push({ file, line, fields, fault, guesses });
    if (other?.doubtful) doubts.add({ file, line }, `left out, as it is ${other.reason}`);
    for (const doubt of other ? [] : doubtsOf(cells, fields)) doubts.add({ file, line }, doubt);
  }
  const layout = { file, line: header.line, columns: describe(header, columns), passedOver };
  const unused = layout.columns.filter(({ field }) => !field).map(({ heading }) => heading);
  const warnings = unused.length > 0 ? [`${file}: these columns are not used: ${unused.join(', ')}`] : [];
  if (
    columns.has('user') &&
    !columns.has('authPassword') &&
    plain(header.cells[columns.get('user')?.index ?? 0]) === 'user'
  ) {
    warnings.push(`${file}: the column User turns SNMPv3 on; if it names people, give --column user=`);
  }
  return { rows, layout, warnings: [...warnings, ...doubts.messages()] };
}

/** One that is doubtful may have been meant as a device, and draws a warning. */
function otherThanDevice(
  { cells, line }: Cells,
  fields: Fields,
  header: Header,
  columns: Columns,
): { reason: string; doubtful: boolean } | undefined {
  const { address = '' } = fields;
  const addressed = (): boolean =>
    cells.some((cell) => IPV4.test(cell)) || (/^[^\s#]+$/.test(address) && cells.length >= columns.size);
  if (line < header.line) return { reason: 'above the header', doubtful: cells.some((cell) => IPV4.test(cell)) };
  if (isComment(cells[0])) return { reason: 'a comment, which starts with #', doubtful: addressed() };
  // Tables that were joined, or printed in pages, have their header more than once.
  if ([...columns.values()].every(({ index }) => cells[index] === header.cells[index])) {
    return { reason: 'the header again', doubtful: false };
  }
  const texts = cells.filter(Boolean);
  if (!columns.has('address') || texts.some((cell) => IPV4.test(cell))) return undefined;
  if (/^\d*$/.test(address) && TOTAL.test(texts[0])) return { reason: 'a total', doubtful: true };
  if (isSpreadsheetError(cells[0]) && (address === '' || isSpreadsheetError(address))) {
    return { reason: 'a failed formula with no address', doubtful: true };
  }
  const alone = address === '' && texts.length === 1 && header.cells.length > 2;
  return alone ? { reason: 'one cell with no address', doubtful: true } : undefined;
}

function doubtsOf(cells: readonly string[], fields: Fields): string[] {
  const failed = Object.entries(fields).filter(([, text]) => isSpreadsheetError(text));
  const doubts = failed.map(([field]) => `the formula for its ${field} has failed, or was saved without its value`);
  // Two stray quotes make one cell of all the rows between them.
  const isRow = (line: string): boolean => IPV4.test(line) && line.split(/[,;\t|]/).length > 2;
  const swallowed = cells.some((cell) => cell.includes('\n') && cell.split('\n').some(isRow));
  return swallowed ? [...doubts, 'a cell in quotes runs over lines that look like devices; check its quotes'] : doubts;
}

/** Beside "IP address", a column "Address" is often the street's. Those have spaces, and a device's has none. */
function pastStreetAddress({ cells: headings }: Header, body: readonly Cells[], options: ColumnOptions): Columns {
  const columns = columnsOf(headings, options);
  const column = columns.get('address')?.index;
  if (column === undefined || options.chosen.has('address')) return columns;
  const filled = body.map(({ cells }) => cells[column]).filter(Boolean);
  if (filled.filter((cell) => !/\s/.test(cell)).length > filled.length / 2) return columns;
  const others = columnsOf(
    headings.map((heading, i) => (i === column ? '' : heading)),
    options,
  );
  return others.has('address') ? others : columns;
}

function fieldsOf(cells: readonly string[], columns: Columns): Fields {
  const fields: Fields = {};
  for (const [field, { index, likely }] of columns) {
    if (cells[index] && !(likely && field !== 'name' && isNothing(cells[index]))) fields[field] = cells[index];
  }
  // Some programs save the signal's number 1001 as 1001.0.
  if (fields.name && columns.get('name')?.likely) fields.name = fields.name.replace(/^(\d+)\.0$/, '$1');
  return fields;
}

function describe({ cells: headings }: Header, columns: Columns): Layout['columns'] {
  const streets = `part of the ${columns.has('name') ? 'description, where there is none' : 'name'}`;
  const notes: Partial<Record<Field, string>> = { user: 'this turns SNMPv3 on', street: streets, crossStreet: streets };
  return headings.flatMap((heading, i): Layout['columns'] => {
    const fields = [...columns].filter(([, { index }]) => index === i).map(([field]) => field);
    if (fields.length > 0) return fields.map((field) => ({ heading, field, note: notes[field] }));
    const [meaning] = meaningsOf(heading);
    const rival = meaning && columns.get(meaning.field);
    return heading === '' ? [] : [{ heading, note: rival && `${headings[rival.index]} is the ${meaning.field}` }];
  });
}
