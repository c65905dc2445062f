import { InputError } from '../../codec/errors.ts';
import type { Clock } from '../../host/time/clock.ts';
import { VirtualClock } from '../../host/time/virtual-clock.ts';
import { Agent, type AgentOptions, type Reply } from '../agent.ts';
import type { Device } from '../device/device.ts';
import { Random } from '../emulator/random.ts';
import type { Origin } from '../security/origin.ts';
import { type Faults, faultTable } from './faults.ts';
import { type Hooks, QuirkFilter } from './quirks.ts';
import type { Wire } from './wire.ts';

/** An agent that misbehaves on demand. */
export class FaultyAgent<D extends Device = Device> extends Agent<D> {
  readonly wire: Wire;
  /** Is told of each request that reaches the running device, before that acts on it. */
  onRequest: ((request: Uint8Array, origin: Origin) => void) | undefined;
  readonly #hooks: Hooks;
  readonly #random: Random;
  readonly #quirks: QuirkFilter;
  #faults: Faults | undefined;

  constructor(start: () => D, options: AgentOptions, wire: Wire, seed: number, hooks: Hooks) {
    super(start, options);
    this.wire = wire;
    this.#hooks = hooks;
    // Apart from the traffic's numbers, which have the same seed.
    this.#random = new Random(seed + 2 ** 32);
    this.#quirks = new QuirkFilter(hooks);
  }

  get faults(): Faults {
    return this.#faults ?? {};
  }

  inject(faults: Faults): void {
    const types = faultTable(this.#hooks);
    for (const [name, value] of Object.entries(faults)) {
      const max = types[name] === 'chance' ? 1 : Infinity;
      if (typeof value === 'number' && !(value >= 0 && value <= max)) {
        throw new InputError('bad-fault', `${name} must be ${max === 1 ? 'from 0 to 1' : '0 or more'}, not ${value}`);
      }
    }
    this.#faults = { ...this.#faults, ...faults };
    if ('baud' in faults) this.wire.baud = faults.baud;
    if ('lineNoise' in faults) this.wire.noise = faults.lineNoise ?? 0;
    if ('corruption' in faults) this.wire.corruption = faults.corruption ?? 0;
  }

  heal(): void {
    if (this.faults.baud !== undefined) this.wire.baud = undefined;
    if (this.faults.lineNoise !== undefined) this.wire.noise = 0;
    if (this.faults.corruption !== undefined) this.wire.corruption = 0;
    this.#faults = undefined;
  }

  override receive(message: Uint8Array, origin: Origin, reply: Reply): void {
    const request = new Uint8Array(message);
    this.wire.carryRequest(request.length, () => {
      if (!this.running || this.#loses('loseRequests')) return;
      this.onRequest?.(request, origin);
      const standard = (bytes: Uint8Array): Uint8Array | undefined => this.answer(bytes, origin);
      const answer = this.#faults
        ? this.#quirks.answer(request, standard, this.device, this.#faults)
        : standard(request);
      finishWork(this.device.clock);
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

/** Work that a request leaves for straight afterwards, such as verifying a transaction, takes no time. */
export function finishWork(clock: Clock): void {
  if (clock instanceof VirtualClock) clock.advance(0);
}
