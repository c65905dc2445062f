import * as global from '../../../mibs/generated/ntcip1201.ts';
import type { Oid } from '../../../mibs/model.ts';
import { NULL_OID } from '../../../mibs/oid.ts';
import type { ValueReader } from '../../../mibs/registry/index.ts';

export const SCHEDULE_ENTRIES = 32;
export const DAY_PLANS = 16;
export const DAY_PLAN_EVENTS = 16;

const DAY = 86_400;

/** An action stays in force until the next one, however long that takes; a schedule repeats within a year. */
const LOOK_BACK_DAYS = 366;

interface Schedule {
  readonly number: number;
  readonly months: number;
  readonly days: number;
  readonly dates: number;
  readonly dayPlan: number;
}

interface PlanEvent {
  readonly second: number;
  readonly action: Oid;
}

/** An event of a day plan on one particular day. */
export interface Occurrence {
  /** In local seconds since 1970. */
  readonly at: number;
  readonly action: Oid;
}

/** The schedule and day plan tables, as a function of local time (NTCIP 1201 2.4.3.2, 2.4.4.3). */
export class Timetable {
  /** Enabled rows, the most specific first. */
  readonly #schedules: Schedule[] = [];
  /** By day plan, in the order in which they run. */
  readonly #events = new Map<number, PlanEvent[]>();

  constructor(values: ValueReader) {
    for (let number = 1; number <= SCHEDULE_ENTRIES; number++) {
      const months = values.get(global.timeBaseScheduleMonth, [number]);
      const days = values.get(global.timeBaseScheduleDay, [number]);
      const dates = values.get(global.timeBaseScheduleDate, [number]);
      const dayPlan = values.get(global.timeBaseScheduleDayPlan, [number]);
      if (!months || !days || !dates || !dayPlan) continue;
      this.#schedules.push({ number, months, days, dates, dayPlan });
      if (!this.#events.has(dayPlan)) this.#events.set(dayPlan, eventsOf(values, dayPlan));
    }
    this.#schedules.sort(
      (a, b) => bits(a.months) - bits(b.months) || bits(a.dates) - bits(b.dates) || bits(a.days) - bits(b.days),
    );
  }

  get isEmpty(): boolean {
    return this.#schedules.length === 0;
  }

  scheduleAt(localSeconds: number): Schedule | undefined {
    const date = new Date(localSeconds * 1000);
    const [month, day, dayOfMonth] = [date.getUTCMonth() + 1, date.getUTCDay() + 1, date.getUTCDate()];
    return this.#schedules.find(
      ({ months, days, dates }) => (months >>> month) & (days >>> day) & (dates >>> dayOfMonth) & 1,
    );
  }

  /** The time of the next event of this day, or else of its end. */
  nextEventAt(localSeconds: number): number {
    const today = Math.floor(localSeconds / DAY) * DAY;
    const events = this.#events.get(this.scheduleAt(today)?.dayPlan ?? 0);
    return today + (events?.find(({ second }) => today + second > localSeconds)?.second ?? DAY);
  }

  /** The last event that has fallen due, today or earlier. */
  lastEventAt(localSeconds: number): Occurrence | undefined {
    const today = Math.floor(localSeconds / DAY) * DAY;
    for (let day = today; !this.isEmpty && day >= today - LOOK_BACK_DAYS * DAY; day -= DAY) {
      const events = this.#events.get(this.scheduleAt(day)?.dayPlan ?? 0);
      const event = events?.findLast(({ second }) => day + second <= localSeconds);
      if (event) return { at: day + event.second, action: event.action };
    }
    return undefined;
  }
}

function eventsOf(values: ValueReader, dayPlan: number): PlanEvent[] {
  const events: PlanEvent[] = [];
  for (let number = 1; number <= DAY_PLAN_EVENTS; number++) {
    const row = [dayPlan, number];
    const action = values.get(global.dayPlanActionNumberOID, row);
    const second = values.get(global.dayPlanHour, row) * 3600 + values.get(global.dayPlanMinute, row) * 60;
    if (action !== NULL_OID) events.push({ second, action });
  }
  // The sort is stable, so of two events at one time the higher number prevails (2.4.4.3.2).
  return events.sort((a, b) => a.second - b.second);
}

function bits(mask: number): number {
  return mask.toString(2).replaceAll('0', '').length;
}
