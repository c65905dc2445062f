import type { Cancel, Clock, Tick } from '../../mibs/time/clock.ts';
import { VirtualClock } from '../../mibs/time/virtual-clock.ts';
import { Agent, type AgentOptions, type Reply } from '../agent.ts';
import type { Device } from '../devices/device.ts';
import type { Origin } from '../security/origin.ts';

// Thousands of emulated devices do not fit a processor's cache, and fetching one costs several times its step. So in a
// crowd each takes its steps a second's worth at a time. Only its traps and its event file can tell.

/** A device that nobody has asked for so long is brought up to date. */
const SWEEP_MS = 1000;

interface Ticker {
  readonly periodMs: number;
  readonly tick: Tick;
  due: number;
}

/** Follows another clock, but moves only in `catchUp`. Its timers then see the times that they were set for. */
export class LazyClock extends VirtualClock {
  readonly leader: Clock;
  readonly #origin: number;
  #tickers: readonly Ticker[] = [];

  constructor(leader: Clock) {
    super(leader.wall());
    this.leader = leader;
    this.#origin = Math.ceil(leader.now());
  }

  /** It needs no timer, which would be garbage ten times a second. */
  override every(periodMs: number, tick: Tick): Cancel {
    const ticker = { periodMs, tick, due: this.now() + periodMs };
    this.#tickers = this.#tickers.concat(ticker);
    return () => void (this.#tickers = this.#tickers.filter((each) => each !== ticker));
  }

  catchUp(): void {
    const end = Math.floor(this.leader.now()) - this.#origin;
    while (this.now() < end) {
      let next = Math.min(end, this.nextTimerAt);
      for (const { due } of this.#tickers) next = Math.min(next, due);
      this.advance(next - this.now());
      for (const ticker of this.#tickers) {
        if (ticker.due > next || !this.#tickers.includes(ticker)) continue;
        ticker.due += ticker.periodMs;
        ticker.tick(0);
      }
    }
  }
}

/** Brings its device up to the present before each request. */
export class LazyAgent extends Agent {
  readonly #clock: LazyClock;
  readonly #stopSweeping: () => void;
  #asked = false;

  constructor(start: () => Device, clock: LazyClock, options?: AgentOptions) {
    super(start, options);
    this.#clock = clock;
    this.#stopSweeping = clock.leader.every(SWEEP_MS, () => {
      if (!this.#asked) clock.catchUp();
      this.#asked = false;
    });
  }

  override receive(message: Uint8Array, origin: Origin, reply: Reply): void {
    this.#asked = true;
    this.#clock.catchUp();
    super.receive(message, origin, reply);
  }

  /** Stops for good, where `stop` may be part of a restart. */
  close(): void {
    this.#stopSweeping();
    this.#clock.catchUp();
    this.stop();
  }
}
