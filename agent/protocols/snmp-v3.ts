import { ERROR_STATUS, type Pdu, type PlainPdu, SNMP_TAG } from '../../codec/ntcip/snmp/message.ts';
import { type ScopedPdu, type SecurityLevel, SnmpV3Codec, type SnmpV3Message } from '../../codec/ntcip/snmp/v3.ts';
import { toHex } from '../../codec/text/hex.ts';
import { sameOctets } from '../../codec/text/octets.ts';
import type { MibValue, Oid } from '../../mibs/model.ts';
import { UsmKeys } from '../../host/usm/keys.ts';
import { REPORT_OIDS, type ReportReason } from '../../host/usm/protocols.ts';
import { EngineIdentity } from '../security/engine-identity.ts';
import type { Origin } from '../security/origin.ts';
import { ReplayGuard } from '../security/replay.ts';
import type { Rights } from '../security/rights.ts';
import { type SnmpUser, type User, Users } from '../security/users.ts';
import type { Engine, V3Engine } from './engine.ts';
import { type Exchange, isRequest, refuse, respond } from './snmp-pdu.ts';
import { countersOf, countFailure, failureCount } from './statistics.ts';

const codec = new SnmpV3Codec();
const NO_KEYS = new UsmKeys();
const NOTHING = new Uint8Array(0);
const STRENGTH: Readonly<Record<SecurityLevel, number>> = { noAuthNoPriv: 0, authNoPriv: 1, authPriv: 2 };

/** snmpEngine of RFC 3411 5. */
const SNMP_ENGINE = '1.3.6.1.6.3.10.2.1';

/** SNMPv3 for any number of agents with the same users. It is apart from `Agent`, so that others load no cipher. */
export class SnmpV3 {
  readonly #users: Users;

  constructor(users: readonly SnmpUser[]) {
    this.#users = new Users(users);
  }

  /** Counts a boot. With no `engineId`, one is made up and kept in the device's storage. */
  start(engine: Engine, engineId?: Uint8Array): V3Engine {
    return new AuthoritativeEngine(engine, this.#users, new EngineIdentity(engine.device, engine.clock, engineId));
  }
}

/** A user as one engine knows it. */
interface Peer {
  readonly user: User;
  readonly keys: UsmKeys;
  readonly replays: ReplayGuard;
}

class AuthoritativeEngine implements V3Engine {
  readonly #engine: Engine;
  readonly #users: Users;
  readonly #identity: EngineIdentity;
  readonly #peers = new Map<User, Peer>();

  constructor(engine: Engine, users: Users, identity: EngineIdentity) {
    this.#engine = engine;
    this.#users = users;
    this.#identity = identity;
  }

  /** RFC 3414 3.2, step by step. It throws when the message does not parse. */
  answer(bytes: Uint8Array, origin: Origin): Uint8Array | undefined {
    const message = codec.decode(bytes);
    const { level, security } = message;
    if (!sameOctets(security.engineId, this.#identity.id)) return this.#report('unknownEngineId', message);
    const peer = this.#peerNamed(security.userName);
    if (!peer) return this.#turnAway('unknownUserName', message, origin);
    if (STRENGTH[level] > STRENGTH[peer.user.level]) return this.#turnAway('unsupportedSecLevel', message, origin);
    if (level !== 'noAuthNoPriv') {
      if (!peer.keys.verify(bytes, message)) return this.#turnAway('wrongDigest', message, origin);
      if (!this.#identity.isTimely(security)) return this.#report('notInTimeWindow', message, peer.keys);
    }
    const { maxPacketSize } = this.#engine.policy;
    const scoped =
      level === 'authPriv'
        ? readScoped(peer.keys.open(message), maxPacketSize)
        : codec.decodeScoped(message.data, maxPacketSize);
    if (!scoped) return this.#turnAway('decryptionError', message, origin);
    return this.#dispatch(message, scoped, peer, bytes.length, origin);
  }

  rightsOf(name: string): Rights | undefined {
    return this.#users.named(name)?.rights;
  }

  read(oid: Oid): MibValue | undefined {
    const { id, boots, time } = this.#identity;
    if (!oid.startsWith(SNMP_ENGINE)) return failureCount(this.#engine.device, oid);
    const values = [id, boots, time, this.#engine.policy.maxPacketSize];
    return values.find((_, i) => oid === `${SNMP_ENGINE}.${i + 1}.0`);
  }

  #dispatch(
    message: SnmpV3Message,
    scoped: ScopedPdu,
    peer: Peer,
    size: number,
    origin: Origin,
  ): Uint8Array | undefined {
    const engine = this.#engine;
    const { level, security } = message;
    const { contextEngineId, contextName, pdu } = scoped;
    const signed = level === 'noAuthNoPriv' ? undefined : peer.keys;
    countersOf.snmp(engine.device).received(pdu.type, pdu.type === 'response' ? pdu.errorStatus : 0);
    // RFC 3412 4.2.2.1
    if (!isRequest(pdu) || (contextEngineId.length > 0 && !sameOctets(contextEngineId, this.#identity.id))) {
      return this.#report('unknownPduHandler', message, signed, pdu);
    }
    if (contextName.length > 0) return this.#report('unknownContext', message, signed, pdu);
    if (signed && pdu.type === 'set' && peer.replays.isForgotten(security.engineTime)) {
      return this.#report('notInTimeWindow', message, signed, pdu);
    }
    const exchange: Exchange = {
      protocol: 'snmpV3',
      rights: peer.user.rights,
      origin,
      request: pdu,
      requestSize: size,
      maxReplySize: Math.min(message.maxSize, engine.policy.maxPacketSize),
      wrap: (response) => this.#seal(message, level, peer.keys, response, contextEngineId),
      guardSet:
        signed && ((perform) => peer.replays.once(toHex(security.authentication), security.engineTime, perform)),
    };
    if (level === peer.user.level) return respond(engine, exchange);
    return refuse(engine, exchange, ERROR_STATUS.authorizationError, 0);
  }

  #peerNamed(name: Uint8Array): Peer | undefined {
    const user = this.#users.find(name);
    if (user && !this.#peers.has(user)) {
      this.#peers.set(user, { user, keys: user.localize(this.#identity.id), replays: new ReplayGuard() });
    }
    return user && this.#peers.get(user);
  }

  #turnAway(reason: ReportReason, message: SnmpV3Message, origin: Origin): Uint8Array | undefined {
    this.#engine.dropped(origin, `SNMPv3 ${reason}`);
    if (message.reportable) this.#engine.onAuthenticationFailure?.(this.#engine.device);
    return this.#report(reason, message);
  }

  /** With `keys` the report is signed, so that the manager can trust the time in it (RFC 3414 3.2, step 7a). */
  #report(
    reason: ReportReason,
    message: SnmpV3Message,
    keys?: UsmKeys,
    pdu = plainPdu(message),
  ): Uint8Array | undefined {
    const oid = REPORT_OIDS[reason];
    const count = countFailure(this.#engine.device, oid);
    // Whatever its flag says, a PDU that expects no response gets no report (RFC 3412 6.4).
    if (!message.reportable || (pdu && !expectsResponse(pdu))) return undefined;
    const report: PlainPdu = {
      type: 'report',
      requestId: pdu && pdu.type !== 'trap' ? pdu.requestId : 0,
      errorStatus: 0,
      errorIndex: 0,
      varbinds: [{ oid, tag: SNMP_TAG.Counter, value: count }],
    };
    countersOf.snmp(this.#engine.device).sent('report');
    return this.#seal(message, keys ? 'authNoPriv' : 'noAuthNoPriv', keys ?? NO_KEYS, report, this.#identity.id);
  }

  #seal(request: SnmpV3Message, level: SecurityLevel, keys: UsmKeys, pdu: PlainPdu, context: Uint8Array): Uint8Array {
    const { id, boots, time } = this.#identity;
    return keys.seal(codec, {
      messageId: request.messageId,
      maxSize: this.#engine.policy.maxPacketSize,
      level,
      reportable: false,
      security: { engineId: id, engineBoots: boots, engineTime: time, userName: request.security.userName },
      data: codec.encodeScoped({ contextEngineId: context, contextName: NOTHING, pdu }),
    });
  }
}

function expectsResponse(pdu: Pdu): boolean {
  return pdu.type === 'inform' || isRequest(pdu);
}

/** Undefined when the octets are no scoped PDU, as when the wrong key deciphered them. */
function readScoped(data: Uint8Array | undefined, maxLength: number): ScopedPdu | undefined {
  try {
    return data && codec.decodeScoped(data, maxLength);
  } catch {
    return undefined;
  }
}

/** A report repeats the request-id where that can be read (RFC 3412 7.1, step 3c). */
function plainPdu({ level, data }: SnmpV3Message): Pdu | undefined {
  return level === 'authPriv' ? undefined : readScoped(data, 0)?.pdu;
}
