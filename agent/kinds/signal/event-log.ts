import { InputError } from '../../../codec/errors.ts';
import type { Cancel } from '../../../host/time/clock.ts';
import type { Device } from '../../device/device.ts';
import { STEP_MS } from './capacity.ts';
import { SignalDevice } from './device.ts';
import { type Emit, EventRecorder } from './events.ts';
import { UnitRecorder } from './unit-events.ts';
import { VendorRecorder } from './vendor-events.ts';

/** An event in the Indiana Traffic Signal Hi Resolution Data Logger Enumerations. */
export interface SignalEvent {
  /** The controller's local time, in milliseconds since 1970, to a tenth of a second. */
  readonly time: number;
  readonly event: number;
  readonly parameter: number;
}

export interface SignalEventOptions {
  /** Adds the events from 300 up: measured splits, cycle length and offset. */
  readonly vendorCodes?: boolean;
}

/** A signal, or what runs one: an `Agent`, or the result of `emulate`. Those two are followed through restarts. */
export type SignalSource = SignalDevice | { followDevice(start: (device: Device) => Cancel): Cancel };

type Listener = (events: readonly SignalEvent[]) => void;

export const EVENT_CSV_HEADER = 'timestamp,event,parameter\n';

const POWER_FAILURE = 182;
const POWER_RESTORED = 184;

/** Calls back with the events of each step that has any. The first call also tells what was already on. */
export function onSignalEvents(source: SignalSource, listener: Listener, options: SignalEventOptions = {}): Cancel {
  const start = (device: unknown): Cancel => {
    if (device instanceof SignalDevice) return record(device, listener, options);
    throw new InputError('bad-option', 'only a signal has a high-resolution event log');
  };
  return 'followDevice' in source ? source.followDevice(start) : start(source);
}

function record(device: SignalDevice, listener: Listener, { vendorCodes }: SignalEventOptions): Cancel {
  let events: SignalEvent[] = [];
  let time = 0;
  const emit: Emit = (event, parameter) => {
    if (events.length === 0) time = device.localTime * STEP_MS;
    events.push({ time, event, parameter });
  };
  const flush = (): void => {
    if (events.length === 0) return;
    const batch = events;
    events = [];
    listener(batch);
  };
  const controller = new EventRecorder(device.controller, emit);
  const unit = new UnitRecorder(device, emit);
  const vendor = vendorCodes ? new VendorRecorder(device.controller, emit) : undefined;
  const look = (): void => {
    controller.look();
    unit.look();
    vendor?.look();
    flush();
  };
  if (device.power === 'restored') emit(POWER_RESTORED, 0);
  look();
  let unwatch: Cancel | undefined = device.watch(look);
  const end = (): void => {
    if (!unwatch) return;
    unwatch();
    unwatch = undefined;
    if (device.power === 'failed') emit(POWER_FAILURE, 0);
    flush();
  };
  device.onStop(end);
  return end;
}

/** Passes on whole lines, without the header, in the form `2026-01-05 12:00:00.100,1,2`. */
export function logEventsAsCsv(
  source: SignalSource,
  write: (text: string) => void,
  options?: SignalEventOptions,
): Cancel {
  const writeLines: Listener = (events) => {
    const stamp = new Date(events[0].time).toISOString().slice(0, -1).replace('T', ' ');
    write(events.map(({ event, parameter }) => `${stamp},${event},${parameter}\n`).join(''));
  };
  return onSignalEvents(source, writeLines, options);
}
