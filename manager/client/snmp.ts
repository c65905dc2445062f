import { SnmpCodec } from '../../codec/ntcip/snmp/codec.ts';
import { type Pdu, SNMP_TAG, type SnmpMessage, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import { isShortened } from '../../codec/ntcip/snmp/pdu.ts';
import { OVERLOOK } from '../../codec/ntcip/snmp/reader.ts';
import { sameOctets } from '../../codec/text/octets.ts';
import type { Oid } from '../../mibs/model.ts';
import type { Exchange } from '../links/exchange.ts';
import { idOf } from '../links/unsolicited.ts';
import type { GetList } from './get-list.ts';
import type { Envelope, Peer, Response, Session, SnmpRequest } from './session.ts';

export const snmpCodec = new SnmpCodec();

/** Ids in this range take four octets and no sign octet, which some devices would strip. */
const FIRST_ID = 0x01000000;
const LAST_ID = 0x7fffffff;
const startId = FIRST_ID + Math.floor(Math.random() * (LAST_ID - FIRST_ID));
let lastId = startId;

/** What a binding adds to a reply, for timing on a slow line. A longer reply is heard out anyway. */
const BINDING_OCTETS = 24;
const HEADER_OCTETS = 48;

/** The first object of any device comes after this. */
export const INTERNET: Oid = '1.3.6.1';

/** A number that no other request of this process has had lately, whatever the device. */
export function uniqueId(): number {
  return (lastId = lastId === LAST_ID ? FIRST_ID : lastId + 1);
}

export function nextRequestId({ quirks: { maxRequestId }, link }: Peer): number {
  return maxRequestId === undefined ? uniqueId() : (link.station.nextNumber() % maxRequestId) + 1;
}

export function replyOctetsFor(bindings: number): number {
  return HEADER_OCTETS + bindings * BINDING_OCTETS;
}

/** SNMPv1 and SNMPv2c. */
export const communityEnvelope: Envelope = (session, request) =>
  session.exchange(communityExchange(session.peer, request));

function communityExchange(peer: Peer, request: SnmpRequest): Exchange<Response> {
  const { version: given, community, quirks, link } = peer;
  const version = given === 'v1' ? 'v1' : 'v2c';
  const accept = (bytes: Uint8Array): Response | undefined => {
    const reply = decodeOrNothing(bytes);
    if (reply?.version !== version || reply.pdu.type !== 'response') return undefined;
    if (!isEcho(reply.pdu.requestId, request) || !request.matches(reply.pdu)) return undefined;
    return !quirks.checkCommunity || sameOctets(reply.community, community) ? reply.pdu : undefined;
  };
  return {
    message: messageOf(version, peer, request),
    numbering: quirks.maxRequestId === undefined ? 'unique' : 'short',
    id: request.pdu.requestId,
    repeatable: request.repeatable,
    replyOctets: request.replyOctets,
    accept: link.station.group && request.pdu.type === 'set' ? undefined : accept,
    objection: (bytes) => {
      const reply = decodeOrNothing(bytes);
      if (!reply) return idOf(bytes) === undefined ? undefined : 'in SNMPv3, which needs a user';
      if (isLate(reply.pdu, request, quirks.maxRequestId)) return undefined;
      if (reply.version !== version) return `in SNMP${reply.version}; try that version`;
      return mismatchOf(reply.pdu, request) ?? 'with another community, which the quirk check-community refuses';
    },
  };
}

function messageOf(version: 'v1' | 'v2c', { community, quirks }: Peer, { pdu, list }: SnmpRequest): Uint8Array {
  const usual = quirks.maxRequestId === undefined ? list : undefined;
  const copy = usual?.again(version, community, pdu.requestId);
  if (copy) return copy;
  const message = snmpCodec.encode({ version, community, pdu });
  usual?.keep(version, community, message);
  return message;
}

function isEcho(id: number, { pdu: { requestId }, exact }: SnmpRequest): boolean {
  return id === requestId || (!exact && isShortened(id, requestId));
}

/** Whether it bears the number of another request that this process may have sent. */
function isLate(pdu: Pdu, request: SnmpRequest, maxRequestId = 0): boolean {
  if (pdu.type === 'trap' || isEcho(pdu.requestId, request)) return false;
  const id = pdu.requestId;
  if (id >= 1 && id <= maxRequestId) return true;
  return lastId >= startId ? id > startId && id <= lastId : id > startId || (id >= FIRST_ID && id <= lastId);
}

/** Why a PDU does not answer a request. The words hold no request-id, so that a fleet sees one lasting fault. */
export function mismatchOf(pdu: Pdu, request: SnmpRequest): string | undefined {
  if (pdu.type !== 'response') return `with a ${pdu.type} message in place of a response`;
  if (!isEcho(pdu.requestId, request)) return 'with another request-id; try the quirk max-request-id=127';
  if (request.matches(pdu)) return undefined;
  const asked = request.pdu.varbinds;
  if (pdu.varbinds.length !== asked.length)
    return `the number of objects in its reply is ${pdu.varbinds.length}, not ${asked.length}`;
  const at = asked.findIndex(({ oid }, i) => oid !== pdu.varbinds[i].oid);
  return `about ${pdu.varbinds.at(at)?.oid} in place of ${asked.at(at)?.oid}`;
}

export function nullBinding({ oid }: { readonly oid: Oid }): Varbind {
  return { oid, tag: SNMP_TAG.NULL, value: null };
}

/** Give the `list` of the bindings only if it will be asked for again, since it then keeps a copy of the message. */
export function snmpGet(session: Session, varbinds: readonly Varbind[], list?: GetList): Promise<Response> {
  return session.peer.envelope(session, getRequest(session.peer, varbinds, list));
}

/** The same get under a community, for a caller that sends it by itself. */
export function getExchange(peer: Peer, list: GetList): Exchange<Response> {
  return communityExchange(peer, getRequest(peer, list.varbinds, list));
}

function getRequest(peer: Peer, varbinds: readonly Varbind[], list?: GetList): SnmpRequest {
  return requestOf(peer, 'get', varbinds, true, (response) => echoes(response, varbinds), list);
}

export function snmpSet(session: Session, varbinds: readonly Varbind[], repeatable: boolean): Promise<Response> {
  const matches = (response: Response): boolean => response.varbinds.length === 0 || echoes(response, varbinds);
  return session.peer.envelope(session, requestOf(session.peer, 'set', varbinds, repeatable, matches));
}

/** Where a get-next finds an instance from: the object itself for a scalar, and otherwise the row before. */
export function justBefore(oid: Oid): Oid {
  return oid.replace(/\.(\d+)$/, (_, arc: string) => (arc === '0' ? '' : `.${Number(arc) - 1}`));
}

export function snmpGetNext(session: Session, oid: Oid): Promise<Response> {
  const matches = (response: Response): boolean => response.errorStatus !== 0 || response.varbinds.length === 1;
  return session.peer.envelope(session, requestOf(session.peer, 'get-next', [nullBinding({ oid })], true, matches));
}

export function snmpGetBulk(session: Session, oid: Oid, maxRepetitions: number): Promise<Response> {
  const requestId = nextRequestId(session.peer);
  return session.peer.envelope(session, {
    pdu: { type: 'get-bulk', requestId, nonRepeaters: 0, maxRepetitions, varbinds: [nullBinding({ oid })] },
    repeatable: true,
    replyOctets: replyOctetsFor(maxRepetitions),
    matches: () => true,
  });
}

/** Shows that the device is alive, and that earlier replies are out of the link. It needs no particular object. */
export async function probe(session: Session): Promise<void> {
  await snmpGetNext(session, INTERNET);
}

function requestOf(
  peer: Peer,
  type: 'get' | 'get-next' | 'set',
  varbinds: readonly Varbind[],
  repeatable: boolean,
  matches: SnmpRequest['matches'],
  list?: GetList,
): SnmpRequest {
  const pdu = { type, requestId: nextRequestId(peer), errorStatus: 0, errorIndex: 0, varbinds };
  return { pdu, repeatable, replyOctets: replyOctetsFor(varbinds.length), matches, list };
}

/** A success has to name the objects that were asked for. An error need not. */
function echoes({ errorStatus, varbinds }: Response, asked: readonly Varbind[]): boolean {
  if (errorStatus !== 0) return true;
  if (varbinds.length !== asked.length) return false;
  for (let i = 0; i < asked.length; i++) if (varbinds[i].oid !== asked[i].oid) return false;
  return true;
}

function decodeOrNothing(bytes: Uint8Array): SnmpMessage | undefined {
  try {
    return snmpCodec.decode(bytes, Infinity, OVERLOOK);
  } catch {
    return undefined;
  }
}
