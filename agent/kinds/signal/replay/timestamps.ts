import { STEP_MS } from '../capacity.ts';
import { DAY } from './series.ts';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const STAMP =
  /^(.{6,20}?)(?:T|,?\s+)(\d{1,2}):(\d\d):(\d\d)(?:[.,:](\d+))?\s*(?:([AP])\.?M\.?)?\s*(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?$/i;

/** Day 0 of a spreadsheet's dates, in days since 1970. */
const SPREADSHEET_EPOCH = -25_569;

/** Reads times as a log's exporters write them, into steps of the controller's own clock. */
export class Timestamps {
  /** A date has been read that could have had its day and month the other way round. */
  ambiguous = false;
  readonly #dayFirst: boolean;
  readonly #days = new Map<string, number>();
  #zone: number | undefined;

  constructor(dayFirst: boolean) {
    this.#dayFirst = dayFirst;
  }

  /** NaN if it is no time. */
  read(text: string): number {
    const parts = STAMP.exec(text);
    if (!parts) return fromNumber(text);
    const [, date, hours, minutes, seconds, fraction = '0', half, sign, zoneHours = '0', zoneMinutes = '0'] = parts;
    if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 60) return NaN;
    const hour = half ? (Number(hours) % 12) + (half.toUpperCase() === 'P' ? 12 : 0) : Number(hours);
    const zone = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
    // The first zone stands for all, so that no hour comes twice when summer time ends.
    this.#zone ??= zone;
    const minute = hour * 60 + Number(minutes) + this.#zone - zone;
    let day = this.#days.get(date);
    if (day === undefined) this.#days.set(date, (day = this.#readDate(date)));
    return day * DAY + Math.round((minute * 60 + Number(`${seconds}.${fraction}`)) * 10);
  }

  #readDate(text: string): number {
    const words = /^(\d{4})(\d\d)(\d\d)$/.exec(text)?.slice(1) ?? text.split(/[-/.,\s]+/);
    if (words.length !== 3) return NaN;
    const named = words.findIndex((word) => MONTHS.includes(word.slice(0, 3).toLowerCase()));
    const [a, b, c] = words.map((word, i) =>
      i === named ? MONTHS.indexOf(word.slice(0, 3).toLowerCase()) + 1 : Number(word),
    );
    if (words[0].length === 4 && named !== 0) return dayNumber(a, b, c);
    const year = c < 100 ? c + 2000 : c;
    if (named >= 0 || text.includes('.')) return named === 0 ? dayNumber(year, a, b) : dayNumber(year, b, a);
    this.ambiguous = true;
    return this.#dayFirst ? dayNumber(year, b, a) : dayNumber(year, a, b);
  }
}

function dayNumber(year: number, month: number, day: number): number {
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() / STEP_MS / DAY : NaN;
}

/** Seconds, milliseconds, microseconds or nanoseconds since 1970, or a spreadsheet's days. */
function fromNumber(text: string): number {
  if (/^[34-6]\d{4}[.,]\d+$/.test(text)) return Math.round((Number(text.replace(',', '.')) + SPREADSHEET_EPOCH) * DAY);
  const digits = /^(\d{10}(?:\d{3}){0,3})(?:\.\d+)?$/.exec(text)?.[1].length;
  return digits ? Math.round(Number(text) / 10 ** (digits - 11)) : NaN;
}

/** As in `2026-01-05 12:00:00`. */
export function formatTime(time: number): string {
  return new Date(time * STEP_MS).toISOString().slice(0, 19).replace('T', ' ');
}
