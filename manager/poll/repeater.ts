import { requestIdAt } from '../../codec/ntcip/snmp/codec.ts';
import type { StmpMessage } from '../../codec/ntcip/stmp.ts';
import { sameOctets } from '../../codec/text/octets.ts';
import type { Response, Session } from '../client/session.ts';
import type { Exchange, Settler } from '../links/exchange.ts';

const UNCHANGED = Symbol('unchanged');
const ID_OCTETS = 4;

export type Reply = StmpMessage | Response;

const IDLE: Exchange<Reply> = { message: new Uint8Array(0), numbering: 'none', repeatable: true, replyOctets: 0 };

/** One request that is the whole of a poll. */
export interface Routine {
  readonly protocol: 'stmp' | 'snmp';
  /** The request for one more poll. Two of them differ at most in their request-id. */
  readonly next: () => Exchange<Reply>;
  /** When a check falls due, which takes a whole poll. */
  readonly until: number;
}

/** Hears how a repeated request ended. */
export interface RepeatListener {
  /** The reply is, octet for octet, the last one that was trusted, but for a request-id that is right. */
  unchanged(protocol: Routine['protocol']): void;
  /** Returns whether the reply is trusted. */
  replied(reply: Reply): boolean;
  failed(reason: unknown): void;
}

/** Sends one get again and again, with no promise, and decodes only a reply that differs from the last. */
export class Repeater implements Exchange<Reply | typeof UNCHANGED>, Settler {
  readonly #protocol: Routine['protocol'];
  readonly #next: Routine['next'];
  readonly #listener: RepeatListener;
  /** It is let go between polls, or the collector would have to move each one to the old generation. */
  #request = IDLE;
  /** With its header, and its guard if it has one, so that to equal it is to pass every check that it passed. */
  #last: Buffer | undefined;
  /** Where the request-id stands in that, if it has one. */
  #idAt = 0;
  /** False if the request-id came back cut or padded, so that the next reply cannot be foreseen. */
  #comparable = true;
  #trusted = false;

  constructor({ protocol, next }: Routine, listener: RepeatListener) {
    this.#protocol = protocol;
    this.#next = next;
    this.#listener = listener;
  }

  get message(): Uint8Array {
    return this.#request.message;
  }

  get numbering(): Exchange<Reply>['numbering'] {
    return this.#request.numbering;
  }

  get id(): number | undefined {
    return this.#request.id;
  }

  get repeatable(): boolean {
    return true;
  }

  get replyOctets(): number {
    return this.#request.replyOctets;
  }

  /** With `afresh`, even the same reply is decoded. */
  send(session: Session, afresh: boolean): void {
    const { id } = (this.#request = this.#next());
    if (afresh) this.#trusted = false;
    if (this.#trusted && id !== undefined) this.#last?.writeInt32BE(id, this.#idAt);
    session.dispatch(this, this);
  }

  accept(bytes: Uint8Array): Reply | typeof UNCHANGED | undefined {
    if (this.#trusted && this.#last && sameOctets(bytes, this.#last)) return UNCHANGED;
    const { id } = this.#request;
    const reply = this.#request.accept?.(bytes);
    if (!reply) return undefined;
    this.#trusted = false;
    if (this.#last?.length !== bytes.length) this.#last = Buffer.alloc(bytes.length);
    this.#last.set(bytes);
    if (id === undefined) return reply;
    this.#idAt = requestIdAt(bytes);
    this.#comparable = bytes[this.#idAt - 1] === ID_OCTETS;
    return reply;
  }

  objection(bytes: Uint8Array): string | undefined {
    return this.#request.objection?.(bytes);
  }

  measure(pending: Uint8Array): number | undefined {
    return this.#request.measure ? this.#request.measure(pending) : pending.length;
  }

  resolve(answer: Reply | typeof UNCHANGED): void {
    this.#request = IDLE;
    if (answer === UNCHANGED) this.#listener.unchanged(this.#protocol);
    else this.#trusted = this.#listener.replied(answer) && this.#comparable;
  }

  reject(reason: unknown): void {
    this.#listener.failed(reason);
  }
}
