import { messageOf } from '../../codec/errors.ts';
import { ESCAPE, ESCAPE_MASK, FLAG } from '../../codec/ntcip/pmpp/frame.ts';
import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { decodeSfmp } from '../../codec/ntcip/sfmp.ts';
import { snmpVersionOf } from '../../codec/ntcip/snmp/codec.ts';
import { errorName, type Pdu, tagName } from '../../codec/ntcip/snmp/message.ts';
import { SnmpV3Codec } from '../../codec/ntcip/snmp/v3.ts';
import { decodeStmp } from '../../codec/ntcip/stmp.ts';
import { toHex } from '../../codec/text/hex.ts';
import { fromOctets, toOctets } from '../../codec/text/octets.ts';
import { printable } from '../../codec/text/printable.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { decodeValues } from '../../mibs/encoding/oer.ts';
import { dynObjVariable, security } from '../../mibs/generated/ntcip1103.ts';
import { chap } from '../../mibs/generated/ntcip8004.ts';
import type { MibValue, Oid } from '../../mibs/model.ts';
import { isUnder, NULL_OID } from '../../mibs/oid.ts';
import { describeValue } from '../client/present.ts';
import { snmpCodec } from '../client/snmp.ts';
import type { TraceEvent } from '../links/exchange.ts';
import type { Terminal } from './terminal.ts';

const OCTETS_PER_LINE = 32;

/** Prints each frame on standard error. Community names are masked, in the hex as well. */
export function tracer(
  terminal: Terminal,
  catalog: Catalog,
  community: string | Uint8Array = 'public',
): (event: TraceEvent) => void {
  const explainer = new Explainer(catalog, typeof community === 'string' ? toOctets(community) : community);
  return (event) => {
    const { direction, time, frame, drop, discarded } = event;
    const [summary, ...details] = explainer.explain(event);
    const place = drop === undefined ? '' : ` drop ${drop},`;
    const size = `${frame.length} byte${frame.length === 1 ? '' : 's'}`;
    const heading = `${direction === 'sent' ? '>' : '<'} ${new Date(time).toISOString().slice(11, 23)}${place} ${size}: ${summary}`;
    const body = [...maskedHex(frame, explainer.secrets, drop !== undefined), ...details].map((line) => `    ${line}`);
    const lines = [discarded ? `${heading} (not the answer)` : heading, ...body];
    terminal.stderr.write(`${lines.map(printable).join('\n')}\n`);
  };
}

/** Explains messages in order, so that it knows the definitions and requests that STMP and SFMP replies rest on. */
class Explainer {
  /** By their hex, so that each is kept once. */
  readonly #secrets = new Map<string, Uint8Array>();
  readonly #catalog: Catalog;
  readonly #v3 = new SnmpV3Codec();
  /** The members of dynamic objects, by `number.index`. */
  readonly #members = new Map<string, Oid>();
  readonly #sfmpRequests = new Map<number | undefined, Oid>();

  constructor(catalog: Catalog, community: Uint8Array) {
    this.#catalog = catalog;
    this.#hide(community);
  }

  get secrets(): Uint8Array[] {
    return [...this.#secrets.values()];
  }

  /** A summary, then a line for each value. */
  explain({ message, direction, drop }: TraceEvent): string[] {
    if (message.length === 0)
      return [direction === 'sent' ? 'poll' : drop === undefined ? 'a damaged frame' : 'nothing to send'];
    try {
      const protocol = protocolOf(message);
      if (protocol === 'stmp') return this.#stmp(message);
      return protocol === 'sfmp' ? this.#sfmp(message) : this.#snmp(message);
    } catch (error) {
      return [`unreadable: ${messageOf(error)}`];
    }
  }

  #snmp(bytes: Uint8Array): string[] {
    if (snmpVersionOf(bytes) !== 'v3') {
      const { version, community, pdu } = snmpCodec.decode(bytes);
      this.#hide(community);
      return this.#pdu(`SNMP${version}`, pdu);
    }
    const { level, security, data } = this.#v3.decode(bytes);
    // With a digest in hand, a password can be guessed at leisure.
    this.#secrets.set('digest', security.authentication.slice());
    const title = `SNMPv3 ${level}, user "${fromOctets(security.userName)}",`;
    return level === 'authPriv' ? [`${title} encrypted`] : this.#pdu(title, this.#v3.decodeScoped(data).pdu);
  }

  #pdu(title: string, pdu: Pdu): string[] {
    const id = pdu.type === 'trap' ? '' : `, request-id ${pdu.requestId}`;
    const failed = 'errorStatus' in pdu && pdu.errorStatus !== 0;
    const error = failed ? `, ${errorName(pdu.errorStatus)} at ${pdu.errorIndex}` : '';
    const bindings = pdu.varbinds.map(({ oid, tag, value }) => {
      if (value === null) return `${this.#catalog.identify(oid).name}${tag >= 0x80 ? `: ${tagName(tag)}` : ''}`;
      const defines =
        pdu.type === 'response' && !failed && isUnder(oid, dynObjVariable.oid) && typeof value === 'string';
      if (defines) this.#members.set(oid.slice(dynObjVariable.oid.length + 1), value);
      return this.#value(oid, value, tag);
    });
    return [`${title} ${pdu.type}${id}${error}`, ...bindings];
  }

  #stmp(bytes: Uint8Array): string[] {
    const message = decodeStmp(bytes);
    const title = `STMP ${message.type}, dynamic object ${message.object}`;
    if (message.type === 'error') return [`${title}, ${errorName(message.status)} at ${message.index}`];
    const members: Oid[] = [];
    for (let oid; (oid = this.#members.get(`${message.object}.${members.length + 1}`)) && oid !== NULL_OID;)
      members.push(oid);
    return [title, ...('data' in message ? this.#values(members, message.data) : [])];
  }

  #sfmp(bytes: Uint8Array): string[] {
    const { type, community, requestNumber, error, oid: named, data } = decodeSfmp(bytes);
    if (community) this.#hide(community);
    if (named) this.#sfmpRequests.set(requestNumber, named);
    const oid = this.#sfmpRequests.get(requestNumber);
    const title = `SFMP ${type}, request ${requestNumber}${error ? `, ${errorName(error.status)}` : ''}`;
    if (!oid) return [title];
    return [title, ...(data ? this.#values([oid], data) : [this.#catalog.identify(oid).name])];
  }

  #values(oids: readonly Oid[], data: Uint8Array): string[] {
    try {
      const syntaxes = oids.flatMap((oid) => this.#catalog.identify(oid).object?.syntax ?? []);
      return decodeValues(syntaxes, data).map((value, i) => this.#value(oids[i], value));
    } catch {
      return ['the values do not fit the known definition'];
    }
  }

  #value(oid: Oid, value: MibValue, tag?: number): string {
    const reference = this.#catalog.identify(oid);
    if (value instanceof Uint8Array && (isUnder(oid, security) || isUnder(oid, chap))) {
      this.#hide(value);
      return `${reference.name} = (masked)`;
    }
    return `${reference.name} = ${describeValue({ ...reference, value, tag })}`;
  }

  #hide(secret: Uint8Array): void {
    this.#secrets.set(toHex(secret), secret.slice());
  }
}

function maskedHex(frame: Uint8Array, secrets: readonly Uint8Array[], pmpp: boolean): string[] {
  const octets = toHex(frame, ' ').split(' ');
  const bytes = Buffer.from(frame.buffer, frame.byteOffset, frame.length);
  for (const secret of secrets.filter(({ length }) => length > 0).flatMap((each) => [each, escaped(each)])) {
    for (let at = bytes.indexOf(secret); at >= 0; at = bytes.indexOf(secret, at + 1))
      octets.fill('**', at, at + secret.length);
  }
  // The frame check would narrow a guess down.
  if (pmpp && octets.includes('**')) octets.fill('**', -3, -1);
  const lines: string[] = [];
  for (let at = 0; at < frame.length; at += OCTETS_PER_LINE)
    lines.push(octets.slice(at, at + OCTETS_PER_LINE).join(' '));
  return lines;
}

function escaped(octets: Uint8Array): Uint8Array {
  return Uint8Array.from(
    [...octets].flatMap((octet) => (octet === FLAG || octet === ESCAPE ? [ESCAPE, octet ^ ESCAPE_MASK] : octet)),
  );
}
