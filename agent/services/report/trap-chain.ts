import { TRAP_HEAD_OCTETS } from '../../../mibs/encoding/trap-data.ts';
import type { Oid } from '../../../mibs/model.ts';
import type { Cancel, Clock } from '../../../host/time/clock.ts';
import { CHAIN_EVENTS, CHAIN_OCTETS } from './limits.ts';

/** An event as it stands in trapData. */
export interface Notice {
  readonly octets: Uint8Array;
  /** Its value was due but could not be read. A receiver can tell that only if nothing follows it. */
  readonly cutShort: boolean;
  readonly sources: readonly Oid[];
}

/** Gathers events into one trap, until it is full or one of them has waited its trapAggregationTime. */
export class TrapChain {
  readonly #clock: Clock;
  readonly #onDue: () => void;
  readonly #notices: Notice[] = [];
  #deadline = Infinity;
  #cancel: Cancel | undefined;
  #due = false;

  constructor(clock: Clock, onDue: () => void) {
    this.#clock = clock;
    this.#onDue = onDue;
  }

  get due(): boolean {
    return this.#due;
  }

  /** Returns how many older events had to make way, because the chain was full and could not be sent. */
  add(notice: Notice, waitMs: number): number {
    if (!this.#hasRoomFor(notice)) this.#fallDue();
    let dropped = 0;
    for (; this.#notices.length > 0 && !this.#hasRoomFor(notice); dropped++) this.#notices.shift();
    this.#notices.push(notice);
    if (waitMs === 0 || notice.cutShort || this.#notices.length === CHAIN_EVENTS) this.#fallDue();
    else if (this.#clock.now() + waitMs < this.#deadline) {
      this.#cancel?.();
      this.#deadline = this.#clock.now() + waitMs;
      this.#cancel = this.#clock.after(waitMs, () => this.#fallDue());
    }
    return dropped;
  }

  /** The events of the next trap. Any that cannot share it stay due. */
  take(): Notice[] {
    const taken = this.#notices.splice(0, this.#notices.findIndex(({ cutShort }) => cutShort) + 1 || Infinity);
    if (this.#notices.length === 0) this.clear();
    return taken;
  }

  clear(): void {
    this.#cancel?.();
    this.#notices.length = 0;
    this.#deadline = Infinity;
    this.#due = false;
  }

  #hasRoomFor(notice: Notice): boolean {
    const size = this.#notices.reduce((sum, { octets }) => sum + octets.length, TRAP_HEAD_OCTETS);
    return this.#notices.length < CHAIN_EVENTS && size + notice.octets.length <= CHAIN_OCTETS;
  }

  #fallDue(): void {
    this.#due = this.#notices.length > 0;
    this.#onDue();
  }
}
