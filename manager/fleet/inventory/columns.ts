import { InputError } from '../../../codec/errors.ts';
import { type Field, FIELD_NAMES, fieldNamed, meaningsOf, plain } from './fields.ts';

/** Titles and notes may stand above the header, on this many lines. */
export const MAX_TITLE_LINES = 50;
const HEADINGS_SHOWN = 30;

export interface ColumnOptions {
  /** The fields that must have a column. */
  readonly required: readonly Field[];
  /** Headings that the user gave. An empty one means no column. */
  readonly chosen: ReadonlyMap<Field, string>;
}

export interface Column {
  /** From 0. */
  readonly index: number;
  readonly likely: boolean;
}

export type Columns = ReadonlyMap<Field, Column>;

export interface Header {
  readonly cells: readonly string[];
  readonly line: number;
}

export function chosenColumns(columns: Readonly<Record<string, string>> = {}): Map<Field, string> {
  return new Map(
    Object.entries(columns).map(([name, heading]) => {
      const field = fieldNamed(name);
      if (field) return [field, heading.trim()];
      throw new InputError('bad-option', `--column: there is no field "${name}"; there are ${FIELD_NAMES.join(', ')}`);
    }),
  );
}

/** The first row that has all the columns that are needed. A title that merely resembles one gives way to a sure one. */
export function findHeader<T extends Header>(rows: Iterable<T>, file: string, options: ColumnOptions): T {
  const named = [...options.chosen].filter(([, heading]) => heading !== '');
  const needed = [...new Set([...options.required, ...named.map(([field]) => field)])];
  let [best, whole]: ({ row: T; columns: Columns } | undefined)[] = [];
  for (const row of rows) {
    const columns = columnsOf(row.cells, options);
    if (needed.every((field) => has(columns, field))) {
      if (needed.every((field) => columns.get(field)?.likely === false)) return checked(row, columns, file, options);
      whole ??= { row, columns };
    }
    if (columns.size > (best?.columns.size ?? 0)) best = { row, columns };
  }
  if (whole) return checked(whole.row, whole.columns, file, options);
  if (!best) {
    const reason = `there is no header row; an inventory needs the columns ${needed.join(', ')}, or --column FIELD=HEADING for each`;
    throw new InputError('bad-inventory', reason, { file });
  }
  const missing = needed.filter((field) => !has(best.columns, field));
  const advice = missing
    .filter((field) => !options.chosen.get(field))
    .map((field) => (field === 'device' ? '--device KIND or --column device=HEADING' : `--column ${field}=HEADING`));
  const reason = [
    `the header has no column ${missing.map((field) => options.chosen.get(field) || field).join(' or ')}`,
    `it has ${best.row.cells.filter(Boolean).slice(0, HEADINGS_SHOWN).join(', ')}`,
    ...(advice.length > 0 ? [`give ${advice.join(', and ')}`] : []),
  ];
  throw new InputError('bad-inventory', reason.join('; '), { file, line: best.row.line });
}

function has(columns: Columns, field: Field): boolean {
  return columns.has(field) || (field === 'name' && columns.has('street'));
}

export function columnsOf(headings: readonly string[], { chosen, required }: ColumnOptions): Columns {
  const columns = new Map<Field, Column>();
  for (const [field, heading] of chosen) {
    const exact = headings.indexOf(heading);
    const index = exact >= 0 ? exact : headings.findIndex((each) => each !== '' && plain(each) === plain(heading));
    if (heading !== '' && index >= 0) columns.set(field, { index, likely: false });
  }
  const taken = new Set(Array.from(columns.values(), ({ index }) => index));
  const meanings = headings.flatMap((heading, index) => meaningsOf(heading).map((meaning) => ({ ...meaning, index })));
  for (const { field, index, likely } of meanings.sort((a, b) => order(a) - order(b))) {
    if (columns.has(field) || chosen.has(field) || taken.has(index)) continue;
    columns.set(field, { index, likely });
    taken.add(index);
  }
  // Beside "Device type", or where the kind is given, a column "Device" holds the name if no other does.
  const device = columns.get('device');
  if (
    device &&
    plain(headings[device.index]) === 'device' &&
    !has(columns, 'name') &&
    !chosen.has('name') &&
    !chosen.has('device')
  ) {
    const type = meanings.find(({ field, index }) => field === 'device' && !taken.has(index));
    if (type || (!required.includes('device') && !columns.has('description'))) {
      columns.set('name', { ...device, likely: true }).delete('device');
      if (type) columns.set('device', { index: type.index, likely: type.likely });
    }
  }
  // Many lists know a device only by its location.
  const description = columns.get('description');
  if (description && !has(columns, 'name') && !chosen.has('name') && !chosen.has('description')) {
    columns.set('name', { ...description, likely: true }).delete('description');
  }
  return columns;
}

/** The address is settled first, as "IP Port" is the port only beside another column of addresses. */
function order({ field, rank }: { field: Field; rank: number }): number {
  return field === 'address' ? rank - 1e6 : rank;
}

function checked<T extends Header>(row: T, columns: Columns, file: string, { required }: ColumnOptions): T {
  for (const [field, { index, likely }] of columns) {
    if (likely && !required.includes(field)) continue;
    const heading = row.cells[index];
    if (row.cells.filter((each) => plain(each) === plain(heading) && (plain(each) || each === heading)).length === 1)
      continue;
    throw new InputError('bad-inventory', `there are two columns named ${heading}`, { file, line: row.line });
  }
  return row;
}
