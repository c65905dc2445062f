import { messageOf } from '../../codec/errors.ts';
import { SystemClock, systemClock } from '../../host/time/clock.ts';
import { ManualClock } from '../emulator/manual-clock.ts';
import type { Simulation, SimulationRun } from '../kinds/entry.ts';
import type { Log } from '../log.ts';
import { throttled } from '../security/throttle.ts';

/** How far the devices' clock moves at a time when it follows the system's. */
const SLICE_MS = 100;

/** A running simulation, and the clock that it shares with the devices. */
export class Simulator {
  readonly run: SimulationRun;
  readonly clock: ManualClock;
  readonly #halt = new AbortController();

  private constructor(run: SimulationRun, log: Log) {
    const report = throttled(systemClock, (message) => log.error(message));
    this.run = run;
    this.clock = new ManualClock((error) => report(messageOf(error)), run.startsAt);
    this.clock.stepper = run;
  }

  static async open(simulation: Simulation, log: Log): Promise<Simulator> {
    return new Simulator(await simulation.open(log), log);
  }

  /**
   * Moves the clock at `speed`, which may be Infinity, or without one leaves that to the control port. It settles
   * when the simulation ends or is halted, and rejects if it fails.
   */
  async drive(speed: number | undefined): Promise<void> {
    const { signal } = this.#halt;
    this.clock.runsByItself = speed !== undefined;
    const ended = this.run.ended.then(() => this.halt());
    const moving = speed === undefined ? ended : this.#move(speed, signal);
    await Promise.race([ended, moving]).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
  }

  halt(): void {
    this.#halt.abort();
  }

  async #move(speed: number, signal: AbortSignal): Promise<void> {
    const { clock, run } = this;
    const pace = speed === Infinity ? undefined : new SystemClock(speed);
    while (!signal.aborted) {
      const next = (Math.floor(clock.now() / run.stepMs) + 1) * run.stepMs;
      do {
        const until = pace ? Math.min(next, clock.now() + SLICE_MS) : next;
        if (pace && pace.now() < until) await pace.sleep(until - pace.now(), signal);
        clock.advance(until - clock.now());
      } while (clock.now() < next);
      // Managers are answered while the simulator takes its step.
      await run.step();
    }
  }
}
