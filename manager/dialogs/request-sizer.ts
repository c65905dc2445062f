import type { Session } from '../client/session.ts';

/** So many NTCIP objects and their values fit the 484 octets that every agent takes (RFC 1157 4). */
const WIDEST = 12;
/** These cross a 1200 bit/s line and come back within the default timeout. */
const FIRST = 3;
/** A tooBig may have come of one long string, so a wider request is tried again after so many narrow ones. */
const HOLD_AFTER_REFUSAL = 50;
/** Shares of the timeout. A request of twice the size takes at most twice as long. */
const QUICK = 0.4;
const SLOW = 0.8;
const SLOW_REPLIES_TO_BE_SURE = 10;

/** How many objects to put in a request: as many as the device takes, and a line of unknown speed carries in time. */
export class RequestSizer {
  value: number;
  readonly #session: Session;
  readonly #timeoutMs: number;
  #hold = 0;
  #slowReplies = 0;

  constructor(session: Session) {
    const { address } = session.peer.link;
    // The timeout already allows for a line of known speed.
    const speedIsKnown = 'baud' in address && address.baud !== undefined;
    this.#session = session;
    this.#timeoutMs = speedIsKnown ? Infinity : session.timing.timeoutMs;
    this.value = Math.min(FIRST, session.peer.batchSize);
  }

  refused(count: number): void {
    this.value = Math.ceil(count / 2);
    this.#hold = HOLD_AFTER_REFUSAL;
  }

  answered(roundTripMs: number): void {
    const { peer } = this.#session;
    const quick = roundTripMs < QUICK * this.#timeoutMs;
    if (quick && --this.#hold < 0) this.value = Math.min(2 * this.value, WIDEST, peer.batchSize);
    if (roundTripMs > SLOW * this.#timeoutMs) this.value = Math.max(1, this.value - 1);
    this.#slowReplies = quick ? 0 : this.#slowReplies + 1;
    // The client's other requests have to cross the same line.
    if (this.#slowReplies >= SLOW_REPLIES_TO_BE_SURE) peer.batchSize = this.value;
  }
}
