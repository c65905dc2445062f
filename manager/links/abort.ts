import type { Clock } from '../../host/time/clock.ts';

export interface Abortable {
  abort(reason: unknown): void;
}

const watchers = new WeakMap<AbortSignal, Set<Abortable>>();

/** The work that ends when a signal aborts. Thousands of requests may share a signal, and it gets one listener. */
export function workOf(signal: AbortSignal): Set<Abortable> {
  const known = watchers.get(signal);
  if (known) return known;
  const work = new Set<Abortable>();
  watchers.set(signal, work);
  signal.addEventListener('abort', () => work.forEach((each) => each.abort(signal.reason)), { once: true });
  return work;
}

/** As `Clock.sleep`, for a signal that many may share. */
export function pause(clock: Clock, delayMs: number, signal?: AbortSignal): Promise<void> {
  if (!signal) return clock.sleep(delayMs);
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const sleeper: Abortable = {
      abort(reason) {
        cancel();
        reject(reason);
      },
    };
    const cancel = clock.after(delayMs, () => {
      workOf(signal).delete(sleeper);
      resolve();
    });
    workOf(signal).add(sleeper);
  });
}
