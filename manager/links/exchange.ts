import type { Abortable } from './abort.ts';
import { DeviceError } from './errors.ts';
import type { Station } from './station.ts';
import type { OtherPort } from './transport.ts';

/** The order in which waiting requests get a line. */
export const PRIORITIES = ['operator', 'poll', 'background'] as const;
export type Priority = (typeof PRIORITIES)[number];

/** One frame that went out or came in while a request had the line. */
export interface TraceEvent {
  readonly direction: 'sent' | 'received';
  /** Milliseconds since 1970. */
  readonly time: number;
  /** The octets on the link, with PMPP framing where there is any. They hold the community name. */
  readonly frame: Uint8Array;
  /** The SNMP, STMP or SFMP message inside. Empty for a bare PMPP poll and its answer. */
  readonly message: Uint8Array;
  readonly drop?: number;
  /** It was not the answer to the request. */
  readonly discarded?: boolean;
}

/** How a request uses its line. */
export interface Timing {
  /** The wait for an answer, on top of the time that the octets take on a slow line. */
  readonly timeoutMs: number;
  readonly retries: number;
  readonly priority: Priority;
  /** Quiet time on the line before each frame. */
  readonly turnaroundMs: number;
  readonly replyPort: 'same' | 'auto' | 'any';
  readonly replyAddress?: 'same' | 'any';
  readonly pollFrame: 'bare' | 'with-ipi';
  readonly signal?: AbortSignal;
  readonly trace?: (event: TraceEvent) => void;
}

/** A request, and the way to know its answer. */
export interface Exchange<T> {
  /** Empty for a bare PMPP poll. */
  readonly message: Uint8Array;
  /**
   * What ties the reply to the request: a number that no other request in flight has, a number that soon comes round
   * again, or, as in STMP, nothing.
   */
  readonly numbering: 'unique' | 'short' | 'none';
  /** The request-id, or the msgID of SNMPv3. */
  readonly id?: number;
  /** Whether a second copy would be harmless. */
  readonly repeatable: boolean;
  /** Roughly how long the answer will be. */
  readonly replyOctets: number;
  /** The answer, or undefined for a message that is not the answer. Left out when no reply is due. */
  accept?(message: Uint8Array): T | undefined;
  /** What is wrong with a message that `accept` did not take. Undefined if it may be the answer to another request. */
  objection?(message: Uint8Array): string | undefined;
  /** On TCP, the length of an answer that does not state its own, or undefined while too little has come. */
  measure?(pending: Uint8Array): number | undefined;
}

/** Takes the place of a promise. */
export interface Settler {
  resolve(value: unknown): void;
  reject(reason: unknown): void;
}

/** An exchange on its way through a line. */
export class Job implements Abortable {
  readonly exchange: Exchange<unknown>;
  readonly station: Station;
  readonly timing: Timing;
  /** The client that asked. */
  readonly owner: object;
  attempts = 0;
  sent = 0;
  discarded = 0;
  /** What was wrong with the latest reply that could not be used. */
  objection: string | undefined;
  /** A frame failed its check or broke off. That may be noise, so it does not show that the device is up. */
  garbled = false;
  /** The caller has its result. The job may still hold the line until the reply is out of the way. */
  settled = false;
  readonly #settler: Settler;
  readonly #watchers: Set<Abortable> | undefined;

  constructor(
    exchange: Exchange<unknown>,
    station: Station,
    timing: Timing,
    owner: object,
    settler: Settler,
    watchers?: Set<Abortable>,
  ) {
    this.exchange = exchange;
    this.station = station;
    this.timing = timing;
    this.owner = owner;
    this.#settler = settler;
    this.#watchers = watchers?.add(this);
  }

  get mayRetry(): boolean {
    return !this.settled && this.attempts <= this.timing.retries && (this.exchange.repeatable || this.sent === 0);
  }

  /** Whether a datagram from the device's host, but not from the port that was asked, could be the answer. */
  hearsFrom(otherPort: OtherPort, datagrams: boolean): boolean {
    const { replyPort } = this.timing;
    if (datagrams && this.exchange.numbering === 'unique') return replyPort !== 'same';
    return replyPort === 'any' && otherPort === 'alone';
  }

  timedOut(): DeviceError {
    const { name } = this.station;
    if (this.objection) return new DeviceError('bad-reply', `${name} answered, but ${this.objection}`, { heard: true });
    if (this.garbled) {
      const reason = `what came from ${name} was damaged or cut short; check the line and its speed`;
      return new DeviceError('timeout', reason, { heard: true });
    }
    const tries = this.sent > 1 ? `${this.sent} tries of ` : '';
    const others = this.discarded > 0 ? `; ${this.discarded} came that did not match` : '';
    return new DeviceError('timeout', `no answer from ${name} in ${tries}${this.timing.timeoutMs} ms${others}`);
  }

  /** Gives up. A request that went out and must not go twice may have taken effect, and the caller has to know. */
  fail(cause: DeviceError): void {
    if (this.exchange.repeatable || this.sent === 0) return this.abort(cause);
    const advice = 'the write may have taken effect, and was not repeated because that could run a command twice';
    this.abort(new DeviceError('unconfirmed', `${cause.reason}: ${advice}`, { cause }));
  }

  succeed(value: unknown): void {
    if (this.#settle()) this.#settler.resolve(value);
  }

  abort(reason: unknown): void {
    if (this.#settle()) this.#settler.reject(reason);
  }

  /** False if the caller has its result already. */
  #settle(): boolean {
    if (this.settled) return false;
    this.settled = true;
    this.#watchers?.delete(this);
    return true;
  }
}
