import { messageOf } from '../../../codec/errors.ts';
import { eventClassClearTime, eventClassLimit } from '../../../mibs/generated/ntcip1103.ts';
import type { Change, ValueReader } from '../../../mibs/registry/index.ts';
import type { Cancel } from '../../../host/time/clock.ts';
import { type Device, perDevice, type Slot } from '../../device/device.ts';
import { EVENT_CLASSES } from './limits.ts';
import { loadEntries, type LogEntry, recordsToMatch } from './log-records.ts';

/** Events that come now and then are saved at once. A storm uses up the burst, and is then saved once a period. */
const SAVE_PERIOD_MS = 10_000;
const SAVE_BURST = 10;

/** The entries of one device. It exists only once there has been an event. */
export class EventLog {
  static readonly of: Slot<Device, EventLog> = perDevice((device) => new EventLog(device));

  /** Events since the start, by class from 1; the total is at 0. */
  readonly counts = new Uint16Array(EVENT_CLASSES + 1);
  readonly #device: Device;
  /** By class from 1, oldest first. */
  #classes: LogEntry[][] = Array.from({ length: EVENT_CLASSES + 1 }, () => []);
  #nextSerial = 1;
  #unsaved = false;
  #failing = false;
  /** The classes whose last event came before their clear time. */
  readonly #barred = new Set<number>();
  /** Each save puts this a period further ahead of the clock. */
  #savedUpTo = -Infinity;
  #cancelSave: Cancel | undefined;
  readonly #removals = new WeakMap<Change, ((entry: LogEntry) => boolean)[]>();

  private constructor(device: Device) {
    this.#device = device;
    device.onStop(() => {
      this.#cancelSave?.();
      if (this.#unsaved && !this.#write()) device.log.error('the latest entries of the event log are lost');
    });
  }

  static restore(device: Device): void {
    const { entries, damaged } = loadEntries(device.storage);
    if (damaged > 0) device.log.warn(`${damaged} saved entries of the event log cannot be read and are dropped`);
    if (entries.length === 0) return;
    const log = EventLog.of(device);
    for (const entry of entries) log.#classes[entry.eventClass].push(entry);
    log.#classes = withinLimits(log.#classes, device.values);
    log.#nextSerial = entries[entries.length - 1].serial + 1;
  }

  entriesOf(eventClass: number): readonly LogEntry[] {
    return this.#classes[eventClass];
  }

  /** Counts an event, and keeps it if its class allows. Call `save` after a batch. */
  add(event: Omit<LogEntry, 'serial'>): void {
    const { eventClass, timeMs } = event;
    const { values } = this.#device;
    this.counts[0]++;
    this.counts[eventClass]++;
    const limit = values.get(eventClassLimit, [eventClass]);
    if (limit === 0 || this.#isBeforeClearTime(eventClass, timeMs)) return;
    const entries = this.#classes[eventClass];
    if (entries.push({ ...event, serial: this.#nextSerial++ }) > limit) entries.shift();
    this.#unsaved = true;
  }

  /** Saves new entries now if the ration allows, and otherwise as soon as it does. */
  save(): void {
    if (!this.#unsaved || this.#cancelSave) return;
    const { clock } = this.#device;
    const waitMs = this.#savedUpTo - (SAVE_BURST - 1) * SAVE_PERIOD_MS - clock.now();
    if (waitMs <= 0) {
      this.#savedUpTo = Math.max(this.#savedUpTo, clock.now()) + SAVE_PERIOD_MS;
      if (this.#write()) return;
    }
    this.#cancelSave = clock.after(waitMs > 0 ? waitMs : SAVE_PERIOD_MS, () => {
      this.#cancelSave = undefined;
      this.save();
    });
  }

  /** Deletes entries as part of a set, and as durably. Classes are also cut to the limits that the set leaves. */
  remove(change: Change, matches: (entry: LogEntry) => boolean): void {
    const earlier = this.#removals.get(change);
    if (earlier) return void earlier.push(matches);
    const all = [matches];
    this.#removals.set(change, all);
    change.verify(() => {
      const before = this.#classes;
      const kept = before.map((entries) => entries.filter((entry) => !all.some((each) => each(entry))));
      const after = withinLimits(kept, change.values);
      for (const [key, record] of recordsToMatch(this.#device.storage, after.flat())) change.save(key, record);
      change.onCommit(
        () => (this.#classes = after),
        () => (this.#classes = before),
      );
    });
  }

  /** The standard bars such an event, so a clock that has gone back would stop the log unnoticed. */
  #isBeforeClearTime(eventClass: number, timeMs: number): boolean {
    const { values, log } = this.#device;
    if (values.get(eventClassClearTime, [eventClass]) <= timeMs / 1000) {
      this.#barred.delete(eventClass);
      return false;
    }
    if (!this.#barred.has(eventClass)) {
      log.warn(`events of class ${eventClass} are not logged while globalTime is before their eventClassClearTime`);
    }
    this.#barred.add(eventClass);
    return true;
  }

  /** A disk that is full costs the log its durability, and nothing else. */
  #write(): boolean {
    const { storage, log } = this.#device;
    try {
      const records = recordsToMatch(storage, this.#classes.flat());
      if (records.size > 0) storage.write(records);
    } catch (error) {
      if (!this.#failing) log.error(`the event log cannot be saved and is kept in memory: ${messageOf(error)}`);
      this.#failing = true;
      return false;
    }
    if (this.#failing) log.info('the event log is being saved again');
    this.#unsaved = this.#failing = false;
    return true;
  }
}

function withinLimits(classes: readonly LogEntry[][], values: ValueReader): LogEntry[][] {
  return classes.map((entries, eventClass) =>
    entries.slice(Math.max(0, entries.length - values.get(eventClassLimit, [eventClass]))),
  );
}
