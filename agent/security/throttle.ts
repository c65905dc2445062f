import { printable } from '../../codec/text/printable.ts';
import type { Clock } from '../../host/time/clock.ts';

const QUIET_MS = 10_000;

/** Passes on one message in ten seconds, so that what a sender can provoke cannot fill a log. */
export function throttled(clock: Clock, write: (message: string) => void): (message: string) => void {
  let quietUntil = -Infinity;
  let skipped = 0;
  return (message) => {
    if (clock.now() < quietUntil) return void skipped++;
    write(printable(skipped > 0 ? `${message} (and ${skipped} more since the last report)` : message));
    quietUntil = clock.now() + QUIET_MS;
    skipped = 0;
  };
}
