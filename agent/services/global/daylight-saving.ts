import * as global from '../../../mibs/generated/ntcip1201.ts';
import type { ValueReader } from '../../../mibs/registry/index.ts';

export const DST_ENTRIES = 4;
const DAY = 86_400;

/** A yearly moment in local time, in the terms of the DST table (NTCIP 1201 2.4.8.2). */
interface Moment {
  readonly month: number;
  /** 1 to 4 count weekdays on or after `dayOfMonth`, 5 to 8 on or before it, and 9 means that day itself. */
  readonly occurrence: number;
  /** 1 is Sunday. */
  readonly dayOfWeek: number;
  readonly dayOfMonth: number;
  readonly seconds: number;
}

/** A number in place of a moment is an absolute time in UTC. */
interface Rule {
  readonly begin: Moment | number;
  readonly end: Moment | number;
  readonly adjustment: number;
}

/** The offset of local time from UTC, and the stretch of UTC seconds over which it holds. */
export interface LocalOffset {
  readonly seconds: number;
  readonly from: number;
  readonly until: number;
}

const [SUNDAY, THURSDAY, FRIDAY, SATURDAY] = [1, 5, 6, 7];
const moment = (month: number, occurrence: number, dayOfWeek: number, dayOfMonth: number, hour: number): Moment => ({
  month,
  occurrence,
  dayOfWeek,
  dayOfMonth,
  seconds: hour * 3600,
});
const first = (day: number, month: number, from = 1, hour = 2): Moment => moment(month, 1, day, from, hour);
const last = (day: number, month: number, hour = 2): Moment => moment(month, 5, day, 31, hour);
const firstOf = (month: number): Moment => moment(month, 9, SUNDAY, 1, 2);

const MODES = global.globalDaylightSaving.syntax.labels;

/**
 * The retired modes, with the dates that NTCIP 1201 2.4.2 fixes for them, which are not today's law. Where it gives no
 * hour we take 02:00. Iran's needs the Persian calendar and is refused.
 */
const NAMED_RULES: Readonly<Record<number, readonly [Moment, Moment]>> = {
  [MODES.enableUSDST]: [first(SUNDAY, 4), last(SUNDAY, 10)],
  [MODES.enableEuropeDST]: [last(SUNDAY, 3), last(SUNDAY, 10, 3)],
  [MODES.enableAustraliaDST]: [last(SUNDAY, 10), last(SUNDAY, 3)],
  [MODES.enableTasmaniaDST]: [first(SUNDAY, 10), last(SUNDAY, 3, 3)],
  [MODES.enableEgyptDST]: [last(FRIDAY, 4), last(THURSDAY, 9)],
  [MODES.enableNamibiaDST]: [first(SUNDAY, 9), first(SUNDAY, 4)],
  [MODES.enableIraqDST]: [firstOf(4), firstOf(10)],
  [MODES.enableMangoliaDST]: [last(SUNDAY, 3), last(SUNDAY, 9)],
  [MODES.enableFijiDST]: [first(SUNDAY, 11), last(SUNDAY, 2)],
  [MODES.enableNewZealandDST]: [first(SUNDAY, 10), first(SUNDAY, 3, 5)],
  [MODES.enableTongaDST]: [first(SATURDAY, 10), first(SATURDAY, 4, 15)],
  [MODES.enableCubaDST]: [firstOf(4), last(SUNDAY, 10)],
  [MODES.enableBrazilDST]: [first(SUNDAY, 10), last(SUNDAY, 2)],
  [MODES.enableChileDST]: [first(SUNDAY, 10, 9), first(SUNDAY, 3, 9)],
  [MODES.enableFalklandsDST]: [first(SUNDAY, 9, 8), first(SUNDAY, 4, 8)],
  [MODES.enableParaguayDST]: [first(SUNDAY, 10), last(SATURDAY, 2)],
};

export function isSupportedMode(mode: number): boolean {
  return mode === MODES.disableDST || mode === MODES.enableDaylightSavingNode || mode in NAMED_RULES;
}

export function localOffsetAt(values: ValueReader, utc: number): LocalOffset {
  const zone = values.get(global.controllerStandardTimeZone);
  const year = new Date(utc * 1000).getUTCFullYear();
  const begun: Rule[] = [];
  let from = Date.UTC(year, 0) / 1000;
  let until = Date.UTC(year + 1, 0) / 1000;
  // The rule that began last governs; adjustments do not add up (2.4.8.2.12).
  const offset = (): number => zone + (begun.at(-1)?.adjustment ?? 0);
  for (const { rule, begins, at, local } of transitionsAround(rulesOf(values), year)) {
    const instant = local ? at - offset() : at;
    if (instant > utc) {
      until = Math.min(until, instant);
      break;
    }
    from = Math.max(from, instant);
    if (begun.includes(rule)) begun.splice(begun.indexOf(rule), 1);
    if (begins) begun.push(rule);
  }
  return { seconds: offset(), from, until };
}

interface Transition {
  readonly rule: Rule;
  readonly begins: boolean;
  readonly at: number;
  /** Whether `at` is read on the local clock as it stands just before the transition. */
  readonly local: boolean;
}

function transitionsAround(rules: readonly Rule[], year: number): Transition[] {
  const of = (rule: Rule, when: Moment | number, begins: boolean): Transition[] =>
    typeof when === 'number'
      ? [{ rule, begins, at: when, local: false }]
      : [year - 1, year, year + 1].map((each) => ({ rule, begins, at: secondsOf(when, each), local: true }));
  return rules
    .flatMap((rule) => [...of(rule, rule.begin, true), ...of(rule, rule.end, false)])
    .sort((a, b) => a.at - b.at);
}

function secondsOf({ month, occurrence, dayOfWeek, dayOfMonth, seconds }: Moment, year: number): number {
  const daysInMonth = new Date(Date.UTC(year, month, 0)).getUTCDate();
  const anchor = new Date(Date.UTC(year, month - 1, Math.min(dayOfMonth, daysInMonth)));
  const ahead = (dayOfWeek - 1 - anchor.getUTCDay() + 7) % 7;
  let days = 0;
  if (occurrence <= 4) days = ahead + 7 * (occurrence - 1);
  else if (occurrence <= 8) days = -((7 - ahead) % 7) - 7 * (occurrence - 5);
  return anchor.getTime() / 1000 + days * DAY + seconds;
}

function rulesOf(values: ValueReader): Rule[] {
  const mode = values.get(global.globalDaylightSaving);
  if (mode in NAMED_RULES) return [{ begin: NAMED_RULES[mode][0], end: NAMED_RULES[mode][1], adjustment: 3600 }];
  if (mode !== MODES.enableDaylightSavingNode) return [];
  return Array.from({ length: DST_ENTRIES }, (_, i) => tableRule(values, [i + 1])).filter((rule) => rule !== undefined);
}

function tableRule(values: ValueReader, row: readonly number[]): Rule | undefined {
  const begin: Moment = {
    month: values.get(global.dstBeginMonth, row),
    occurrence: values.get(global.dstBeginOccurrences, row),
    dayOfWeek: values.get(global.dstBeginDayOfWeek, row),
    dayOfMonth: values.get(global.dstBeginDayOfMonth, row),
    seconds: values.get(global.dstBeginSecondsToTransition, row),
  };
  const end: Moment = {
    month: values.get(global.dstEndMonth, row),
    occurrence: values.get(global.dstEndOccurrences, row),
    dayOfWeek: values.get(global.dstEndDayOfWeek, row),
    dayOfMonth: values.get(global.dstEndDayOfMonth, row),
    seconds: values.get(global.dstEndSecondsToTransition, row),
  };
  const adjustment = values.get(global.dstSecondsToAdjust, row);
  const { absolute, disabled } = global.dstBeginMonth.syntax.labels;
  if (begin.month === disabled) return undefined;
  if (begin.month !== absolute) return { begin, end, adjustment };
  return begin.seconds < end.seconds ? { begin: begin.seconds, end: end.seconds, adjustment } : undefined;
}
