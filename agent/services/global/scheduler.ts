import { messageOf } from '../../../codec/errors.ts';
import * as global from '../../../mibs/generated/ntcip1201.ts';
import type { Column, Index, Oid } from '../../../mibs/model.ts';
import { isUnder, NULL_OID } from '../../../mibs/oid.ts';
import { grid, type Host, Refusal, type Registry, type Values } from '../../../mibs/registry/index.ts';
import type { Cancel } from '../../../host/time/clock.ts';
import { type Device, perDevice, perModel } from '../../device/device.ts';
import { localSeconds } from './time.ts';
import { DAY_PLAN_EVENTS, DAY_PLANS, type Occurrence, SCHEDULE_ENTRIES, Timetable } from './timetable.ts';

/** What day plans may point at in one kind of device. */
interface Target {
  readonly column: Column;
  run(device: Host, row: Index | undefined): void;
}

const scheduleOf = perModel((): { target?: Target } => ({}));

const timetableOf = (values: Values): Timetable => new Timetable(values);

/**
 * Lets day plans point at the rows of `column`. `run` is called with the row each time an event falls due, with the
 * last one due after a start or a change of time, and with undefined when the schedule no longer calls for any.
 */
export function serveSchedule<D extends Device>(
  registry: Registry<D>,
  column: Column,
  run: (device: D, row: Index | undefined) => void,
): void {
  scheduleOf(registry).target = { column, run };
}

/** Follows the timetable of one device. It has a timer only while a schedule is enabled. */
class Scheduler {
  readonly #device: Device;
  #timetable: Timetable | undefined;
  #inForce: Occurrence | undefined;
  #minute = NaN;
  #cancel: Cancel | undefined;

  constructor(device: Device) {
    this.#device = device;
    device.onStop(() => this.#cancel?.());
  }

  /** Takes up the tables as they now stand. The first look is deferred so that the device has finished starting. */
  reload(): void {
    this.#timetable = this.#device.values.derive(timetableOf);
    this.#minute = NaN;
    this.#cancel?.();
    this.#cancel = this.#device.clock.after(0, () => {
      this.#cancel = this.#timetable?.isEmpty ? undefined : this.#device.clock.every(1000, () => this.#look());
      this.#look();
    });
  }

  get nextChangeAt(): number {
    const timetable = this.#timetable;
    const now = localSeconds(this.#device);
    if (Math.floor(now / 60) !== this.#minute && !this.#isInForce(timetable?.lastEventAt(now))) return -Infinity;
    return !timetable || timetable.isEmpty ? Infinity : timetable.nextEventAt(now);
  }

  #isInForce(event: Occurrence | undefined): boolean {
    return event?.at === this.#inForce?.at && event?.action === this.#inForce?.action;
  }

  #look(): void {
    const now = localSeconds(this.#device);
    const minute = Math.floor(now / 60);
    if (minute === this.#minute) return;
    this.#minute = minute;
    const due = this.#timetable?.lastEventAt(now);
    if (this.#isInForce(due)) return;
    this.#inForce = due;
    const { registry, log } = this.#device;
    try {
      scheduleOf(registry).target?.run(this.#device, due && registry.resolve(due.action)?.index);
    } catch (error) {
      log.error(`a scheduled action failed: ${messageOf(error)}`);
    }
  }
}

const scheduler = perDevice((device) => new Scheduler(device));

/**
 * The local second before which the schedule calls for nothing new, if the local clock runs on evenly. It is -Infinity
 * while an event waits for the next look, as one may for a second after a change of the time or the tables.
 */
export function nextScheduledAt(device: Device): number {
  return scheduler.peek(device)?.nextChangeAt ?? Infinity;
}

/** NTCIP 1201 2.4.3 and 2.4.4. */
export function serveTimebase(registry: Registry<Device>): void {
  const today = (device: Device): ReturnType<Timetable['scheduleAt']> =>
    device.values.derive(timetableOf).scheduleAt(localSeconds(device));

  registry
    .scalar(global.maxTimeBaseScheduleEntries, () => SCHEDULE_ENTRIES)
    .scalar(global.maxDayPlans, () => DAY_PLANS)
    .scalar(global.maxDayPlanEvents, () => DAY_PLAN_EVENTS)
    .scalar(global.dayPlanStatus, (device) => today(device)?.dayPlan ?? 0)
    .scalar(global.timeBaseScheduleTableStatus, (device) => today(device)?.number ?? 0);

  registry
    .table(grid(SCHEDULE_ENTRIES))
    .indexes(global.timeBaseScheduleNumber)
    .stored([global.timeBaseScheduleMonth, global.timeBaseScheduleDay, global.timeBaseScheduleDate])
    .stored(global.timeBaseScheduleDayPlan, {
      check(_, plan) {
        if (plan > DAY_PLANS) throw Refusal.badValue(`there are only ${DAY_PLANS} day plans`);
      },
    });

  registry
    .table(grid(DAY_PLANS, DAY_PLAN_EVENTS))
    .indexes(global.dayPlanNumber, global.dayPlanEventNumber)
    .stored([global.dayPlanHour, global.dayPlanMinute])
    .stored(global.dayPlanActionNumberOID, { check: checkAction });

  registry.onStart((device) => {
    if (!device.values.derive(timetableOf).isEmpty) scheduler(device).reload();
  });
  registry.onChange((device, changed) => {
    if (changed.some(({ object }) => isUnder(object.oid, global.timebase))) scheduler(device).reload();
  });
}

/** 2.4.4.3.5: any other OID is genErr. */
function checkAction(device: Device, action: Oid): void {
  if (action === NULL_OID) return;
  const { registry } = device;
  const column = scheduleOf(registry).target?.column;
  if (!column) throw Refusal.genErr('this device has no actions to schedule');
  if (!isUnder(action, column.oid) || registry.get(device, action) === undefined) {
    throw Refusal.genErr(`a day plan may point only at an instance of ${column.name}`);
  }
}
