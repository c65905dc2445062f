import { messageOf } from '../../../codec/errors.ts';
import type { Clock } from '../../../host/time/clock.ts';
import type { Log } from '../../log.ts';
import { type SignalBackend, SignalInputs, type SignalOutputs } from './backend.ts';
import { STEP_MS } from './capacity.ts';

/** A call that takes longer has hung. */
const DEADLINE_MS = 1000;

/** How long a backend that failed must work before the signal starts up again. */
const PROBATION_MS = 5000;

const HEARTBEAT_MS = 1000;

/** The ordinary unevenness of timers, which does not count as a stall. */
const JITTER_MS = 20;

/** The calls to one method of the backend. */
class Calls {
  /** When the call that has not yet settled began. */
  #pendingSince: number | undefined;
  failed = false;
  #lastFailure = 0;
  #attempt = 0;
  readonly #name: string;
  readonly #clock: Clock;
  readonly #log: Log;

  constructor(name: string, clock: Clock, log: Log) {
    this.#name = name;
    this.#clock = clock;
    this.#log = log;
  }

  /** Whether a call may be made. One that has hung is given up, and its outcome ignored. */
  isFree(now: number): boolean {
    if (this.#pendingSince === undefined) return true;
    if (now - this.#pendingSince < DEADLINE_MS) return false;
    this.#attempt++;
    this.fail(`no answer within ${DEADLINE_MS} ms`);
    return true;
  }

  /** Follows a call to its end, and then calls `done` if it went well. */
  follow(result: void | Promise<void>, now: number, done?: () => void): void {
    if (typeof result?.then !== 'function') return this.#succeed(now, done);
    const attempt = ++this.#attempt;
    this.#pendingSince = now;
    result.then(
      () => attempt === this.#attempt && this.#succeed(now, done),
      (error: unknown) => attempt === this.#attempt && this.fail(messageOf(error)),
    );
  }

  fail(reason: string): void {
    if (!this.failed) this.#log.error(`the backend failed to ${this.#name}, so the signal goes to flash: ${reason}`);
    this.#pendingSince = undefined;
    this.failed = true;
    this.#lastFailure = this.#clock.now();
  }

  #succeed(began: number, done?: () => void): void {
    this.#pendingSince = undefined;
    done?.();
    if (!this.failed || began - this.#lastFailure < PROBATION_MS) return;
    this.failed = false;
    this.#log.info(`the backend can ${this.#name} again`);
  }
}

/** Stands between the controller and its backend: it contains the backend's faults and keeps steps in real time. */
export class Cabinet {
  readonly inputs = new SignalInputs();
  readonly #backend: SignalBackend;
  readonly #clock: Clock;
  readonly #reads: Calls;
  readonly #writes: Calls;
  #written: SignalOutputs | undefined;
  #writtenAt = -Infinity;
  #nextStepAt = -Infinity;

  constructor(backend: SignalBackend, clock: Clock, log: Log) {
    this.#backend = backend;
    this.#clock = clock;
    this.#reads = new Calls('read inputs', clock, log);
    this.#writes = new Calls('write outputs', clock, log);
  }

  get inputsFailed(): boolean {
    return this.#reads.failed;
  }

  get outputsFailed(): boolean {
    return this.#writes.failed;
  }

  /**
   * Whether the controller may take a step. Intervals are counted in steps, so once the lamps have changed, steps may
   * come no faster than real time from that moment. Otherwise the burst after a stall would race through a yellow.
   */
  admitStep(now: number): boolean {
    if (now < this.#nextStepAt || !this.#writes.isFree(now)) return false;
    this.#nextStepAt += STEP_MS;
    return true;
  }

  read(now: number): void {
    if (!this.#reads.isFree(now)) return;
    try {
      this.#reads.follow(this.#backend.read(this.inputs), now);
    } catch (error) {
      this.#reads.fail(messageOf(error));
    }
  }

  /** `outputs` must be a new object whenever it differs from the last. */
  write(outputs: SignalOutputs, now: number): void {
    const last = this.#written;
    const beginsInterval =
      outputs.greens !== last?.greens ||
      outputs.yellows !== last.yellows ||
      outputs.flash !== last.flash ||
      outputs.flashing !== last.flashing;
    if (outputs === last && !this.#writes.failed && now - this.#writtenAt < HEARTBEAT_MS - JITTER_MS) return;
    this.#written = outputs;
    this.#writtenAt = now;
    try {
      this.#writes.follow(this.#backend.write(outputs), now, beginsInterval ? this.#pace : undefined);
    } catch (error) {
      this.#writes.fail(messageOf(error));
    }
  }

  readonly #pace = (): void => {
    this.#nextStepAt = this.#clock.now() + STEP_MS - JITTER_MS;
  };
}
