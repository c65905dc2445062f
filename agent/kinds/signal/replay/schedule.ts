import { DAY_PLAN_EVENTS } from '../../../services/global/timetable.ts';
import { MINUTE } from '../capacity.ts';
import { best, DAY, groupBy, lengthOf, sum, touching } from './series.ts';
import type { Note, PatternTiming } from './timing.ts';

export interface DaySchedule {
  /** timeBaseScheduleDay */
  readonly weekdays: number;
  /** The first is at midnight. Patterns count from 1. */
  readonly changes: readonly { readonly minute: number; readonly pattern: number }[];
}

/** 1 January 1970 was a Thursday, and Sunday is 0. */
const weekdayOf = (day: number): number => (day + 4) % 7;

/** A day plan for each day of the week that the log saw. The other days take that of the day which it saw most of. */
export function daySchedules(patterns: readonly PatternTiming[], note: Note): DaySchedule[] {
  const periods = patterns
    .flatMap(({ spans }, i) => spans.map((span) => ({ ...span, pattern: i + 1 })))
    .sort((a, b) => a.start - b.start);
  const dates = new Set(
    periods.flatMap(({ start, end }) => {
      const first = Math.floor(start / DAY);
      return Array.from({ length: Math.min(14, Math.floor((end - 1) / DAY) - first + 1) }, (_, i) => first + i);
    }),
  );
  const days = [...dates].map((day) => {
    const start = day * DAY;
    const within = touching(periods, { start, end: start + DAY });
    const changes = within
      .map(({ pattern, ...span }, i) => ({ pattern, minute: i ? Math.floor((span.start - start) / MINUTE) : 0 }))
      .filter(({ pattern }, i, all) => pattern !== all[i - 1]?.pattern);
    const seen = sum(
      within.map((it) => lengthOf({ start: Math.max(it.start, start), end: Math.min(it.end, start + DAY) })),
    );
    return { day, seen, changes };
  });
  if (days.some(({ changes }) => changes.length > DAY_PLAN_EVENTS)) {
    note(`A day has more than ${DAY_PLAN_EVENTS} changes of pattern, and the later ones were left out.`);
  }
  if (days.length > 7 && patterns.length > 1) note('The schedule repeats each week, whatever the later weeks did.');
  const plans = [0, 1, 2, 3, 4, 5, 6].map((weekday) => {
    const same = days.filter(({ day }) => weekdayOf(day) === weekday);
    const changes = best(same.length > 0 ? same : days, ({ seen }) => seen)?.changes ?? [];
    return { weekday, changes: changes.slice(0, DAY_PLAN_EVENTS) };
  });
  return [...groupBy(plans, ({ changes }) => JSON.stringify(changes)).values()].map((same) => ({
    weekdays: sum(same.map(({ weekday }) => 2 << weekday)),
    changes: same[0].changes,
  }));
}
