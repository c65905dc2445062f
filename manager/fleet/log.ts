import type { Clock } from '../../host/time/clock.ts';
import type { FleetLog } from './model.ts';

const ignore = (): void => undefined;

export const SILENT: FleetLog = { debug: ignore, info: ignore, warn: ignore, error: ignore };

const QUIET_MS = 10_000;

/** For what may happen thousands of times a second: one warning in ten seconds, with the count since the last. */
export function tally(log: FleetLog, clock: Clock, message: string): (count: number, fields?: object) => void {
  let unreported = 0;
  let quietUntil = -Infinity;
  return (count, fields) => {
    unreported += count;
    if (clock.now() < quietUntil) return;
    log.warn({ ...fields, count: unreported }, message);
    unreported = 0;
    quietUntil = clock.now() + QUIET_MS;
  };
}
