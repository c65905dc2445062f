import { closeSync, fstatSync, openSync, writeFileSync } from 'node:fs';
import { format, parse } from 'node:path';
import { fileError } from '../../mibs/files.ts';
import { systemClock } from '../../mibs/time/clock.ts';
import type { Device } from '../devices/device.ts';
import type { SignalDevice } from '../devices/signal/device.ts';
import { EVENT_CSV_HEADER, logEventsAsCsv } from '../devices/signal/event-log.ts';
import type { Log } from '../log.ts';
import { throttled } from '../security/throttle.ts';

/** A signal's high-resolution events, appended to a CSV file. */
export interface EventFile {
  /** Call it with the device after each start. */
  follow(device: Device): void;
  close(): void;
}

/** With a `number`, `events.csv` becomes `events-7.csv`. */
export function openEventFile(name: string, number: number | undefined, log: Log): EventFile {
  const parts = parse(name);
  const file =
    number === undefined ? name : format({ dir: parts.dir, name: `${parts.name}-${number}`, ext: parts.ext });
  let descriptor: number;
  try {
    descriptor = openSync(file, 'a');
    if (fstatSync(descriptor).size === 0) writeFileSync(descriptor, EVENT_CSV_HEADER);
  } catch (error) {
    throw fileError(file, error);
  }
  const warn = throttled(systemClock, (message) => log.warn(message));
  const write = (text: string): void => {
    try {
      writeFileSync(descriptor, text);
    } catch (error) {
      warn(`events were lost: ${fileError(file, error).message}`);
    }
  };
  return {
    follow: (device) => device.onStop(logEventsAsCsv(device as SignalDevice, write)),
    close: () => closeSync(descriptor),
  };
}
