import type { Measurements } from '../dialogs/measurements.ts';
import { printScreenful, unitsOf } from './measurements.ts';
import { printLine } from './output.ts';
import type { Terminal } from './terminal.ts';

interface Status {
  readonly device: string;
  readonly description: string | null;
  readonly location: string | null;
  readonly readings: Measurements;
  readonly alarms: readonly { readonly text: string }[];
}

/** As `ntcip status --json` prints it. */
export function statusRecord(status: Status): object {
  const readings = Object.entries(status.readings).map(([name, { value }]) => [name, value] as const);
  return { ...status, readings: Object.fromEntries(readings), units: unitsOf(status.readings) };
}

/** Alarms come first. What the device does not give is left out. */
export function printStatus(terminal: Terminal, { device, description, location, readings, alarms }: Status): void {
  printLine(terminal, `${[device, location].filter(Boolean).join(' at ')}${description ? ` (${description})` : ''}`);
  printLine(terminal, '');
  for (const { text } of alarms) printLine(terminal, `ALARM  ${text}`);
  if (alarms.length === 0) printLine(terminal, 'No alarms');
  printLine(terminal, '');
  const given = Object.entries(readings).flatMap(([name, reading]) =>
    reading.value === null ? [] : [[name, reading.value === '' ? { value: 'none' } : reading] as const],
  );
  printScreenful(terminal, Object.fromEntries(given));
}
