import { codeOf, messageOf } from '../../codec/errors.ts';
import { decodeSfmp, encodeSfmp, SFMP_DEFAULT_COMMUNITY, type SfmpMessage } from '../../codec/ntcip/sfmp.ts';
import { ERROR_STATUS } from '../../codec/ntcip/snmp/message.ts';
import { decodeValue, encodeValue } from '../../mibs/encoding/oer.ts';
import type { MibValue, Oid } from '../../mibs/model.ts';
import { Refusal } from '../../mibs/registry/index.ts';
import type { Origin } from '../security/origin.ts';
import type { Caller, Engine } from './engine.ts';
import { TMP_STATUS } from './error-status.ts';
import { COUNTER, countersOf } from './statistics.ts';

const NOTHING = new Uint8Array(0);

/** Answers an SFMP message (NTCIP 1103 4.2). */
export function answerSfmp(engine: Engine, bytes: Uint8Array, origin: Origin): Uint8Array | undefined {
  const counters = countersOf.sfmp(engine.device);
  const message = accept(engine, bytes, origin);
  if (!message) return undefined;
  const { type, community = SFMP_DEFAULT_COMMUNITY, requestNumber, oid, data } = message;
  const rights = engine.communityRights(community, origin);
  if (!rights) {
    counters.add(COUNTER.inBadCommunityNames);
    return undefined;
  }
  counters.received(type, message.error?.status);
  if (!isRequest(message) || oid === undefined) return undefined;
  engine.heard();
  const caller: Caller = { protocol: 'sfmp', rights, origin };
  if (!data) return get(engine, caller, oid, requestNumber);

  if (bytes.length > engine.policy.maxPacketSize) {
    return type === 'set' ? failure(engine, requestNumber, ERROR_STATUS.tooBig) : undefined;
  }
  const refusal = set(engine, caller, oid, data);
  if (refusal?.status === 'noAccess') counters.add(COUNTER.inBadCommunityUses);
  if (type === 'set-no-reply') return undefined;
  if (refusal) return failure(engine, requestNumber, TMP_STATUS[refusal.status]);
  counters.sent('set-response');
  return encodeSfmp({ type: 'set-response', requestNumber });
}

function isRequest({ type }: SfmpMessage): boolean {
  return type === 'get' || type === 'set' || type === 'set-no-reply';
}

function accept(engine: Engine, bytes: Uint8Array, origin: Origin): SfmpMessage | undefined {
  const counters = countersOf.sfmp(engine.device);
  counters.add(COUNTER.inPkts);
  if (!engine.policy.protocols.sfmp) {
    engine.dropped(origin, 'SFMP is switched off');
    return undefined;
  }
  try {
    const message = decodeSfmp(bytes);
    if (
      isRequest(message) &&
      (message.oid === undefined || (message.type === 'get') !== (message.data === undefined))
    ) {
      throw new Error('an SFMP request names one object, and has data only if it is a set');
    }
    return message;
  } catch (error) {
    counters.add(codeOf(error) === 'unknown-version' ? COUNTER.inBadVersions : COUNTER.inParseErrs);
    engine.dropped(origin, messageOf(error));
    return undefined;
  }
}

function get(engine: Engine, { rights }: Caller, oid: Oid, requestNumber: number | undefined): Uint8Array {
  const { device } = engine;
  const instance = engine.resolve(oid);
  let reply: Uint8Array;
  try {
    const value = instance && device.registry.read(device, instance, rights);
    if (!instance || value === undefined) return failure(engine, requestNumber, ERROR_STATUS.noSuchName);
    reply = encodeSfmp({ type: 'get-response', requestNumber, data: encodeValue(instance.entry.object.syntax, value) });
  } catch (error) {
    engine.readFailed(oid, error);
    return failure(engine, requestNumber, ERROR_STATUS.genErr);
  }
  if (reply.length > engine.policy.maxPacketSize) return failure(engine, requestNumber, ERROR_STATUS.tooBig);
  countersOf.sfmp(device).sent('get-response');
  return reply;
}

function set(engine: Engine, caller: Caller, oid: Oid, data: Uint8Array): Refusal | undefined {
  const refuse = (refusal: Refusal): Refusal | undefined => engine.write(caller, [{ oid, value: NOTHING }], refusal);
  const instance = engine.resolve(oid);
  if (
    !instance ||
    !caller.rights.mayRead(instance.entry.object) ||
    !instance.entry.rows.has(engine.device, instance.index)
  ) {
    return refuse(new Refusal('noSuchName', `no object ${oid}`, 1));
  }
  const { object, stage } = instance.entry;
  if (!caller.rights.mayWrite(object)) return refuse(new Refusal('noAccess', `no right to write ${object.name}`, 1));
  if (!stage) return refuse(new Refusal('notWritable', `${object.name} cannot be written`, 1));
  let value: MibValue;
  try {
    value = decodeValue(object.syntax, data);
  } catch (error) {
    return refuse(new Refusal('wrongValue', messageOf(error), 1));
  }
  return engine.write(caller, [{ oid, value }]);
}

function failure(engine: Engine, requestNumber: number | undefined, status: number): Uint8Array {
  countersOf.sfmp(engine.device).sent('error', status);
  return encodeSfmp({ type: 'error', requestNumber, error: { status, index: 0 } });
}
