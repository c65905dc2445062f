import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import type { Index } from '../../../mibs/model.ts';
import { type Change, type Draft, grid, type Handler, Refusal, type Registry } from '../../../mibs/registry/index.ts';
import type { Device } from '../../device/device.ts';
import { EventLog } from './event-log.ts';
import { EVENT_CLASSES, LOG_ENTRIES, MAX_DESCRIPTION_OCTETS, SAMPLE_MS } from './limits.ts';
import type { LogEntry } from './log-records.ts';
import { mayReadAll } from './targets.ts';

/** The class table and the log itself. */
export function serveLogTables(registry: Registry<Device>, factory: Draft): void {
  registry
    .scalar(tmp.maxEventClasses, () => EVENT_CLASSES)
    .scalar(tmp.maxEventLogSize, () => LOG_ENTRIES)
    .scalar(tmp.numEvents, (device) => countOf(device, 0))
    .scalar(tmp.eventTimeLatency, () => SAMPLE_MS)
    .onStart(EventLog.restore);

  registry
    .table(grid(EVENT_CLASSES))
    .indexes(tmp.eventClassNumber)
    .stored(tmp.eventClassLimit, { check: (device, _, __, change) => checkLimits(device, change) })
    .stored(tmp.eventClassClearTime, { check: clearUpTo, durable: true })
    .stored(tmp.eventClassDescription, { check: (_, text) => checkDescription(text) })
    .column(tmp.eventClassNumRowsInLog, rowsIn)
    .column(tmp.eventClassNumEvents, (device, [eventClass]) => countOf(device, eventClass));

  registry
    .table(grid(EVENT_CLASSES, rowsIn))
    .column(
      tmp.eventLogClass,
      field((entry) => entry.eventClass),
    )
    .column(
      tmp.eventLogNumber,
      field((_, index) => index[1]),
    )
    .column(
      tmp.eventLogID,
      field((entry) => entry.id),
    )
    .column(tmp.eventLogTime, field(secondsOf))
    .column(
      tmp.eventLogValue,
      field((entry) => entry.value),
    )
    .column(
      tmp.eventLogTimeMilliseconds,
      field((entry) => entry.timeMs % 1000),
    );

  // Events are in class 1 unless told otherwise, so the first one that is configured has somewhere to go.
  factory.put(tmp.eventClassLimit, 255, [1]);
}

function countOf(device: Device, eventClass: number): number {
  return EventLog.of.peek(device)?.counts[eventClass] ?? 0;
}

function rowsIn(device: Device, [eventClass]: Index): number {
  return EventLog.of.peek(device)?.entriesOf(eventClass).length ?? 0;
}

function secondsOf({ timeMs }: LogEntry): number {
  return Math.floor(timeMs / 1000) >>> 0;
}

/** An entry is there only for those who may read what it watched and what it recorded. */
function field<V>(read: (entry: LogEntry, index: Index) => V): Handler<Device, V>['get'] {
  return (device, index, requester) => {
    const entry = EventLog.of.peek(device)?.entriesOf(index[0])[index[1] - 1];
    return entry && mayReadAll(device, entry.sources, requester) ? read(entry, index) : undefined;
  };
}

function checkLimits(device: Device, change: Change): void {
  change.verify(() => {
    let sum = 0;
    for (let row = 1; row <= EVENT_CLASSES; row++) sum += change.values.get(tmp.eventClassLimit, [row]);
    if (sum > LOG_ENTRIES) throw Refusal.genErr(`the class limits add up to ${sum}, and the log holds ${LOG_ENTRIES}`);
  });
  // Removing nothing still cuts each class to its new limit.
  EventLog.of.peek(device)?.remove(change, () => false);
}

function clearUpTo(device: Device, seconds: number, [eventClass]: Index, change: Change): void {
  EventLog.of.peek(device)?.remove(change, (entry) => entry.eventClass === eventClass && secondsOf(entry) <= seconds);
}

function checkDescription(text: Uint8Array): void {
  if (text.length > MAX_DESCRIPTION_OCTETS) {
    throw new Refusal('wrongLength', `a description may have ${MAX_DESCRIPTION_OCTETS} octets`);
  }
}
