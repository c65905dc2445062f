export type Cancel = () => void;

/** `lateMs` is how long after its due time a tick runs. Missed ticks are made up in a burst. */
export type Tick = (lateMs: number) => void;

interface Ticker {
  readonly ticks: Set<Tick>;
  cancel: Cancel;
}

/** More callers than this get a further timer, out of step with the first, so that a crowd does not stall the process. */
const TICKS_PER_TIMER = 250;
const MAX_BURST = 200;

/** Multiples of the golden ratio, modulo 1, stay evenly spread however many there are. The first is 0. */
export function evenShare(ordinal: number): number {
  return ((ordinal * (Math.sqrt(5) - 1)) / 2) % 1;
}

/** The source of time for agent and manager alike. Tests pass a `VirtualClock`. */
export abstract class Clock {
  readonly #tickers = new Map<number, Ticker[]>();

  /** Monotonic milliseconds. Intervals use this, so setting the time of day never alters one. */
  abstract now(): number;

  /** The host's time of day, in milliseconds since 1970 UTC. */
  abstract wall(): number;

  abstract after(delayMs: number, action: () => void): Cancel;

  /**
   * Ticks without drift. Callers with the same period share timers, so the first tick may come early. What a tick
   * throws is thrown from a timer of its own, and no caller loses a tick by it.
   */
  every(periodMs: number, tick: Tick): Cancel {
    const tickers = this.#tickers.get(periodMs) ?? [];
    const ticker =
      tickers.find(({ ticks }) => ticks.size < TICKS_PER_TIMER) ??
      this.#startTicker(periodMs, periodMs - Math.floor(periodMs * evenShare(tickers.length)));
    if (ticker.ticks.size === 0) this.#tickers.set(periodMs, [...tickers, ticker]);
    ticker.ticks.add(tick);
    return () => {
      if (!ticker.ticks.delete(tick) || ticker.ticks.size > 0) return;
      ticker.cancel();
      const others = this.#tickers.get(periodMs)?.filter((each) => each !== ticker) ?? [];
      if (others.length > 0) this.#tickers.set(periodMs, others);
      else this.#tickers.delete(periodMs);
    };
  }

  /** Marks work that no timer drives, such as loading a module. A virtual clock stands still for it. */
  untimed<T>(work: Promise<T>): Promise<T> {
    return work;
  }

  /** Rejects with the signal's reason when it aborts. */
  sleep(delayMs: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const abort = (): void => {
        cancel();
        reject(signal?.reason);
      };
      const cancel = this.after(delayMs, () => {
        signal?.removeEventListener('abort', abort);
        resolve();
      });
      signal?.addEventListener('abort', abort, { once: true });
    });
  }

  #startTicker(periodMs: number, firstMs: number): Ticker {
    let due = this.now() + firstMs;
    const run = (): void => {
      // A burst is bounded so that an overloaded process still reads its sockets.
      for (let burst = 0; burst < MAX_BURST && due <= this.now() && ticker.ticks.size > 0; burst++) {
        const lateMs = this.now() - due;
        due += periodMs;
        for (const tick of ticker.ticks) this.#runTick(tick, lateMs);
        if (ticker.ticks.size > MAX_BURST) break;
      }
      if (ticker.ticks.size > 0) ticker.cancel = this.after(due - this.now(), run);
    };
    const ticker = { ticks: new Set<Tick>(), cancel: this.after(firstMs, run) };
    return ticker;
  }

  #runTick(tick: Tick, lateMs: number): void {
    try {
      tick(lateMs);
    } catch (error) {
      this.after(0, () => {
        throw error;
      });
    }
  }
}

/** Real milliseconds from some moment. `performance.now` would do, but loading it takes a thirtieth of an agent's start. */
export function monotonicMs(): number {
  const time = process.hrtime();
  return time[0] * 1000 + time[1] / 1e6;
}

/** The longest delay that `setTimeout` honours. */
const MAX_TIMEOUT_MS = 0x7fffffff;

/** Real time, or real time run `speed` times faster. */
export class SystemClock extends Clock {
  readonly #speed: number;
  readonly #origin = monotonicMs();

  constructor(speed = 1) {
    super();
    this.#speed = speed;
  }

  now(): number {
    return (monotonicMs() - this.#origin) * this.#speed;
  }

  wall(): number {
    return this.#speed === 1 ? Date.now() : Date.now() + Math.floor(this.now() * (1 - 1 / this.#speed));
  }

  after(delayMs: number, action: () => void): Cancel {
    let timer: ReturnType<typeof setTimeout>;
    const wait = (ms: number): void => {
      timer =
        ms > MAX_TIMEOUT_MS ? setTimeout(wait, MAX_TIMEOUT_MS, ms - MAX_TIMEOUT_MS) : setTimeout(action, Math.ceil(ms));
    };
    wait(Math.max(0, delayMs / this.#speed));
    return () => clearTimeout(timer);
  }
}

export const systemClock: Clock = new SystemClock();
