import { printable } from '../../codec/text/printable.ts';
import { describeValue, type Presentable, recordOf } from '../client/present.ts';
import type { Terminal } from './terminal.ts';

/** A result. Whatever in it came from a device cannot steer the terminal. */
export function printLine(terminal: Terminal, text: string): void {
  terminal.stdout.write(`${printable(text)}\n`);
}

/** A result as one line of JSON. A bigint becomes a number with all its digits. */
export function printJson(terminal: Terminal, value: unknown): void {
  terminal.stdout.write(`${jsonLine(value)}\n`);
}

/** A message, on standard error. */
export function warn(terminal: Terminal, text: string): void {
  terminal.stderr.write(`ntcip: ${printable(text)}\n`);
}

export function printReadings(terminal: Terminal, readings: readonly Presentable[], json = false): void {
  const line = (reading: Presentable): string =>
    json ? jsonLine(recordOf(reading)) : `${printable(reading.name)} = ${describeValue(reading)}`;
  if (readings.length > 0) terminal.stdout.write(`${readings.map(line).join('\n')}\n`);
}

function jsonLine(value: unknown): string {
  // JSON escapes the first 32 controls, but leaves the others and the marks of direction as they are.
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return serialize(value).replace(/[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g, escape);
}

function serialize(value: unknown): string {
  if (typeof value === 'bigint') return value.toString();
  if (Array.isArray(value)) return `[${value.map(serialize).join(',')}]`;
  if (typeof value !== 'object' || value === null || 'toJSON' in value) return JSON.stringify(value ?? null);
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return `{${fields.map(([key, field]) => `${JSON.stringify(key)}:${serialize(field)}`).join(',')}}`;
}
