import { SnmpCodec, snmpVersionOf } from '../../codec/ntcip/snmp/codec.ts';
import { errorName, type Pdu, SNMP_TAG, type SnmpValue, tagName } from '../../codec/ntcip/snmp/message.ts';
import { OidCache } from '../../codec/ntcip/snmp/oid-cache.ts';
import { isShortened, pduTypeOf } from '../../codec/ntcip/snmp/pdu.ts';
import { type OnFault, OVERLOOK, SEQUENCE, SnmpReader } from '../../codec/ntcip/snmp/reader.ts';
import { SnmpV3Codec } from '../../codec/ntcip/snmp/v3.ts';
import { readOid, readValue } from '../../codec/ntcip/snmp/varbinds.ts';
import { malformed } from '../../codec/ntcip/malformed.ts';
import { describeValue } from '../client/present.ts';
import { notificationName } from '../traps/notification.ts';
import { awaitReply, type Context, deviceOf, settleRequest } from './context.ts';
import { type Request, teaches } from './devices.ts';
import type { Dissection } from './dissection.ts';
import { plural } from './model.ts';
import { addValue } from './values.ts';

/** How much is masked when a message breaks off before its community has been passed. */
const COMMUNITY_REACH = 48;
const MAX_FAULTS_NOTED = 8;
const VERSIONS: Readonly<Record<number, string | undefined>> = { 0: 'v1', 1: 'v2c', 3: 'v3' };
const LEVELS = ['noAuthNoPriv', 'authNoPriv', 'privacy without authentication', 'authPriv'];
/** RFC 3584 3.1 */
const SNMP_TRAPS = '1.3.6.1.6.3.1.1.5';
const ENTERPRISE_SPECIFIC = 6;
const OCTET_STRING = SNMP_TAG['OCTET STRING'];

const codec = new SnmpCodec();
const v3Codec = new SnmpV3Codec();
const oids = new OidCache();

/** The codec judges the message. The walk only lays it out, and reads on past wrong lengths to show what it can. */
export function dissectSnmp(context: Context, message: Uint8Array): void {
  const { out } = context;
  out.protocol = 'snmp';
  out.summary = 'SNMP';
  const pdu = out.attempt(() => decodePdu(message, out));
  const walk = new Walk(context, message);
  out.attempt(() => walk.message());
  const unreadable = pdu?.varbinds.find((each) => each.unreadable)?.unreadable;
  if (unreadable) out.fail(unreadable);
  if (!walk.pastSecrets) out.hide(out.at + 2, Math.min(message.length, out.at + COMMUNITY_REACH));
  out.unread(message.length, pdu ? 'padding' : undefined);
  if (pdu && out.damage === undefined) follow(context, pdu);
}

/** Undefined if it is enciphered. */
function decodePdu(message: Uint8Array, out: Dissection): Pdu | undefined {
  const note: OnFault = ({ reason }) => {
    const text = `not as the standard has it: ${reason}`;
    if (!out.notes.includes(text) && out.notes.length < MAX_FAULTS_NOTED) out.notes.push(text);
  };
  if (snmpVersionOf(message) !== 'v3') return codec.decode(message, Infinity, note).pdu;
  const { level, data } = v3Codec.decode(message, note);
  if (level === 'authPriv') return undefined;
  const start = data.byteOffset - message.byteOffset;
  out.origin += start;
  const scoped = out.attempt(() => v3Codec.decodeScoped(data, Infinity, note));
  out.origin -= start;
  return scoped?.pdu;
}

function follow(context: Context, pdu: Pdu): void {
  if (pdu.type === 'trap' || pdu.type === 'trap-v2') return;
  const id = `snmp ${pdu.requestId}`;
  if (pdu.type !== 'response' && pdu.type !== 'report') {
    return awaitReply(context, id, { writes: pdu.type === 'set' ? pdu.varbinds.filter(teaches) : undefined });
  }
  const request =
    settleRequest(context, id) ?? settleUnsigned(context, pdu.requestId) ?? settleShortened(context, pdu.requestId);
  // Some devices leave the bindings out of the response to a set.
  if (pdu.type === 'response' && pdu.errorStatus === 0) deviceOf(context, false).learn(request?.writes ?? pdu.varbinds);
}

/** Some devices drop the leading zero octet of a request-id, so that 245 comes back as -11. */
function settleUnsigned(context: Context, requestId: number): Request | undefined {
  if (requestId >= 0) return undefined;
  let span = 256;
  while (requestId < -span / 2) span *= 256;
  const request = settleRequest(context, `snmp ${requestId + span}`);
  if (request) context.out.notes.push(`the request-id was ${requestId + span}; the device has dropped its sign octet`);
  return request;
}

function settleShortened(context: Context, requestId: number): Request | undefined {
  for (const key of [...deviceOf(context, false).requests.keys()]) {
    const sent = Number(/ snmp (-?\d+)$/.exec(key)?.[1]);
    const request = isShortened(requestId, sent) ? settleRequest(context, `snmp ${sent}`) : undefined;
    if (!request) continue;
    context.out.notes.push(`the request-id was ${sent}; the device has dropped its high octets`);
    return request;
  }
  return undefined;
}

class Walk {
  pastSecrets = false;
  readonly #context: Context;
  readonly #out: Dissection;
  readonly #reader: SnmpReader;
  readonly #length: number;

  constructor(context: Context, message: Uint8Array) {
    this.#context = context;
    this.#out = context.out;
    this.#reader = new SnmpReader(message, false, OVERLOOK);
    this.#length = message.length;
  }

  message(): void {
    this.#open('message');
    const version = VERSIONS[this.#integer('version', (number) => VERSIONS[number])];
    this.#out.summary = `SNMP${version ?? ''}`;
    if (version === 'v3') return this.#secured();
    this.#out.hideSecret(...this.#octets('community'));
    this.pastSecrets = true;
    this.#pdu();
  }

  /** RFC 3412 6, RFC 3414 2.4 */
  #secured(): void {
    this.#open('msgGlobalData');
    this.#integer('msgID');
    this.#integer('msgMaxSize');
    const [flags = 0] = this.#reader.octets(this.#length, 'msgFlags');
    const level = LEVELS[flags & 3];
    this.#field('msgFlags', flags & 4 ? `${level}, reportable` : level);
    this.#integer('msgSecurityModel', (model) => (model === 3 ? 'USM' : undefined));
    this.#open('msgSecurityParameters', OCTET_STRING);
    this.#open('UsmSecurityParameters');
    this.#octets('msgAuthoritativeEngineID');
    this.#integer('msgAuthoritativeEngineBoots');
    this.#integer('msgAuthoritativeEngineTime');
    this.#out.summary += ` ${level}, user ${describe(this.#octets('msgUserName')[1])},`;
    // With a digest in hand, a password can be guessed at leisure.
    const [end, digest] = this.#octets('msgAuthenticationParameters');
    this.#out.hide(end - digest.length, end);
    this.pastSecrets = true;
    this.#octets('msgPrivacyParameters');
    if (level === 'authPriv') {
      this.#out.summary += ' encrypted';
      return this.#field('encryptedPDU', plural(this.#reader.octets(this.#length, 'encryptedPDU').length, 'octet'));
    }
    this.#open('ScopedPDU');
    this.#octets('contextEngineID');
    this.#octets('contextName');
    this.#pdu();
  }

  #pdu(): void {
    const { bytes, at } = this.#reader;
    const type = pduTypeOf(bytes[at]);
    if (!type) throw malformed('the PDU is of no known type', at);
    this.#out.type = type;
    this.#out.summary += ` ${type}`;
    this.#open('PDU', bytes[at], `${type}, `);
    if (type === 'trap') this.#trapHead();
    else this.#requestHead(type);
    const end = Math.min(this.#open('variable-bindings'), this.#length);
    for (let number = 1; this.#reader.at < end; number++) this.#binding(number);
  }

  #requestHead(type: Pdu['type']): void {
    this.#out.summary += `, request-id ${this.#integer('request-id')}`;
    if (type === 'get-bulk') {
      this.#integer('non-repeaters');
      this.#integer('max-repetitions');
      return;
    }
    const status = this.#integer('error-status', errorName);
    const index = this.#integer('error-index');
    if (status !== 0) this.#out.summary += `, ${errorName(status)} at ${index}`;
  }

  /** RFC 1157 4.1.6 */
  #trapHead(): void {
    const { catalog } = this.#context;
    const enterprise = catalog.identify(readOid(this.#reader, this.#length, oids)).name;
    this.#field('enterprise', enterprise);
    this.#value('agent-addr');
    const standard = (number: number): string | undefined =>
      number >= 0 && number < ENTERPRISE_SPECIFIC
        ? notificationName(`${SNMP_TRAPS}.${number + 1}`, catalog)
        : undefined;
    const generic = this.#integer('generic-trap', (number) => standard(number) ?? 'enterpriseSpecific');
    const specific = this.#integer('specific-trap');
    this.#out.summary += `, ${standard(generic) ?? `${specific} of ${enterprise}`}`;
    this.#value('time-stamp');
  }

  #binding(number: number): void {
    const end = this.#enter('a variable binding', SEQUENCE);
    const oid = readOid(this.#reader, this.#length, oids);
    const { name } = this.#context.catalog.identify(oid);
    this.#field(`binding ${number}`, name === oid ? oid : `${name} (${oid})`);
    const [tag, value] = this.#read();
    if (value !== null) addValue(this.#context, this.#reader.at, oid, value, tag);
    else this.#out.add(this.#reader.at, { name, oid, text: tag === SNMP_TAG.NULL ? undefined : tagName(tag) });
    if (this.#reader.at >= end || end > this.#length) return;
    this.#reader.leave(end, 'a variable binding', SEQUENCE);
    this.#out.unread(this.#reader.at, 'stray octets');
  }

  /** Adds the tag and length of a constructed value, and returns where it claims to end. */
  #open(name: string, tag = SEQUENCE, kind = ''): number {
    const end = this.#enter(name, tag);
    this.#field(name, kind + plural(end - this.#reader.at, 'octet'));
    return end;
  }

  #enter(name: string, tag: number): number {
    const { bytes, at } = this.#reader;
    const header = 2 + (bytes[at + 1] > 0x80 ? bytes[at + 1] & 0x7f : 0);
    return this.#reader.enter(tag, at + header > this.#length ? this.#length : Infinity, name);
  }

  #integer(name: string, labelOf?: (value: number) => string | undefined): number {
    const value = this.#reader.integer(this.#length, name, -Infinity, Infinity);
    const label = labelOf?.(value);
    this.#field(name, label === undefined ? value : `${label} (${value})`);
    return value;
  }

  #octets(name: string): [end: number, octets: Uint8Array] {
    const octets = this.#reader.octets(this.#length, name);
    this.#field(name, describe(octets));
    return [this.#reader.at, octets];
  }

  #value(name: string): void {
    const [tag, value] = this.#read();
    this.#field(name, describe(value, tag));
  }

  #read(): [tag: number, value: SnmpValue] {
    const tag = this.#reader.bytes[this.#reader.at];
    return [tag, readValue(this.#reader, tag, this.#length, oids)];
  }

  #field(name: string, text: string | number): void {
    this.#out.field(this.#reader.at, name, text);
  }
}

function describe(value: SnmpValue, tag?: number): string {
  return value === null ? 'NULL' : describeValue({ name: '', oid: '', value, tag });
}
