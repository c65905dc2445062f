import { VirtualClock } from '../../host/time/virtual-clock.ts';

/** Something outside the process, such as a traffic simulator, that moves in step with the devices. */
export interface Stepper {
  readonly stepMs: number;
  /** Called at each multiple of `stepMs`, after the timers due then. The clock stands still until it settles. */
  step(): void | Promise<void>;
}

/** How far the clock goes between looks at whether it should stop. */
const STRIDE_MS = 1000;

/** The clock of `--clock manual`, and of a simulation. */
export class ManualClock extends VirtualClock {
  stepper: Stepper | undefined;
  /** A simulator moves it, so the control port may not. */
  runsByItself = false;
  readonly #onError: (error: unknown) => void;

  /** As on the system's clock, what one device's timer throws is reported and holds up no other. */
  constructor(onError: (error: unknown) => void, start?: number) {
    super(start);
    this.#onError = onError;
  }

  /** Runs the devices and the stepper. It rejects, at the time reached, if the stepper does or `signal` aborts. */
  async run(ms: number, signal?: AbortSignal): Promise<void> {
    const end = this.now() + ms;
    do {
      signal?.throwIfAborted();
      const { stepper } = this;
      const strideMs = stepper?.stepMs ?? STRIDE_MS;
      const next = (Math.floor(this.now() / strideMs) + 1) * strideMs;
      await this.advanceAsync(Math.min(next, end) - this.now());
      if (next <= end) await stepper?.step();
    } while (this.now() < end);
  }

  override after(delayMs: number, action: () => void): () => void {
    return super.after(delayMs, () => {
      try {
        action();
      } catch (error) {
        this.#onError(error);
      }
    });
  }
}
