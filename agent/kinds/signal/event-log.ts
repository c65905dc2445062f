import type { Cancel } from '../../../host/time/clock.ts';
import { STEP_MS } from './capacity.ts';
import type { SignalDevice } from './device.ts';
import { EventRecorder } from './events.ts';

/** An event in the Indiana Traffic Signal Hi Resolution Data Logger Enumerations. */
export interface SignalEvent {
  /** The controller's local time, in milliseconds since 1970, to a tenth of a second. */
  readonly time: number;
  readonly event: number;
  readonly parameter: number;
}

export const EVENT_CSV_HEADER = 'timestamp,event,parameter\n';

/** Calls back with the events of each step that has any. The first call also tells what was already on. */
export function onSignalEvents(device: SignalDevice, listener: (events: readonly SignalEvent[]) => void): Cancel {
  let events: SignalEvent[] = [];
  let time = 0;
  const recorder = new EventRecorder(device.controller, (event, parameter) => {
    if (events.length === 0) time = device.localTime * STEP_MS;
    events.push({ time, event, parameter });
  });
  const look = (): void => {
    recorder.look();
    if (events.length === 0) return;
    const batch = events;
    events = [];
    listener(batch);
  };
  look();
  return device.watch(look);
}

/** Passes on whole lines, without the header, in the form `2026-01-05 12:00:00.100,1,2`. */
export function logEventsAsCsv(device: SignalDevice, write: (text: string) => void): Cancel {
  return onSignalEvents(device, (events) => {
    const stamp = new Date(events[0].time).toISOString().slice(0, -1).replace('T', ' ');
    write(events.map(({ event, parameter }) => `${stamp},${event},${parameter}\n`).join(''));
  });
}
