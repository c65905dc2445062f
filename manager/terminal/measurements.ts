import type { Measurement, Measurements } from '../dialogs/measurements.ts';
import { printLine } from './output.ts';
import type { Terminal } from './terminal.ts';

const SCREEN_ROWS = 20;

/** A line for each: `air temperature  21.5 °C`. */
export function printMeasurements(terminal: Terminal, measurements: Measurements): void {
  printColumns(terminal, rowsOf(measurements));
}

/** The same, side by side where one column would run off the screen. */
export function printScreenful(terminal: Terminal, measurements: Measurements): void {
  const rows = rowsOf(measurements);
  for (let count = Math.ceil(rows.length / SCREEN_ROWS); count > 1; count--) {
    const height = Math.ceil(rows.length / count);
    const parts = Array.from({ length: count }, (_, i) => rows.slice(i * height, (i + 1) * height));
    const widths = parts.flatMap((part) => [0, 1].map((i) => Math.max(0, ...part.map((row) => row[i].length)) + 2));
    if (widths.reduce((a, b) => a + b) > (terminal.stdout.columns ?? 0)) continue;
    return printColumns(
      terminal,
      parts[0].map((_, i) => parts.flatMap((part) => part.at(i) ?? ['', ''])),
    );
  }
  printColumns(terminal, rows);
}

function rowsOf(measurements: Measurements): string[][] {
  return Object.entries(measurements).map(([name, measurement]) => [inWords(name), describe(measurement)]);
}

export function printColumns(terminal: Terminal, rows: readonly (readonly string[])[]): void {
  const widths = rows[0]?.map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  for (const row of rows)
    printLine(
      terminal,
      row
        .map((cell, i) => cell.padEnd(widths[i]))
        .join('  ')
        .trimEnd(),
    );
}

/** The unit of each measurement that has one. */
export function unitsOf(measurements: Measurements): Record<string, string> {
  return Object.fromEntries(Object.entries(measurements).flatMap(([name, { unit }]) => (unit ? [[name, unit]] : [])));
}

function inWords(name: string): string {
  return name
    .replace(/_(\d+)$/, ' ($1)')
    .replace(/(?<=[a-z])(?=[A-Z\d])/g, ' ')
    .toLowerCase();
}

function describe({ value, unit }: Measurement): string {
  if (value === null) return '-';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  return unit === '°' ? `${value}°` : `${value}${unit ? ` ${unit}` : ''}`;
}
