import { InputError } from '../../codec/errors.ts';
import type { Clock } from '../../host/time/clock.ts';
import { type Slot, STATUS } from './table.ts';

export const DEFAULT_OWNER = 'ntcip-kit';

/** A finished poll leaves its definition for the next. With this many of ours in place, the oldest gives way. */
const KEPT = 3;
/** A definition younger than this is taken to be in use. */
const YOUNG_MS = 60_000;

const STAMP = /^(.*) (\d{4}-\d\d-\d\dT[\d:.]+Z) ([\da-z]+)$/;

interface Held extends Slot {
  readonly ageMs: number;
  /** This very poller made it, and not merely one with the same owner name. */
  readonly mine: boolean;
}

/** Signs definitions as `NAME TIME TOKEN`, and decides which slot the next one may take. */
export class Owner {
  readonly #name: string;
  readonly #clock: Clock;
  readonly #token = Math.floor(Math.random() * 36 ** 6).toString(36);
  /** It has lost a definition to somebody. Taking a young one back would start a fight. */
  displaced = false;

  constructor(clock: Clock, name = DEFAULT_OWNER) {
    if (!/^[ -~]{1,64}$/.test(name)) throw new InputError('bad-option', 'an owner is 1 to 64 characters of ASCII');
    this.#name = name;
    this.#clock = clock;
  }

  stamp(): string {
    return `${this.#name} ${new Date(this.#clock.wall()).toISOString()} ${this.#token}`;
  }

  /** A free slot or one of ours, never another owner's. */
  choose(slots: readonly Slot[]): Slot | undefined {
    const ours = slots.flatMap((slot) => this.#held(slot) ?? []).sort((a, b) => b.ageMs - a.ageMs);
    const leftOver = ours.find(({ mine, status, ageMs }) => mine || (status !== STATUS.valid && ageMs > YOUNG_MS));
    if (leftOver) return leftOver;
    // Central systems tend to use the low numbers without looking.
    const free = slots.findLast(({ status }) => status === STATUS.invalid);
    if (free && ours.length < KEPT) return free;
    return ours.find(({ status, ageMs }) => status === STATUS.valid && (!this.displaced || ageMs > YOUNG_MS)) ?? free;
  }

  #held(slot: Slot): Held | undefined {
    const [, name, time, token] = STAMP.exec(slot.owner) ?? [];
    if (name !== this.#name || slot.status === STATUS.invalid) return undefined;
    // Another host's clock may be ahead of ours.
    return { ...slot, ageMs: Math.abs(this.#clock.wall() - Date.parse(time)), mine: token === this.#token };
  }
}
