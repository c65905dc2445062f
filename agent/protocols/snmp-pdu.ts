import { type BulkPdu, ERROR_STATUS, type Pdu, type PlainPdu, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import { Refusal } from '../../mibs/registry/index.ts';
import { misfitOf } from '../../mibs/syntax.ts';
import type { Caller, Engine } from './engine.ts';
import { V1_STATUS } from './error-status.ts';
import { get, getBulk, getNext } from './snmp-read.ts';
import { set, type SetOutcome } from './snmp-set.ts';
import { COUNTER, countersOf } from './statistics.ts';

export type RequestPdu = PlainPdu | BulkPdu;

/** A request with what its message format contributes. */
export interface Exchange extends Caller {
  readonly request: RequestPdu;
  readonly requestSize: number;
  readonly maxReplySize: number;
  /** Puts a response in a message like the request's. */
  wrap(response: PlainPdu): Uint8Array;
  /** Lets the message format decide whether a set is carried out. */
  guardSet?(perform: () => SetOutcome): SetOutcome;
}

export function isRequest(pdu: Pdu): pdu is RequestPdu {
  return pdu.type === 'get' || pdu.type === 'get-next' || pdu.type === 'set' || pdu.type === 'get-bulk';
}

/** Carries out a request of any SNMP version and returns the whole reply. */
export function respond(engine: Engine, exchange: Exchange): Uint8Array {
  engine.heard();
  if (exchange.requestSize > engine.policy.maxPacketSize) return tooBig(engine, exchange);
  try {
    return exchange.request.type === 'set' ? respondToSet(engine, exchange) : respondToRead(engine, exchange);
  } catch (error) {
    if (!(error instanceof Refusal)) engine.fault('an SNMP request', error);
    const { status, index = 0 } = error instanceof Refusal ? error : Refusal.genErr('a fault');
    return refuse(engine, exchange, V1_STATUS[status], index);
  }
}

/** An error response, which repeats the request's bindings. */
export function refuse(engine: Engine, exchange: Exchange, errorStatus: number, errorIndex: number): Uint8Array {
  const reply = wrap(exchange, exchange.request.varbinds, errorStatus, errorIndex);
  return reply.length > exchange.maxReplySize ? tooBig(engine, exchange) : sent(engine, reply, errorStatus);
}

function respondToRead(engine: Engine, exchange: Exchange): Uint8Array {
  const { request, maxReplySize } = exchange;
  let found: Varbind[];
  if (request.type === 'get-bulk') found = getBulk(engine, exchange, request, maxReplySize);
  else found = (request.type === 'get' ? get : getNext)(engine, exchange, request.varbinds);
  let reply = wrapValues(engine, exchange, found);
  if (reply.length > maxReplySize) {
    if (request.type !== 'get-bulk') return tooBig(engine, exchange);
    // A get-bulk is trimmed, if need be to nothing (RFC 3416 4.2.3).
    found = found.slice(0, countThatFits(exchange, found));
    reply = wrap(exchange, found, 0, 0);
  }
  countersOf.snmp(engine.device).add(COUNTER.inTotalReqVars, found.length);
  return sent(engine, reply, 0);
}

function respondToSet(engine: Engine, exchange: Exchange): Uint8Array {
  const { varbinds } = exchange.request;
  // A set whose reply could not be sent is not carried out (RFC 3416 4.2.5).
  const success = wrap(exchange, varbinds, 0, 0);
  if (success.length > exchange.maxReplySize) return tooBig(engine, exchange);
  const perform = (): SetOutcome => set(engine, exchange, varbinds);
  const { errorStatus, errorIndex } = exchange.guardSet?.(perform) ?? perform();
  return errorStatus === 0 ? sent(engine, success, 0) : refuse(engine, exchange, errorStatus, errorIndex);
}

/** A handler may return what its syntax cannot carry, such as NaN. Finding out which is left to the rare failure. */
function wrapValues(engine: Engine, exchange: Exchange, found: readonly Varbind[]): Uint8Array {
  try {
    return wrap(exchange, found, 0, 0);
  } catch (error) {
    const at = found.findIndex(({ oid, value }) => {
      const syntax = engine.resolve(oid)?.entry.object.syntax;
      return syntax && value !== null && misfitOf(syntax, value);
    });
    if (at < 0) throw error;
    engine.readFailed(found[at].oid, error);
    throw Refusal.genErr(`${found[at].oid} has no sound value`, Math.min(at + 1, exchange.request.varbinds.length));
  }
}

function countThatFits(exchange: Exchange, found: readonly Varbind[]): number {
  let fits = 0;
  for (let over = found.length; over - fits > 1;) {
    const middle = (fits + over) >>> 1;
    if (wrap(exchange, found.slice(0, middle), 0, 0).length > exchange.maxReplySize) over = middle;
    else fits = middle;
  }
  return fits;
}

/** SNMPv1 repeats the bindings (RFC 1157 4.1.2) and SNMPv2 does not. Where they do not fit, none beats silence. */
function tooBig(engine: Engine, exchange: Exchange): Uint8Array {
  const status = ERROR_STATUS.tooBig;
  const { protocol, request, requestSize, maxReplySize } = exchange;
  const full = protocol === 'snmpV1' && requestSize <= maxReplySize && wrap(exchange, request.varbinds, status, 0);
  return sent(engine, full && full.length <= maxReplySize ? full : wrap(exchange, [], status, 0), status);
}

function wrap(exchange: Exchange, varbinds: readonly Varbind[], errorStatus: number, errorIndex: number): Uint8Array {
  return exchange.wrap({ type: 'response', requestId: exchange.request.requestId, errorStatus, errorIndex, varbinds });
}

function sent(engine: Engine, reply: Uint8Array, errorStatus: number): Uint8Array {
  countersOf.snmp(engine.device).sent('get-response', errorStatus);
  return reply;
}
