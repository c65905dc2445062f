import { trapControl } from '../../mibs/generated/ntcip1103.ts';
import type { Cancel, Clock, Tick } from '../../host/time/clock.ts';
import { VirtualClock } from '../../host/time/virtual-clock.ts';
import { Agent, type AgentOptions, type Reply } from '../agent.ts';
import type { Device } from '../device/device.ts';
import type { Origin } from '../security/origin.ts';

// Thousands of emulated devices do not fit a processor's cache, and fetching one costs several times its step. So in a
// crowd each takes its steps a second's worth at a time. Only its event file can tell.

/** A device that nobody has asked for so long is brought up to date. */
const SWEEP_MS = 1000;
/** The same while it may send traps. In a longer burst a trap would time out before it could be acknowledged. */
const TRAP_SWEEP_MS = 100;
/** Older steps are dropped. Making up all of a stall, for every device, would be a stall of its own. */
const MAX_LAG_MS = 5000;
/** A smaller difference from the leader's time of day is only the noise of reading two clocks. */
const WALL_NOISE_MS = 50;

interface Ticker {
  readonly periodMs: number;
  readonly tick: Tick;
  due: number;
}

/** Follows another clock, but moves only in `catchUp`. Its timers then see the times that they were set for. */
export class LazyClock extends VirtualClock {
  readonly leader: Clock;
  readonly #origin: number;
  #wallStepMs = 0;
  #tickers: readonly Ticker[] = [];

  constructor(leader: Clock) {
    super(leader.wall());
    this.leader = leader;
    this.#origin = Math.ceil(leader.now());
  }

  override wall(): number {
    return super.wall() + this.#wallStepMs;
  }

  /** It needs no timer, which would be garbage ten times a second. */
  override every(periodMs: number, tick: Tick): Cancel {
    const ticker = { periodMs, tick, due: this.now() + periodMs };
    this.#tickers = this.#tickers.concat(ticker);
    return () => void (this.#tickers = this.#tickers.filter((each) => each !== ticker));
  }

  /** What a timer or a tick throws is thrown from a timer of the leader's, and holds nothing up. */
  catchUp(): void {
    const end = Math.floor(this.leader.now()) - this.#origin;
    const wallErrorMs = this.leader.wall() - (this.wall() + end - this.now());
    if (Math.abs(wallErrorMs) > WALL_NOISE_MS) this.#wallStepMs += wallErrorMs;
    for (const ticker of this.#tickers) {
      const excessMs = end - MAX_LAG_MS - ticker.due;
      if (excessMs > 0) ticker.due += Math.ceil(excessMs / ticker.periodMs) * ticker.periodMs;
    }
    while (this.now() < end) {
      try {
        this.#stepTowards(end);
      } catch (error) {
        this.#throwLater(error);
      }
    }
  }

  #stepTowards(end: number): void {
    let next = Math.min(end, this.nextTimerAt);
    for (const { due } of this.#tickers) next = Math.min(next, due);
    this.advance(next - this.now());
    for (const ticker of this.#tickers) {
      if (ticker.due > next || !this.#tickers.includes(ticker)) continue;
      ticker.due += ticker.periodMs;
      ticker.tick(0);
    }
  }

  #throwLater(error: unknown): void {
    this.leader.after(0, () => {
      throw error;
    });
  }
}

/** Brings its device up to the present before each request. */
export class LazyAgent extends Agent {
  readonly #clock: LazyClock;
  #sweep: { readonly periodMs: number; readonly cancel: Cancel } | undefined;
  #asked = false;

  constructor(start: () => Device, clock: LazyClock, options?: AgentOptions) {
    super(start, options);
    this.#clock = clock;
    this.#pace();
  }

  override receive(message: Uint8Array, origin: Origin, reply: Reply): void {
    this.#asked = true;
    this.#clock.catchUp();
    super.receive(message, origin, reply);
    this.#pace();
  }

  /** Stops for good, where `stop` may be part of a restart. */
  close(): void {
    this.#sweep?.cancel();
    this.#clock.catchUp();
    this.stop();
  }

  #pace(): void {
    const periodMs = this.device.values.get(trapControl) === 1 ? TRAP_SWEEP_MS : SWEEP_MS;
    if (periodMs === this.#sweep?.periodMs) return;
    this.#sweep?.cancel();
    const cancel = this.#clock.leader.every(periodMs, () => {
      if (!this.#asked) this.#clock.catchUp();
      this.#asked = false;
    });
    this.#sweep = { periodMs, cancel };
  }
}
