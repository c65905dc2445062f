import { MultiError } from './errors.ts';

/** What [f] tags show. A measurement is undefined on a sign without the sensor, and null while the sensor has failed. */
export interface FieldSources {
  /** Seconds since 1970 on the sign's local clock. */
  readonly localSeconds?: number;
  readonly celsius?: number | null;
  readonly kph?: number | null;
  /** Leaves a field empty when it has no measurement, as a sign does once the message is up, in place of refusing. */
  readonly blankWhenMissing?: boolean;
}

interface Field {
  readonly source: keyof typeof SOURCE_NAMES;
  readonly width: number;
  readonly fill: ' ' | '0';
  format(value: number): string;
}

const SOURCE_NAMES = { localSeconds: 'clock', celsius: 'outdoor thermometer', kph: 'speed detector' };
const DAYS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];

function measured(source: 'celsius' | 'kph', width: number, convert: (value: number) => number): Field {
  return { source, width, fill: ' ', format: (value) => String(Math.round(convert(value))) };
}

function timed(width: number, fill: Field['fill'], format: (time: Date) => string | number): Field {
  return { source: 'localSeconds', width, fill, format: (seconds) => String(format(new Date(seconds * 1000))) };
}

const minutesOf = (time: Date): string => String(time.getUTCMinutes()).padStart(2, '0');
const twelveHour = (time: Date): string => `${time.getUTCHours() % 12 || 12}:${minutesOf(time)}`;
const meridiem = (time: Date): string => (time.getUTCHours() < 12 ? 'AM' : 'PM');

/** Fields 1 to 13 (NTCIP 1203 6.4.3). */
const FIELDS: readonly Field[] = [
  timed(5, ' ', twelveHour),
  timed(5, '0', (time) => `${time.getUTCHours()}:${minutesOf(time)}`),
  measured('celsius', 3, (celsius) => celsius),
  measured('celsius', 3, (celsius) => celsius * 1.8 + 32),
  measured('kph', 3, (kph) => kph),
  measured('kph', 2, (kph) => kph / 1.609344),
  timed(3, ' ', (time) => DAYS[time.getUTCDay()]),
  timed(2, '0', (time) => time.getUTCDate()),
  timed(2, '0', (time) => time.getUTCMonth() + 1),
  timed(2, '0', (time) => time.getUTCFullYear() % 100),
  timed(4, '0', (time) => time.getUTCFullYear()),
  timed(8, ' ', (time) => `${twelveHour(time)} ${meridiem(time)}`),
  timed(8, ' ', (time) => `${twelveHour(time)} ${meridiem(time).toLowerCase()}`),
];

/** The text of a field, padded to its width. A value too long for the width keeps all of its digits. */
export function fieldText(
  { field, width, position }: { field: number; width?: number; position: number },
  sources: FieldSources,
): string {
  const kind = FIELDS.at(field - 1);
  if (!kind) throw new MultiError('unsupportedTagValue', position, `there is no field ${field}; they run from 1 to 13`);
  const value = sources[kind.source];
  if (sources.blankWhenMissing && typeof value !== 'number') return ' '.repeat(width ?? kind.width);
  const name = SOURCE_NAMES[kind.source];
  if (value === undefined) throw new MultiError('fieldDeviceNotExist', position, `the sign has no ${name}`);
  if (value === null) throw new MultiError('fieldDeviceError', position, `the ${name} has failed`);
  return kind.format(value).padStart(width ?? kind.width, kind.fill);
}
