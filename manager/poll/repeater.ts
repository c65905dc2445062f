import type { StmpMessage } from '../../codec/ntcip/stmp.ts';
import { sameOctets } from '../../codec/text/octets.ts';
import type { Session } from '../client/session.ts';
import type { Exchange, Settler } from '../links/exchange.ts';

const UNCHANGED = Symbol('unchanged');

/** One request that is the whole of a poll. */
export interface Routine {
  readonly request: Exchange<StmpMessage>;
  /** When a check falls due, which takes a whole poll. */
  readonly until: number;
}

/** Hears how a repeated request ended. */
export interface RepeatListener {
  /** The reply is, octet for octet, the last one that was trusted. */
  unchanged(): void;
  /** Returns whether the reply is trusted. */
  replied(reply: StmpMessage): boolean;
  failed(reason: unknown): void;
}

/** Sends one STMP get again and again, with no promise, and decodes only a reply that differs from the last. */
export class Repeater implements Exchange<StmpMessage | typeof UNCHANGED>, Settler {
  readonly message: Uint8Array;
  readonly numbering = 'none';
  readonly repeatable = true;
  readonly replyOctets: number;
  readonly #request: Exchange<StmpMessage>;
  readonly #listener: RepeatListener;
  /** With its header, and its guard if it has one, so that to equal it is to pass every check that it passed. */
  #last: Uint8Array | undefined;
  #trusted = false;

  constructor(request: Exchange<StmpMessage>, listener: RepeatListener) {
    this.message = request.message;
    this.replyOctets = request.replyOctets;
    this.#request = request;
    this.#listener = listener;
  }

  /** With `afresh`, even the same reply is decoded. */
  send(session: Session, afresh: boolean): void {
    if (afresh) this.#trusted = false;
    session.dispatch(this, this);
  }

  accept(bytes: Uint8Array): StmpMessage | typeof UNCHANGED | undefined {
    if (this.#trusted && this.#last && sameOctets(bytes, this.#last)) return UNCHANGED;
    const reply = this.#request.accept?.(bytes);
    if (!reply) return undefined;
    this.#trusted = false;
    if (this.#last?.length === bytes.length) this.#last.set(bytes);
    else this.#last = new Uint8Array(bytes);
    return reply;
  }

  measure(pending: Uint8Array): number | undefined {
    return this.#request.measure?.(pending);
  }

  resolve(answer: StmpMessage | typeof UNCHANGED): void {
    if (answer === UNCHANGED) this.#listener.unchanged();
    else this.#trusted = this.#listener.replied(answer);
  }

  reject(reason: unknown): void {
    this.#listener.failed(reason);
  }
}
