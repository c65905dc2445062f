import type { MibValue } from '../../../../mibs/model.ts';
import { arcsOf } from '../../../../mibs/oid.ts';
import { cellOf } from '../../../client/cells.ts';
import { bitsIn } from '../../../client/notation/bits.ts';
import { nameOf } from '../../../client/notation/names.ts';
import { amountOf, scaleOf } from '../../../client/notation/units.ts';
import { inWords } from '../../../dialogs/measurements.ts';
import { timebaseAscActionNumber } from '../../../../mibs/generated/ntcip1202.ts';
import type { SheetValue } from '../../rule-model.ts';
import { FIELDS, type Fields } from './fields.ts';

/** Times are in seconds. Null is what the device or the backup lacks. */
export type Value = number | string | readonly (number | string)[] | null;
export type Row = Readonly<Record<string, Value>>;

export interface Pattern {
  readonly row: Row;
  readonly splits: readonly Row[];
}

/** The rows of a signal's database that are in use. */
export interface Timing {
  readonly unit: Row;
  readonly phases: readonly Row[];
  readonly sequences: readonly Row[];
  readonly overlaps: readonly Row[];
  readonly patterns: readonly Pattern[];
  readonly schedule: readonly Row[];
  readonly dayPlans: readonly Row[];
  readonly preempts: readonly Row[];
  readonly detectors: readonly Row[];
}

/** All that `timingOf` looks at. */
export const TIMING_OBJECTS: readonly string[] = [
  ...Object.values<Fields>(FIELDS).flatMap((fields) => Object.values(fields).map(([object]) => object)),
  ...['sequenceData', 'dayPlanHour', 'dayPlanMinute', 'dayPlanActionNumberOID'],
];

class Database {
  readonly #byName: ReadonlyMap<string, SheetValue>;

  constructor(settings: readonly SheetValue[]) {
    this.#byName = new Map(settings.map((each) => [[each.object.name, ...indexOf(each)].join('.'), each]));
  }

  raw(object: string, ...index: number[]): MibValue | undefined {
    return this.#byName.get([object, ...index].join('.'))?.value;
  }

  value(object: string, ...index: number[]): Value {
    const setting = this.#byName.get([object, ...index].join('.'));
    return setting ? valueOf(setting) : null;
  }

  row(fields: Fields, ...index: number[]): Row {
    return Object.fromEntries(Object.entries(fields).map(([key, [object]]) => [key, this.value(object, ...index)]));
  }

  /** In order, of the rows in which any of these columns has a value. */
  indexes(...objects: string[]): number[][] {
    const found = [...this.#byName.values()].filter(({ object }) => objects.includes(object.name)).map(indexOf);
    const distinct = new Map(found.map((index) => [index.join(), [...index]]));
    return [...distinct.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  }

  rows(key: string, fields: Fields): Row[] {
    const indexes = this.indexes(...Object.values(fields).map(([object]) => object));
    return indexes.map(([number]) => ({ [key]: number, ...this.row(fields, number) }));
  }
}

function indexOf({ oid, object }: SheetValue): readonly number[] {
  return arcsOf(oid.slice(object.oid.length + 1));
}

function valueOf(setting: SheetValue): Value {
  const { object, value } = setting;
  const { bits, members } = object.notation ?? {};
  if (value instanceof Uint8Array) return [...value].filter(Boolean);
  if (typeof value !== 'number') return String(value);
  if (bits) return bitsIn(value).map((bit) => nameOf(bits, bit) ?? `bit ${bit}`);
  if (members) return bitsIn(value).map((bit) => bit + 1 - (members.firstBit ?? 0));
  const cell = cellOf(setting);
  if (typeof cell === 'string') return inWords(cell);
  const scale = scaleOf(object);
  return scale ? amountOf(value, scale) * Number(scale.unit[1]) : value;
}

export function timingOf(settings: readonly SheetValue[]): Timing {
  const database = new Database(settings);
  const phases = database
    .rows('phase', FIELDS.phase)
    .filter(({ ring, options }) => ring !== 0 && !lacks(options, 'enabled'));
  const unit = database.row(FIELDS.unit, 0);
  const dayPlans = dayPlansOf(database);
  const called = [unit.operationalMode, ...dayPlans.map(({ pattern }) => pattern)];
  const patterns = database
    .rows('pattern', FIELDS.pattern)
    .filter(({ pattern, cycle }) => cycle !== 0 || called.includes(pattern))
    .map((row) => ({
      row,
      splits: phases.map(({ phase }) => ({
        phase,
        ...database.row(FIELDS.split, Number(row.split ?? row.pattern), Number(phase)),
      })),
    }));
  // A signal that runs free follows the first sequence.
  const followed = [1, ...patterns.map(({ row }) => row.sequence)];
  const sequences = database
    .indexes('sequenceData')
    .map(([sequence, ring]) => ({ sequence, ring, phases: database.value('sequenceData', sequence, ring) }))
    .filter((row) => followed.includes(row.sequence) && isFilled(row.phases));
  return {
    unit,
    phases,
    sequences,
    overlaps: database.rows('overlap', FIELDS.overlap).filter(({ includedPhases }) => isFilled(includedPhases)),
    patterns,
    schedule: database.rows('entry', FIELDS.schedule).filter(({ dayPlan }) => dayPlan !== 0),
    dayPlans,
    preempts: database.rows('preempt', FIELDS.preempt).filter(isProgrammed),
    detectors: database.rows('detector', FIELDS.detector).filter(({ callPhase }) => callPhase !== 'none'),
  };
}

/** Events in the order of the day, which need not be that of their numbers. */
function dayPlansOf(database: Database): Row[] {
  const events = database.indexes('dayPlanActionNumberOID').flatMap(([dayPlan, event]) => {
    const target = String(database.raw('dayPlanActionNumberOID', dayPlan, event));
    if (/^0(\.0)*$/.test(target)) return [];
    const prefix = `${timebaseAscActionNumber.oid}.`;
    const action = target.startsWith(prefix) ? Number(target.slice(prefix.length)) : target;
    const clock = ['dayPlanHour', 'dayPlanMinute'].map((object) => database.value(object, dayPlan, event) ?? '??');
    const time = clock.map((part) => String(part).padStart(2, '0')).join(':');
    return action === 0 ? [] : { dayPlan, event, time, action, ...database.row(FIELDS.action, Number(action)) };
  });
  return events.sort((a, b) => a.dayPlan - b.dayPlan || a.time.localeCompare(b.time));
}

/** Before v03 there is no bit that enables a preempt, and one with no phases dwells in red. */
function isProgrammed(row: Row): boolean {
  const { trackPhases, dwellPhases, cyclingPhases, exitPhases, options, minimumDuration } = row;
  return [trackPhases, dwellPhases, cyclingPhases, exitPhases, options].some(isFilled) || Number(minimumDuration) > 0;
}

function isFilled(value: Value): boolean {
  return Array.isArray(value) && value.length > 0;
}

function lacks(value: Value, name: string): boolean {
  return Array.isArray(value) && !value.includes(name);
}
