import { InputError } from '../../../../codec/errors.ts';
import type { Clock } from '../../../../host/time/clock.ts';
import type { SignalOutputs } from '../backend.ts';
import { SignalEmulator } from '../emulator/emulator.ts';
import type { NemaProgram } from './program.ts';
import { Heads } from './wiring.ts';

/** The backend of one signal: an emulated cabinet whose traffic is SUMO's. A test can still work its inputs. */
export class Intersection extends SignalEmulator {
  readonly id: string;
  readonly #heads: Heads;
  /** The channels that flash yellow, which are dark half of the time. */
  #flashYellows = 0;
  /** The channels whose yellow has ended since a green last began. The outputs say no more of a red clearance. */
  #clearing = 0;
  #shown: SignalOutputs | undefined;
  #state = '';

  constructor(program: NemaProgram, clock: Clock) {
    super({ clock, traffic: 'none' });
    this.id = program.id;
    this.#heads = new Heads(program);
  }

  override write(outputs: SignalOutputs): void {
    const last = this.outputs;
    this.#clearing = outputs.greens & ~last.greens ? 0 : this.#clearing | (last.yellows & ~outputs.yellows);
    super.write(outputs);
    this.#flashYellows = outputs.flash ? (this.#flashYellows | outputs.yellows) & ~outputs.reds : 0;
  }

  /** The state of SUMO's links, if it has changed since it was last taken. */
  takeState(): string | undefined {
    const { outputs } = this;
    if (outputs === this.#shown) return undefined;
    this.#shown = outputs;
    const state = outputs.flash ? this.#heads.flash(this.#flashYellows) : this.#heads.show(outputs, this.#clearing);
    return state === this.#state ? undefined : (this.#state = state);
  }

  /** Empties the detectors, before SUMO says which are occupied. */
  vacate(): void {
    this.simulatedLow = this.simulatedHigh = 0;
  }

  occupy(detector: number): void {
    if (detector <= 32) this.simulatedLow |= 1 << (detector - 1);
    else this.simulatedHigh |= 1 << (detector - 33);
  }

  override queue(): never {
    throw new InputError('bad-option', "the traffic is SUMO's; its queues are in SUMO's outputs");
  }

  override setVolume(): never {
    throw new InputError('bad-option', "the traffic is SUMO's; change it in the route files");
  }
}
