import { InputError } from '../../errors.ts';
import { malformed } from '../malformed.ts';
import type { Pdu } from './message.ts';
import { OidCache } from './oid-cache.ts';
import { readPdu, writePdu } from './pdu.ts';
import { type OnFault, SEQUENCE, SnmpReader } from './reader.ts';
import { TlvWriter } from './writer.ts';

export type SecurityLevel = 'noAuthNoPriv' | 'authNoPriv' | 'authPriv';

/** RFC 3414 2.4 */
export interface UsmParameters {
  readonly engineId: Uint8Array;
  readonly engineBoots: number;
  readonly engineTime: number;
  readonly userName: Uint8Array;
  /** In a decoded message this is a view of the input, so its place there can be told from its `byteOffset`. */
  readonly authentication: Uint8Array;
  readonly privacy: Uint8Array;
}

/** An SNMPv3 message under the user-based security model (RFC 3412 6). Digests and ciphers are the caller's work. */
export interface SnmpV3Message {
  readonly messageId: number;
  readonly maxSize: number;
  readonly level: SecurityLevel;
  readonly reportable: boolean;
  readonly security: UsmParameters;
  /** An encoded scoped PDU, enciphered at the level `authPriv`. */
  readonly data: Uint8Array;
}

export interface ScopedPdu {
  readonly contextEngineId: Uint8Array;
  readonly contextName: Uint8Array;
  readonly pdu: Pdu;
}

const USM = 3;
const OCTET_STRING = 0x04;
const REPORTABLE = 0x04;
/** By the low two bits of msgFlags. Privacy without authentication does not exist. */
const LEVELS: readonly (SecurityLevel | undefined)[] = ['noAuthNoPriv', 'authNoPriv', undefined, 'authPriv'];
const MIN_MAX_SIZE = 484;
const MAX_USER_NAME = 32;

/** The layout of SNMPv3 messages. As with `SnmpCodec`, keep one. */
export class SnmpV3Codec {
  readonly #oids = new OidCache();
  readonly #writer = new TlvWriter();

  encode({ messageId, maxSize, level, reportable, security, data }: SnmpV3Message): Uint8Array {
    const writer = this.#writer;
    writer.begin();
    if (level === 'authPriv') writer.octets(data);
    else writer.raw(data);
    writeUsm(writer, security);
    const mark = writer.size;
    writer.integer(USM);
    writer.octets(Uint8Array.of(LEVELS.indexOf(level) | (reportable ? REPORTABLE : 0)));
    writer.integer(maxSize);
    writer.integer(messageId);
    writer.wrap(SEQUENCE, mark);
    writer.integer(3);
    writer.wrap(SEQUENCE, 0);
    return writer.finish();
  }

  /** Beside the codes of `SnmpCodec.decode`, it throws `unknown-security-model` and `invalid-flags`. */
  decode(bytes: Uint8Array, onFault?: OnFault): SnmpV3Message {
    const reader = new SnmpReader(bytes, false, onFault);
    const end = reader.enter(SEQUENCE, bytes.length, 'an SNMP message');
    reader.integer(end, 'the version', 3, 3);
    const header = readHeader(reader, end);
    const security = readUsm(reader, end);
    const data = header.level === 'authPriv' ? reader.octets(end, 'the encrypted PDU') : reader.contents(end);
    reader.leave(end, 'the message');
    reader.finish();
    return { ...header, security, data };
  }

  encodeScoped({ contextEngineId, contextName, pdu }: ScopedPdu): Uint8Array {
    const writer = this.#writer;
    writer.begin();
    writePdu(writer, pdu, this.#oids);
    writer.octets(contextName);
    writer.octets(contextEngineId);
    writer.wrap(SEQUENCE, 0);
    return writer.finish();
  }

  /** Whatever follows it is a cipher's padding (RFC 3414 8.1.1.3). `maxLength` is as for `SnmpCodec.decode`. */
  decodeScoped(data: Uint8Array, maxLength = Infinity, onFault?: OnFault): ScopedPdu {
    const reader = new SnmpReader(data, data.length > maxLength, onFault);
    const end = reader.enter(SEQUENCE, data.length, 'the scoped PDU');
    const contextEngineId = reader.octets(end, 'contextEngineID');
    const contextName = reader.octets(end, 'contextName');
    const pdu = readPdu(reader, end, this.#oids);
    reader.leave(end, 'the scoped PDU');
    return { contextEngineId, contextName, pdu };
  }
}

function readHeader(reader: SnmpReader, limit: number): Omit<SnmpV3Message, 'security' | 'data'> {
  const end = reader.enter(SEQUENCE, limit, 'the header');
  const messageId = reader.integer(end, 'msgID', 0);
  const maxSize = reader.integer(end, 'msgMaxSize', MIN_MAX_SIZE);
  const offset = reader.at;
  const flags = reader.octets(end, 'msgFlags');
  if (flags.length !== 1) throw malformed('msgFlags is not one octet', offset);
  const model = reader.integer(end, 'msgSecurityModel');
  reader.leave(end, 'the header', OCTET_STRING);
  if (model !== USM) throw new InputError('unknown-security-model', `security model ${model} is not USM`, { offset });
  const level = LEVELS[flags[0] & 3];
  if (!level) throw new InputError('invalid-flags', 'msgFlags asks for privacy without authentication', { offset });
  return { messageId, maxSize, level, reportable: (flags[0] & REPORTABLE) !== 0 };
}

function readUsm(reader: SnmpReader, limit: number): UsmParameters {
  const outer = reader.enter(OCTET_STRING, limit, 'the security parameters');
  const end = reader.enter(SEQUENCE, outer, 'the security parameters');
  const engineId = reader.octets(end, 'the engine ID');
  const engineBoots = reader.integer(end, 'the engine boots', 0);
  const engineTime = reader.integer(end, 'the engine time', 0);
  const userName = reader.octets(end, 'the user name');
  if (userName.length > MAX_USER_NAME) throw malformed(`the user name is over ${MAX_USER_NAME} octets`, reader.at);
  const authentication = reader.octets(end, 'the authentication parameters');
  const privacy = reader.octets(end, 'the privacy parameters');
  reader.leave(outer, 'the security parameters');
  return { engineId, engineBoots, engineTime, userName, authentication, privacy };
}

function writeUsm(writer: TlvWriter, security: UsmParameters): void {
  const mark = writer.size;
  writer.octets(security.privacy);
  writer.octets(security.authentication);
  writer.octets(security.userName);
  writer.integer(security.engineTime);
  writer.integer(security.engineBoots);
  writer.octets(security.engineId);
  writer.wrap(SEQUENCE, mark);
  writer.wrap(OCTET_STRING, mark);
}
