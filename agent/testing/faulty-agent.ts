import { InputError } from '../../codec/errors.ts';
import { Agent, type AgentOptions, type Reply } from '../agent.ts';
import type { Device } from '../device/device.ts';
import type { Random } from '../emulator/random.ts';
import type { Origin } from '../security/origin.ts';
import type { Faults } from './faults.ts';
import { type Hooks, QuirkFilter } from './quirks.ts';
import type { Wire } from './wire.ts';

const CHANCES = ['loss', 'duplication', 'corruption'] as const;

/** An agent that misbehaves on demand. */
export class FaultyAgent<D extends Device = Device> extends Agent<D> {
  readonly wire: Wire;
  /** Runs after each request has been answered. */
  afterRequest: (() => void) | undefined;
  readonly #random: Random;
  readonly #quirks: QuirkFilter;
  #faults: Faults | undefined;

  constructor(start: () => D, options: AgentOptions, wire: Wire, random: Random, hooks: Hooks) {
    super(start, options);
    this.wire = wire;
    this.#random = random;
    this.#quirks = new QuirkFilter(hooks);
  }

  get faults(): Faults {
    return this.#faults ?? {};
  }

  inject(faults: Faults): void {
    for (const [name, value] of Object.entries(faults)) {
      const max = CHANCES.some((chance) => chance === name) ? 1 : Infinity;
      if (typeof value === 'number' && !(value >= 0 && value <= max)) {
        throw new InputError('bad-fault', `${name} must be ${max === 1 ? 'from 0 to 1' : '0 or more'}, not ${value}`);
      }
    }
    this.#faults = { ...this.#faults, ...faults };
    if ('baud' in faults) this.wire.baud = faults.baud;
    if ('corruption' in faults) this.wire.corruption = faults.corruption ?? 0;
  }

  heal(): void {
    if (this.faults.baud !== undefined) this.wire.baud = undefined;
    if (this.faults.corruption !== undefined) this.wire.corruption = 0;
    this.#faults = undefined;
  }

  override receive(message: Uint8Array, origin: Origin, reply: Reply): void {
    const request = new Uint8Array(message);
    this.wire.carryRequest(request.length, () => {
      if (!this.running || this.#loses('loseRequests')) return;
      const standard = (bytes: Uint8Array): Uint8Array | undefined => this.answer(bytes, origin);
      const answer = this.#faults
        ? this.#quirks.answer(request, standard, this.device, this.#faults)
        : standard(request);
      this.afterRequest?.();
      if (!this.#loses('loseReplies')) this.#send(answer && new Uint8Array(answer), reply);
    });
  }

  #send(answer: Uint8Array | undefined, reply: Reply): void {
    const { delayMs = 0, jitterMs = 0, duplication = 0 } = this.faults;
    for (let copies = this.#random.chance(duplication) ? 2 : 1; copies > 0; copies--) {
      this.wire.later(delayMs + jitterMs * this.#random.next(), () => reply(answer));
    }
  }

  #loses(counted: 'loseRequests' | 'loseReplies'): boolean {
    const { [counted]: left = 0, loss = 0 } = this.faults;
    if (left > 0) this.#faults = { ...this.#faults, [counted]: left - 1 };
    return left > 0 || this.#random.chance(loss);
  }
}
