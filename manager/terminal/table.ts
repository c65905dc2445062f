import { csvRow } from '../../codec/text/csv.ts';
import { printable } from '../../codec/text/printable.ts';
import type { MibObject } from '../../mibs/model.ts';
import { arcsOf, compareArcs } from '../../mibs/oid.ts';
import { cellOf, cellUnit } from '../client/cells.ts';
import type { Presentable } from '../client/present.ts';
import { printColumns } from './measurements.ts';
import { printLine, printReadings } from './output.ts';
import type { Terminal } from './terminal.ts';

export type Cell = string | number | bigint;

const GAP = 2;

/** Such as `phaseYellowChange (s)`. */
export function headingOf(name: string, object: MibObject | undefined): string {
  const unit = cellUnit(object);
  return unit ? `${name} (${unit})` : name;
}

/** Columns that do not fit the terminal go on below, with the first column again. */
export function printGrid(terminal: Terminal, grid: readonly (readonly Cell[])[]): void {
  const rows = grid.map((row) => row.map((cell) => printable(String(cell))));
  const widths = rows[0].map((_, i) => rows.reduce((widest, row) => Math.max(widest, row[i].length), 0));
  if (widths.length === 1) printColumns(terminal, rows);
  const room = (terminal.stdout.columns || Infinity) - widths[0];
  for (let from = 1, to = 1; from < widths.length; from = to) {
    for (let used = 0; to < widths.length && (to === from || used + GAP + widths[to] <= room); to++)
      used += GAP + widths[to];
    if (from > 1) printLine(terminal, '');
    printColumns(
      terminal,
      rows.map((row) => [row[0], ...row.slice(from, to)]),
    );
  }
}

/** Takes the readings of a walk, and prints each table once it is whole. */
export class TablePrinter {
  readonly #terminal: Terminal;
  readonly #csv: boolean;
  /** Headings by OID. */
  readonly #columns = new Map<string, string>();
  readonly #rows = new Map<string, { label: string; cells: Map<string, Cell> }>();
  #table: { entry: string; index: string } | undefined;
  #started = false;

  constructor(terminal: Terminal, csv = false) {
    this.#terminal = terminal;
    this.#csv = csv;
  }

  add(reading: Presentable): void {
    const { name, oid, object } = reading;
    // A maker's column that no MIB knows stays with its table.
    if (!this.#table || !oid.startsWith(this.#table.entry)) {
      const index = object?.index.map((part) => part.name).join('.') || 'row';
      const table = object?.column ? { entry: object.oid.replace(/\d+$/, ''), index } : undefined;
      const apart = this.#started && (table ?? this.#table);
      this.flush();
      if (apart) printLine(this.#terminal, '');
      this.#table = table;
      this.#started = true;
    }
    if (!this.#table) return printReadings(this.#terminal, [reading]);
    const [column, ...arcs] = oid.slice(this.#table.entry.length).split('.');
    const index = arcs.join('.');
    const row = this.#rows.get(index) ?? {
      label: object ? name.slice(name.indexOf('.') + 1) : index,
      cells: new Map<string, Cell>(),
    };
    this.#rows.set(index, row);
    // The row's label has its number already.
    if (object && this.#table.index.split('.').includes(object.name)) return;
    this.#columns.set(column, headingOf(object?.name ?? this.#table.entry + column, object));
    row.cells.set(column, cellOf(reading));
  }

  flush(): void {
    if (!this.#table || this.#rows.size === 0) return;
    const columns = [...this.#columns.keys()];
    const rows = [...this.#rows]
      .sort(([a], [b]) => compareArcs(arcsOf(a), arcsOf(b)))
      .map(([, { label, cells }]) => [label, ...columns.map((column) => cells.get(column) ?? '')]);
    const grid = [[this.#table.index, ...this.#columns.values()], ...rows];
    this.#rows.clear();
    this.#columns.clear();
    if (this.#csv) {
      // A spreadsheet would take the row 1.10 for 1.1, so each part of an index has a column.
      const parts = grid.map(([label]) => String(label).split('.'));
      const even = parts.every(({ length }) => length === parts[0].length);
      const lines = grid.map((row, i) => csvRow(even ? [...parts[i], ...row.slice(1)] : row));
      return void this.#terminal.stdout.write(lines.join(''));
    }
    // Names are long and values short, so a wide table reads better on its side, as on a timing sheet.
    const onItsSide = columns.length > 4 && rows.length <= 2 * columns.length;
    printGrid(this.#terminal, onItsSide ? grid[0].map((_, i) => grid.map((row) => row[i])) : grid);
  }
}
