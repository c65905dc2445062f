import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { snmpVersionOf } from '../../codec/ntcip/snmp/codec.ts';
import { type Pdu } from '../../codec/ntcip/snmp/message.ts';
import { OVERLOOK } from '../../codec/ntcip/snmp/reader.ts';
import { type SecurityLevel, SnmpV3Codec, type SnmpV3Message, type UsmParameters } from '../../codec/ntcip/snmp/v3.ts';
import { InputError } from '../../codec/errors.ts';
import { sameOctets, toOctets } from '../../codec/text/octets.ts';
import { UsmKeys } from '../../host/usm/keys.ts';
import { MAX_ENGINE_BOOTS, REPORT_OIDS, type ReportReason, TIME_WINDOW_SECONDS } from '../../host/usm/protocols.ts';
import { type UsmCredentials, UsmUser } from '../../host/usm/user.ts';
import { DeviceError, isDeviceError, isUnanswered } from '../links/errors.ts';
import { unreadable } from '../links/unsolicited.ts';
import type { Exchange } from '../links/exchange.ts';
import type { Response, Session, SnmpRequest } from './session.ts';
import { mismatchOf, uniqueId } from './snmp.ts';

const codec = new SnmpV3Codec();
const NOTHING = new Uint8Array(0);
const NO_KEYS = new UsmKeys();
const MAX_MESSAGE_OCTETS = 65507;
/** What SNMPv3 adds to a reply. */
const SECURITY_OCTETS = 100;

const EXPLANATIONS: Readonly<Record<ReportReason, string>> = {
  unsupportedSecLevel: 'the user does not have this security level',
  notInTimeWindow: "the request was outside the agent's time window",
  unknownUserName: 'the agent has no such user',
  unknownEngineId: 'the agent does not accept its own engine ID',
  wrongDigest: 'the authentication password or protocol is wrong',
  decryptionError: 'the privacy password or protocol is wrong',
  unknownPduHandler: 'the agent does not handle this request',
  unknownContext: 'the agent has no such context',
};

/** What we know of the agent's engine (RFC 3414 2.3). */
interface Engine {
  readonly id: Uint8Array;
  readonly keys: UsmKeys;
  boots: number;
  /** The latest time that it has stated, and our clock at that moment. */
  time: number;
  learnedAt: number;
  /** Boots and time come from an authenticated message. Those from discovery are only a first guess. */
  trusted: boolean;
}

interface Reply {
  readonly pdu: Response;
  readonly security: UsmParameters;
  readonly authentic: boolean;
}

/** Deriving a key takes milliseconds, and a fleet has few users among many devices. */
export class UsmUsers {
  readonly #users = new Map<string, UsmUser>();

  get(credentials: UsmCredentials): UsmUser {
    const key = JSON.stringify([credentials.name, credentials.auth, credentials.priv]);
    const user = this.#users.get(key) ?? new UsmUser(credentials);
    this.#users.set(key, user);
    return user;
  }
}

/** SNMPv3 with one agent: discovery, time keeping, and the checks of RFC 3412 7.2 and RFC 3414 3.2 on each reply. */
export class UsmEnvelope {
  readonly #user: UsmUser;
  readonly #context: Uint8Array;
  #engine: Engine | undefined;

  constructor(user: UsmUser, context = '') {
    this.#user = user;
    this.#context = toOctets(context);
  }

  async request(session: Session, request: SnmpRequest): Promise<Response> {
    if (session.peer.link.station.group) {
      throw new InputError('group-address', 'SNMPv3 cannot write to a group, as each station has its own keys');
    }
    for (let round = 1; ; round++) {
      const engine = (this.#engine ??= await this.#discover(session));
      const reply = await this.#send(session, request, engine).catch((error: unknown) => {
        // The agent may have lost its state, after which none of its replies would seem timely.
        if (isUnanswered(error) || isDeviceError(error, 'unconfirmed')) this.#engine = undefined;
        throw error;
      });
      if (reply.pdu.type === 'response') return reply.pdu;
      const reason = reasonOf(reply.pdu);
      if (reason === 'unknownEngineId') this.#engine = undefined;
      // A report shows that the request was not carried out. One that is unsigned proves nothing.
      const mendable = reason === 'notInTimeWindow' || reason === 'unknownEngineId';
      if (!mendable || round > 2 || !(request.repeatable || reply.authentic)) throw refusal(session, reason, reply.pdu);
    }
  }

  /** RFC 3414 4 */
  async #discover(session: Session): Promise<Engine> {
    const pdu = { type: 'get', requestId: uniqueId(), errorStatus: 0, errorIndex: 0, varbinds: [] } as const;
    const messageId = uniqueId();
    const { engineId, engineBoots, engineTime } = await session.exchange({
      message: NO_KEYS.seal(codec, {
        ...header(messageId, 'noAuthNoPriv'),
        security: { engineId: NOTHING, engineBoots: 0, engineTime: 0, userName: NOTHING },
        data: codec.encodeScoped({ contextEngineId: NOTHING, contextName: NOTHING, pdu }),
      }),
      numbering: 'unique',
      repeatable: true,
      replyOctets: SECURITY_OCTETS,
      ...judging(messageId, (_, { security }) => (security.engineId.length > 0 ? security : 'it gave no engine ID')),
    });
    const id = Uint8Array.from(engineId);
    const learnedAt = session.peer.clock.now();
    return { id, keys: this.#user.localize(id), boots: engineBoots, time: engineTime, learnedAt, trusted: false };
  }

  #send(session: Session, request: SnmpRequest, engine: Engine): Promise<Reply> {
    const { clock } = session.peer;
    const messageId = uniqueId();
    const engineTime = timeNow(engine, clock.now());
    return session.exchange({
      message: engine.keys.seal(codec, {
        ...header(messageId, this.#user.level),
        security: { engineId: engine.id, engineBoots: engine.boots, engineTime, userName: this.#user.name },
        data: codec.encodeScoped({ contextEngineId: engine.id, contextName: this.#context, pdu: request.pdu }),
      }),
      numbering: 'unique',
      repeatable: request.repeatable,
      replyOctets: request.replyOctets + SECURITY_OCTETS,
      ...judging(messageId, (bytes, message) => this.#check(bytes, message, request, engine, clock.now())),
    });
  }

  #check(bytes: Uint8Array, message: SnmpV3Message, request: SnmpRequest, engine: Engine, now: number): Reply | string {
    const { level, security } = message;
    const ours = sameOctets(security.engineId, engine.id) && sameOctets(security.userName, this.#user.name);
    const authentic = level !== 'noAuthNoPriv';
    if (authentic && !(ours && engine.keys.verify(bytes, message)))
      return "its reply is not signed with this user's key";
    if (authentic && !keepTime(engine, security, now)) return 'its reply is outside the time window';
    const data = engine.keys.open(message);
    if (!data) return 'its reply cannot be deciphered';
    const { pdu, contextName } = codec.decodeScoped(data, Infinity, OVERLOOK);
    // An agent that cannot check our key cannot sign its report either.
    if (pdu.type === 'report') return { pdu, security, authentic };
    if (level !== this.#user.level || !ours) return 'for another user, engine or security level';
    if (!sameOctets(contextName, this.#context)) return 'for another context';
    return mismatchOf(pdu, request) ?? { pdu: pdu as Response, security, authentic };
  }
}

function header(
  messageId: number,
  level: SecurityLevel,
): { messageId: number; maxSize: number; level: SecurityLevel; reportable: boolean } {
  return { messageId, maxSize: MAX_MESSAGE_OCTETS, level, reportable: true };
}

function timeNow(engine: Engine, now: number): number {
  return Math.min(engine.time + Math.floor((now - engine.learnedAt) / 1000), 0x7fffffff);
}

/** Takes the time from an authentic message, and says whether the message is timely (RFC 3414 3.2 step 7b). */
function keepTime(engine: Engine, { engineBoots, engineTime }: UsmParameters, now: number): boolean {
  if (!engine.trusted || engineBoots > engine.boots || (engineBoots === engine.boots && engineTime > engine.time)) {
    Object.assign(engine, { boots: engineBoots, time: engineTime, learnedAt: now, trusted: true });
  }
  if (engine.boots === MAX_ENGINE_BOOTS || engineBoots < engine.boots) return false;
  return engineTime >= timeNow(engine, now) - TIME_WINDOW_SECONDS;
}

function reasonOf({ varbinds }: Pdu): ReportReason | undefined {
  const reasons = Object.keys(REPORT_OIDS) as ReportReason[];
  return reasons.find((reason) => REPORT_OIDS[reason] === varbinds[0]?.oid);
}

function refusal(session: Session, reason: ReportReason | undefined, { varbinds }: Pdu): DeviceError {
  const why = reason ? `${EXPLANATIONS[reason]} (${reason})` : `it reported ${varbinds[0]?.oid ?? 'nothing'}`;
  return new DeviceError('security', `${session.peer.link.station.name} refused SNMPv3: ${why}`, { status: reason });
}

/** `check` gives the answer in a message that has the right msgID, or says what is wrong with it. */
function judging<T extends object>(
  id: number,
  check: (bytes: Uint8Array, message: SnmpV3Message) => T | string,
): Pick<Exchange<T>, 'id' | 'accept' | 'objection'> {
  const judge = (bytes: Uint8Array): T | string | undefined => {
    try {
      if (protocolOf(bytes) !== 'snmp') return undefined;
      if (snmpVersionOf(bytes) !== 'v3') return 'not in SNMPv3';
      const message = codec.decode(bytes, OVERLOOK);
      return message.messageId === id ? check(bytes, message) : undefined;
    } catch (error) {
      if (error instanceof InputError) return unreadable(error.message);
      throw error;
    }
  };
  let verdict: T | string | undefined;
  return {
    id,
    accept: (bytes) => (typeof (verdict = judge(bytes)) === 'string' ? undefined : verdict),
    objection: () => (typeof verdict === 'string' ? verdict : undefined),
  };
}
