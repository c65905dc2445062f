import type { TimeKind } from '../model.ts';
import { fault } from '../coding-state.ts';

/** A part that the text leaves out is absent. */
export interface TimeParts {
  readonly year?: number;
  readonly month?: number;
  readonly day?: number;
  readonly hour?: number;
  readonly minute?: number;
  readonly second?: number;
  /** The digits after the point, of the last unit given. */
  readonly fraction?: string;
  /** `Z`, or a difference like `-0500`. Absent for local time. */
  readonly zone?: string;
}

const DATE = String.raw`(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)`;
const TIME = String.raw`(?<hour>\d\d):(?<minute>\d\d):(?<second>\d\d)`;
const TO_HOUR = String.raw`(?<month>\d\d)(?<day>\d\d)(?<hour>\d\d)`;
const ZONE_HOUR = String.raw`[+-](?:[01]\d|2[0-3])`;

/** X.680 38.4, 46 and 47, each with an example. */
const FORMS: Readonly<Record<TimeKind, readonly [RegExp, string]>> = {
  DATE: [new RegExp(`^${DATE}$`), '2024-12-31'],
  'TIME-OF-DAY': [new RegExp(`^${TIME}$`), '23:59:00'],
  'DATE-TIME': [new RegExp(`^${DATE}T${TIME}$`), '2024-12-31T23:59:00'],
  UTCTime: [
    new RegExp(String.raw`^(?<year>\d\d)${TO_HOUR}(?<minute>\d\d)(?<second>\d\d)?(?<zone>Z|${ZONE_HOUR}[0-5]\d)$`),
    '241231235900Z',
  ],
  GeneralizedTime: [
    new RegExp(
      String.raw`^(?<year>\d{4})${TO_HOUR}(?:(?<minute>\d\d)(?<second>\d\d)?)?(?:[.,](?<fraction>\d{1,64}))?` +
        String.raw`(?<zone>Z|${ZONE_HOUR}(?:[0-5]\d)?)?$`,
    ),
    '20241231235900Z',
  ],
};

/** Throws unless the text is a real time of this kind. A UTCTime falls in 1950 to 2049. */
export function parseTime(kind: TimeKind, text: string): TimeParts {
  const [pattern, example] = FORMS[kind];
  const groups: Record<string, string | undefined> | undefined = pattern.exec(text)?.groups;
  if (groups) {
    const units = ['year', 'month', 'day', 'hour', 'minute', 'second'];
    const [short, month, day, hour, minute, second] = units.map((u) => (groups[u] ? Number(groups[u]) : undefined));
    const year = kind === 'UTCTime' && short !== undefined ? short + (short < 50 ? 2000 : 1900) : short;
    const parts = { year, month, day, hour, minute, second, fraction: groups.fraction, zone: groups.zone };
    if (exists(parts)) return parts;
  }
  throw fault('bad-value', `${JSON.stringify(text.slice(0, 40))} is not a ${kind} like "${example}"`);
}

export function checkTime(kind: TimeKind, text: string): string {
  parseTime(kind, text);
  return text;
}

function exists({ year = 2000, month = 1, day = 1, hour = 0, minute = 0, second = 0, fraction }: TimeParts): boolean {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return false;
  return hour === 24 ? minute + second + Number(fraction ?? 0) === 0 : hour < 24 && minute < 60 && second <= 60;
}

/** The value of a DATE, TIME-OF-DAY or DATE-TIME. */
export function formatTime(kind: TimeKind, { year, month, day, hour, minute, second }: TimeParts): string {
  const date = `${digits(year, 4)}-${digits(month)}-${digits(day)}`;
  const time = `${digits(hour)}:${digits(minute)}:${digits(second)}`;
  return kind === 'DATE' ? date : kind === 'TIME-OF-DAY' ? time : `${date}T${time}`;
}

/** The same instant in the form of X.690 11.7 and 11.8: in UTC, with seconds, and no trailing zeros. */
export function canonicalTime(kind: TimeKind, text: string): string {
  if (kind !== 'UTCTime' && kind !== 'GeneralizedTime') return text;
  const { year = 0, month = 1, day = 1, hour = 0, minute, second, fraction = '', zone } = parseTime(kind, text);
  if (zone === undefined) throw fault('not-canonical', `the local time "${text}" has no canonical form; give its zone`);
  const scale = 10n ** BigInt(fraction.length);
  const extra = BigInt(fraction) * (second !== undefined ? 1n : minute !== undefined ? 60n : 3600n);
  const ahead = zone === 'Z' ? 0 : Number(`${zone[0]}1`) * (Number(zone.slice(1, 3)) * 60 + Number(zone.slice(3)));
  const leap = second === 60 ? 1 : 0;
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  date.setUTCHours(hour, (minute ?? 0) - ahead, (second ?? 0) - leap + Number(extra / scale));
  const iso = date.toISOString();
  if (!/^\d{4}-/.test(iso)) throw fault('not-canonical', `"${text}" falls outside the years 0000 to 9999 in UTC`);
  const whole = iso.slice(kind === 'UTCTime' ? 2 : 0, 17).replace(/\D/g, '') + digits(date.getUTCSeconds() + leap);
  const rest = `${extra % scale}`.padStart(fraction.length, '0').replace(/0+$/, '');
  return `${whole}${rest && `.${rest}`}Z`;
}

function digits(value = 0, count = 2): string {
  return String(value).padStart(count, '0');
}
