import { InputError } from '../../codec/errors.ts';
import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { decodeSfmp, encodeSfmp, type SfmpMessage } from '../../codec/ntcip/sfmp.ts';
import type { BulkPdu, PlainPdu } from '../../codec/ntcip/snmp/message.ts';
import { decodeStmp, encodeStmp, type StmpMessage } from '../../codec/ntcip/stmp.ts';
import { sameOctets } from '../../codec/text/octets.ts';
import { pause } from '../links/abort.ts';
import type { Exchange, TraceEvent } from '../links/exchange.ts';
import { OUT_OF_STEP } from '../links/line.ts';
import type { Session } from './session.ts';
import { nextRequestId, probe, replyOctetsFor } from './snmp.ts';

/** A reply exactly as it came, error or not, with all that crossed the link for it. */
export interface RawResult<T> {
  readonly reply: T;
  readonly frames: readonly TraceEvent[];
  /** From the last frame sent to the reply. */
  readonly roundTripMs: number;
}

export type RawPdu =
  (Pick<PlainPdu, 'type' | 'varbinds'> & Partial<PlainPdu>) | (Omit<BulkPdu, 'requestId'> & Partial<BulkPdu>);

/** Finds the end of a reply in a TCP stream: its length, or undefined while too little has come. */
export type Measure = NonNullable<Exchange<unknown>['measure']>;

const STMP_REPLY_OCTETS = 32;

/** Messages as they are, with no MIB, splitting or mending. Only reads are repeated. */
export class RawClient {
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  /** Sends any PDU under the client's community or user. A reply needs only to carry the request-id. */
  snmp(request: RawPdu): Promise<RawResult<PlainPdu>> {
    return this.#record((session) => {
      const requestId = request.requestId ?? nextRequestId(session.peer);
      return session.peer.envelope(session, {
        pdu:
          request.type === 'get-bulk'
            ? { ...request, requestId }
            : { errorStatus: 0, errorIndex: 0, ...request, requestId },
        repeatable: request.type.startsWith('get'),
        replyOctets: replyOctetsFor(request.varbinds.length),
        exact: request.requestId !== undefined,
        matches: () => true,
      });
    });
  }

  /** The reply to `set-no-reply` is undefined. */
  stmp(request: StmpMessage): Promise<RawResult<StmpMessage | undefined>> {
    return this.#record((session) => exchangeStmp(session, stmpExchange(request, request.type.startsWith('get'))));
  }

  /** The community and request number are filled in unless given. The reply to `set-no-reply` is undefined. */
  sfmp(request: SfmpMessage): Promise<RawResult<SfmpMessage | undefined>> {
    return this.#record((session) => exchangeSfmp(session, request, request.type === 'get'));
  }

  /** Sends any octets, once, and gives the first message that `accept` takes. Matching is left to the caller. */
  bytes(message: Uint8Array, accept: (reply: Uint8Array) => boolean = () => true): Promise<RawResult<Uint8Array>> {
    if (message.length === 0) return Promise.reject(new InputError('bad-value', 'there is nothing to send'));
    const wanted = (reply: Uint8Array): boolean => reply.length > 0 && !sameOctets(reply, message) && accept(reply);
    return this.#record((session) =>
      session.exchange({
        message,
        numbering: 'short',
        repeatable: false,
        replyOctets: message.length,
        accept: (reply) => (wanted(reply) ? reply : undefined),
      }),
    );
  }

  async #record<T>(work: (session: Session) => Promise<T>): Promise<RawResult<T>> {
    const { peer, timing } = this.#session;
    const frames: TraceEvent[] = [];
    let sentAt = 0;
    let roundTripMs = 0;
    const trace = (event: TraceEvent): void => {
      if (event.direction === 'sent') sentAt = peer.clock.now();
      else roundTripMs = peer.clock.now() - sentAt;
      frames.push(event);
      timing.trace?.(event);
    };
    const reply = await work(this.#session.with({ trace }));
    return { reply, frames, roundTripMs };
  }
}

export function stmpExchange(
  request: StmpMessage,
  repeatable: boolean,
  replyOctets = STMP_REPLY_OCTETS,
  measure?: Measure,
): Exchange<StmpMessage> {
  const accept = (bytes: Uint8Array): StmpMessage | undefined => {
    const reply = decodeOrNothing(decodeStmp, bytes);
    return reply && answers(reply, request) ? reply : undefined;
  };
  const message = encodeStmp(request);
  return {
    message,
    numbering: request.type === 'set-no-reply' ? 'short' : 'none',
    repeatable,
    replyOctets,
    accept: request.type === 'set-no-reply' ? undefined : accept,
    measure,
  };
}

/** STMP has no request number, so no request goes out while the reply to an earlier one may still be on its way. */
export function exchangeStmp<T>(session: Session, exchange: Exchange<T>): Promise<T> {
  return session.exchange(exchange).catch(async (error: unknown) => {
    if (error !== OUT_OF_STEP) throw error;
    const { clock, link } = session.peer;
    const quietMs = link.station.quietAt - clock.now();
    if (quietMs > 0) await pause(clock, Math.ceil(quietMs), session.timing.signal);
    if (link.station.needsFence) await probe(session);
    return exchangeStmp(session, exchange);
  });
}

function answers(reply: StmpMessage, request: StmpMessage): boolean {
  const next = request.type === 'get-next';
  // Devices older than NTCIP 1103 leave the number out of an error.
  if (reply.type === 'error')
    return reply.object === 0 || (next ? reply.object >= request.object : reply.object === request.object);
  if (request.type === 'set') return reply.type === 'set-response' && reply.object === request.object;
  return reply.type === 'get-response' && (next ? reply.object >= request.object : reply.object === request.object);
}

export function exchangeSfmp(
  session: Session,
  request: SfmpMessage,
  repeatable: boolean,
  measure?: Measure,
): Promise<SfmpMessage | undefined> {
  const { community, link } = session.peer;
  const requestNumber = request.requestNumber ?? link.station.nextNumber() % 256;
  const success = request.type === 'get' ? 'get-response' : 'set-response';
  const accept = (bytes: Uint8Array): SfmpMessage | undefined => {
    const reply = protocolOf(bytes) === 'sfmp' ? decodeOrNothing(decodeSfmp, bytes) : undefined;
    if (reply?.requestNumber !== requestNumber || (reply.oid ?? request.oid) !== request.oid) return undefined;
    return reply.type === success || reply.type === 'error' ? reply : undefined;
  };
  return session.exchange({
    message: encodeSfmp({ community, ...request, requestNumber }),
    numbering: 'short',
    repeatable,
    replyOctets: STMP_REPLY_OCTETS,
    accept: request.type === 'set-no-reply' ? undefined : accept,
    measure,
  });
}

function decodeOrNothing<T>(decode: (bytes: Uint8Array) => T, bytes: Uint8Array): T | undefined {
  try {
    return decode(bytes);
  } catch {
    return undefined;
  }
}
