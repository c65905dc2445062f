import { formatEndpoint, type Endpoint } from '../../../../decode/model.ts';
import { Judge, type Limits, stepsBetween } from './judge.ts';
import type { Reading } from './reading.ts';

/** More senders than this are passed over, since anyone can send a datagram. */
export const MAX_STREAMS = 10_000;

/** The messages of one intersection. */
export interface Stream {
  readonly name: string;
  readonly judge: Judge;
  /** Whether two messages in a row have come from one port. */
  steady: boolean;
}

/** Tells senders apart: J2735 by host and intersection, and the push, which names no intersection, by host and port. */
export class Streams {
  readonly all: Stream[] = [];
  readonly #limits: Limits;
  readonly #byKey = new Map<string, Stream>();
  /** For a host that has one push, the key that it last came under. */
  readonly #only = new Map<string, string | undefined>();

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  of(reading: Reading, from: Endpoint, arrival: number): Stream | undefined {
    const { host } = from;
    const pushed = reading.format === 'tscbm';
    const key = pushed ? formatEndpoint(from) : `${host} intersection ${reading.intersection}`;
    const known = this.#byKey.get(key);
    if (known) return Object.assign(known, { steady: true });
    let stream = pushed ? this.#movedFrom(this.#only.get(host), reading, arrival) : undefined;
    if (!stream && this.all.length >= MAX_STREAMS) return undefined;
    if (pushed) this.#only.set(host, stream || !this.#only.has(host) ? key : undefined);
    if (!stream) this.all.push((stream = { name: key, judge: new Judge(this.#limits), steady: false }));
    this.#byKey.set(key, stream);
    return stream;
  }

  /** A controller takes a new port when it restarts, and some take one for every message. */
  #movedFrom(key: string | undefined, reading: Reading, arrival: number): Stream | undefined {
    const stream = key === undefined ? undefined : this.#byKey.get(key);
    const last = stream?.judge.last;
    if (key === undefined || !stream || !last) return undefined;
    const waited = arrival - last.arrival;
    const follows = !stream.steady && waited >= 50 && stepsBetween(last.reading, reading) !== 0;
    if (!follows && waited <= this.#limits.gapMs) return undefined;
    this.#byKey.delete(key);
    return stream;
  }
}
