import type { InputError } from '../errors.ts';

export const MICROSECONDS_A_DAY = 86_400_000_000;
const MILLISECONDS_A_DAY = 86_400_000;
/** 1970-01-01 and 9999-12-31, in days since 0001-01-01. */
const UNIX_EPOCH = 719_162;
const LAST_DAY = 3_652_058;
const MAX_OFFSET = 23 * 60 + 59;

/** The components of a date-and-time value. Each type has some of them. */
export interface Moment {
  /** Days since 0001-01-01 in the proleptic Gregorian calendar. */
  readonly day?: number;
  /** Microseconds since midnight, local time. A whole day stands for 24:00. */
  readonly time?: number;
  /** Minutes ahead of UTC. */
  readonly offset?: number;
}

const DATE = String.raw`(?<date>\d{4}-\d\d-\d\d)`;
const TIME = String.raw`(?<hour>\d\d):(?<minute>[0-5]\d):(?<second>[0-5]\d)(?:[.,](?<fraction>\d{1,6})0{0,3})?`;
const ZONE = String.raw`(?<zone>Z|(?<sign>[+-])(?<zoneHour>\d\d):?(?<zoneMinute>[0-5]\d))`;
const ISO_8601 = new RegExp(`^(?:${DATE}(?:[T ](?=\\d)|(?!\\d)))?(?:${TIME})?${ZONE}?$`, 'i');

/** Why these components are no value, if they are not. */
export function faultOf({ day = 0, time = 0, offset = 0 }: Moment): string | undefined {
  if (day < 0 || day > LAST_DAY) return 'the date lies outside 0001-01-01 to 9999-12-31';
  if (time < 0 || time > MICROSECONDS_A_DAY) return 'the time lies outside 00:00 to 24:00';
  if (Math.abs(offset) > MAX_OFFSET) return 'the offset lies outside -23:59 to +23:59';
  return undefined;
}

/** Reads whichever components the text has. */
export function parseMoment(text: string, refuse: (reason: string) => InputError): Moment {
  const parts: Partial<Record<string, string>> | undefined = ISO_8601.exec(text)?.groups;
  if (!parts) {
    throw refuse(`${JSON.stringify(text.slice(0, 40))} is not ISO 8601 such as 2020-01-31T12:00:00.000000+01:00`);
  }
  const { date, hour, minute, second, fraction = '', zone, sign, zoneHour = 0, zoneMinute = 0 } = parts;
  const seconds = (Number(hour) * 60 + Number(minute)) * 60 + Number(second);
  const minutes = Number(zoneHour) * 60 + Number(zoneMinute);
  const day = date === undefined ? undefined : Date.parse(date) / MILLISECONDS_A_DAY + UNIX_EPOCH;
  // Date.parse takes 30 February for a day in March.
  if (day !== undefined && (Number.isNaN(day) || formatDate(day) !== date)) throw refuse(`there is no date ${date}`);
  return {
    day,
    time: hour === undefined ? undefined : seconds * 1e6 + Number(fraction.padEnd(6, '0')),
    offset: zone === undefined ? undefined : sign === '-' ? 0 - minutes : minutes,
  };
}

/** Writes ISO 8601, dropping digits of the fraction beyond `precision`. */
export function formatMoment({ day, time, offset }: Moment, precision: number): string {
  const parts: string[] = [];
  if (day !== undefined) parts.push(formatDate(day));
  if (time !== undefined) parts.push(formatTime(time, precision));
  const zone = offset === undefined ? '' : (offset < 0 ? '-' : '+') + formatMinutes(Math.abs(offset));
  return parts.join('T') + zone;
}

function formatDate(day: number): string {
  return new Date((day - UNIX_EPOCH) * MILLISECONDS_A_DAY).toISOString().slice(0, 10);
}

function formatTime(time: number, precision: number): string {
  const seconds = Math.floor(time / 1e6);
  const fraction = precision === 0 ? '' : `.${digits(time % 1e6, 6).slice(0, precision)}`;
  return `${formatMinutes(Math.floor(seconds / 60))}:${digits(seconds % 60, 2)}${fraction}`;
}

function formatMinutes(minutes: number): string {
  return `${digits(Math.floor(minutes / 60), 2)}:${digits(minutes % 60, 2)}`;
}

function digits(value: number, count: number): string {
  return String(value).padStart(count, '0');
}
