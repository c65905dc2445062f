import { messageOf } from '../../codec/errors.ts';
import type { Cancel } from '../../host/time/clock.ts';
import type { Device } from './device.ts';

const PATIENCE_MS = 5000;

/** Makes one kind of call to a backend that may throw, reject or never answer. One call is out at a time. */
export class Watchdog {
  /** The latest call failed or was given up. The next one that succeeds clears it. */
  failed = false;
  /** How many calls were given up. */
  timeouts = 0;
  readonly #device: Device;
  readonly #task: string;
  readonly #patienceMs: number;
  #cancelTimer: Cancel | undefined;
  #stopped = false;

  /** `task` names the call for the log, as in `reading the sensors`. */
  constructor(device: Device, task: string, patienceMs = PATIENCE_MS) {
    this.#device = device;
    this.#task = task;
    this.#patienceMs = patienceMs;
    device.onStop(() => {
      this.#stopped = true;
      this.#release();
    });
  }

  get busy(): boolean {
    return this.#cancelTimer !== undefined;
  }

  /** Does nothing while busy. `take` may throw to reject a malformed answer; `after` runs whatever the outcome. */
  run<T>(call: () => T | PromiseLike<T>, take?: (answer: T) => void, after?: () => void): void {
    if (this.busy || this.#stopped) return;
    const settle = (outcome: () => T): void => {
      this.#release();
      try {
        const answer = outcome();
        take?.(answer);
        this.#succeed();
      } catch (error) {
        this.#fail(error);
      }
      after?.();
    };
    let answer: T | PromiseLike<T>;
    try {
      answer = call();
    } catch (error) {
      return settle(rethrow(error));
    }
    if (isPending(answer)) this.#wait(answer, settle);
    else settle(() => answer as T);
  }

  #wait<T>(answer: PromiseLike<T>, settle: (outcome: () => T) => void): void {
    const timer = this.#device.clock.after(this.#patienceMs, () => {
      this.timeouts++;
      settle(rethrow(new Error(`no answer in ${this.#patienceMs / 1000} s`)));
    });
    this.#cancelTimer = timer;
    // An answer that comes after its call was given up is stale.
    const settleIfAwaited = (outcome: () => T): void => {
      if (this.#cancelTimer === timer) settle(outcome);
    };
    answer.then(
      (value) => settleIfAwaited(() => value),
      (error: unknown) => settleIfAwaited(rethrow(error)),
    );
  }

  #release(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
  }

  #succeed(): void {
    if (this.failed) this.#device.log.info(`${this.#task} works again`);
    this.failed = false;
  }

  #fail(error: unknown): void {
    if (!this.failed) this.#device.log.error(`${this.#task} failed: ${messageOf(error)}`);
    this.failed = true;
  }
}

function isPending<T>(answer: T | PromiseLike<T>): answer is PromiseLike<T> {
  return typeof (answer as Partial<PromiseLike<T>> | undefined)?.then === 'function';
}

function rethrow(error: unknown): () => never {
  return () => {
    throw error;
  };
}
