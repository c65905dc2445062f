export type Cancel = () => void;

/** `lateMs` is how long after its due time a tick runs. Missed ticks are made up in a burst. */
export type Tick = (lateMs: number) => void;

/** The source of time for agent and manager alike. Tests pass a `VirtualClock`. */
export abstract class Clock {
  readonly #tickers = new Map<number, { ticks: Set<Tick>; cancel: Cancel }>();

  /** Monotonic milliseconds. Intervals use this, so setting the time of day never alters one. */
  abstract now(): number;

  /** The host's time of day, in milliseconds since 1970 UTC. */
  abstract wall(): number;

  abstract after(delayMs: number, action: () => void): Cancel;

  /**
   * Ticks without drift. Callers with the same period share one timer, so the first tick may come early. What a tick
   * throws is thrown from a timer of its own, and no caller loses a tick by it.
   */
  every(periodMs: number, tick: Tick): Cancel {
    const ticker = this.#tickers.get(periodMs) ?? this.#startTicker(periodMs);
    ticker.ticks.add(tick);
    return () => {
      if (!ticker.ticks.delete(tick) || ticker.ticks.size > 0) return;
      ticker.cancel();
      this.#tickers.delete(periodMs);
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

  #startTicker(periodMs: number): { ticks: Set<Tick>; cancel: Cancel } {
    let due = this.now() + periodMs;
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
    const ticker = { ticks: new Set<Tick>(), cancel: this.after(periodMs, run) };
    this.#tickers.set(periodMs, ticker);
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

const MAX_BURST = 200;

/** The longest delay that `setTimeout` honours. */
const MAX_TIMEOUT_MS = 0x7fffffff;

/** Real time, or real time run `speed` times faster. */
export class SystemClock extends Clock {
  readonly #speed: number;
  readonly #origin = performance.now();

  constructor(speed = 1) {
    super();
    this.#speed = speed;
  }

  now(): number {
    return (performance.now() - this.#origin) * this.#speed;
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
