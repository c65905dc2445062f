import type { Measurement, Measurements } from '../dialogs/measurements.ts';
import { printLine } from './output.ts';
import type { Terminal } from './terminal.ts';

/** A line for each: `air temperature  21.5 °C`. */
export function printMeasurements(terminal: Terminal, measurements: Measurements): void {
  printColumns(
    terminal,
    Object.entries(measurements).map(([name, measurement]) => [inWords(name), describe(measurement)]),
  );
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
