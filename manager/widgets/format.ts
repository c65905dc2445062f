import type { Measurement } from '../dialogs/measurements.ts';
import { type Dimension, inUnits } from '../dialogs/units.ts';
import { preferences } from './preferences.ts';

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });
const DAY = new Intl.DateTimeFormat(undefined, { day: 'numeric', month: 'short' });
const NUMBER = new Intl.NumberFormat(undefined, { maximumFractionDigits: 3 });

const ACRONYMS = /\b(ac|mmu|ups)\b/g;

const DIMENSIONS: Readonly<Record<string, Dimension | undefined>> = {
  '°C': 'temperature',
  'm/s': 'speed',
  hPa: 'pressure',
  m: 'distance',
  mm: 'depth',
  'mm/h': 'fallRate',
};

export const NOTHING = '–';

export function count(value: number): string {
  return NUMBER.format(value);
}

export function timeOfDay(time: number): string {
  return TIME.format(time);
}

/** With the date, unless it is today's. */
export function moment(time: number, now: number): string {
  return DAY.format(time) === DAY.format(now) ? timeOfDay(time) : `${DAY.format(time)} ${timeOfDay(time)}`;
}

export function span(ms: number): string {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 6000) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

export function ago(ms: number): string {
  return ms < 2000 ? 'just now' : `${span(ms)} ago`;
}

/** `iceWarning` becomes `Ice warning`, and `precipitation24h_2` becomes `Precipitation 24h 2`. */
export function words(name: string): string {
  const spaced = name
    .replace(/(?<=[a-z])(?=[A-Z\d])|_/g, ' ')
    .toLowerCase()
    .replace(ACRONYMS, (word) => word.toUpperCase());
  return spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

/** The service's readings are metric. */
export function converted(measurement: Measurement): Measurement {
  const { value, unit = '' } = measurement;
  const dimension = DIMENSIONS[unit];
  if (!dimension || (typeof value !== 'number' && value !== null)) return measurement;
  return inUnits(value, dimension, preferences.units);
}

export function reading(measurement: Measurement | undefined): string {
  const { value, unit } = converted(measurement ?? { value: null });
  if (value === null || value === '') return NOTHING;
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value === 'string') return words(value);
  return unit === '°' || unit === '%' ? `${value}${unit}` : `${count(value)}${unit ? ` ${unit}` : ''}`;
}
