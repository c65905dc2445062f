import { fileError } from '../../host/files.ts';
import { systemClock } from '../../host/time/clock.ts';
import type { Device } from '../device/device.ts';
import type { EventSource } from '../kinds/entry.ts';
import type { Log } from '../log.ts';
import { throttled } from '../security/throttle.ts';
import { lockFile } from '../state/folder-lock.ts';
import { LineFile } from '../state/line-file.ts';

/** A device's high-resolution events, appended to a CSV file. */
export interface EventFile {
  /** Call it with the device after each start. */
  follow(device: Device): void;
  /** Throws if any event was lost. */
  close(): void;
}

export async function openEventFile(path: string, source: EventSource, log: Log): Promise<EventFile> {
  let file: LineFile | undefined;
  let unlock: (() => void) | undefined;
  let headed = false;
  let lost = 0;

  const append = (rows: string): void => {
    if (file?.moved) {
      file.close();
      file = undefined;
    }
    file ??= new LineFile(path);
    // A pipe is always empty, and needs only one header.
    const needsHeader = file.size === 0 && (!headed || file.isRegular);
    file.append(needsHeader ? source.header + rows : rows);
    headed = true;
  };
  const release = (): void => {
    file?.close();
    unlock?.();
  };
  try {
    file = new LineFile(path);
    // Rows name no device, so those of two devices could never be told apart.
    if (file.isRegular) unlock = await lockFile(path);
    append('');
  } catch (error) {
    release();
    throw fileError(path, error);
  }

  const warn = throttled(systemClock, (message) => log.warn(message));
  const write = (rows: string): void => {
    try {
      append(rows);
    } catch (error) {
      lost += rows.split('\n').length - 1;
      warn(`events were lost: ${fileError(path, error).message}`);
    }
  };
  return {
    follow: (device) => device.onStop(source.follow(device, write)),
    close() {
      release();
      if (lost > 0) throw new Error(`${path} lacks ${lost} of this run's events`);
    },
  };
}
