import type { Clock } from '../../host/time/clock.ts';
import { pause } from '../links/abort.ts';

export interface Schedule {
  readonly everyMs: number;
  readonly count?: number;
  /** Ends the repetition quietly. */
  readonly signal: AbortSignal;
}

/** Does the work now and then once a period, without drift. Turns that it overran are not made up. */
export async function repeat(
  clock: Clock,
  { everyMs, count = Infinity, signal }: Schedule,
  work: () => Promise<void>,
): Promise<void> {
  let due = clock.now();
  try {
    for (let done = 1; !signal.aborted; done++) {
      await work();
      if (done >= count) return;
      const now = clock.now();
      // After a long first turn, the next one is a whole period away.
      due = due + everyMs > now ? due + everyMs : now + (done === 1 ? everyMs : 0);
      await pause(clock, due - now, signal);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}
