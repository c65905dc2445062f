import { Reader } from '../../codec/asn1/reader.ts';
import { Writer } from '../../codec/asn1/writer.ts';
import { messageOf } from '../../codec/errors.ts';
import { ERROR_STATUS } from '../../codec/ntcip/snmp/message.ts';
import { decodeStmp, encodeStmp, stmpHeader, type StmpMessage } from '../../codec/ntcip/stmp.ts';
import { type Binding, Refusal } from '../../mibs/registry/index.ts';
import type { Origin } from '../security/origin.ts';
import { type Definition, definitionOf } from './definition.ts';
import { isValid, OBJECT_NUMBERS } from './dynamic-objects.ts';
import type { Engine } from './engine.ts';
import { TMP_STATUS } from './error-status.ts';
import { COUNTER, countersOf } from './statistics.ts';

const { tooBig, noSuchName, genErr } = ERROR_STATUS;
const writer = new Writer();

/** Answers an STMP message (NTCIP 1103 5.2). */
export function answerStmp(engine: Engine, bytes: Uint8Array, origin: Origin): Uint8Array | undefined {
  const message = accept(engine, bytes, origin);
  if (!message) return undefined;
  const { object } = message;
  if (bytes.length > engine.policy.maxPacketSize) {
    return message.type === 'set' ? failure(engine, object, tooBig, 0) : undefined;
  }
  switch (message.type) {
    case 'get':
      return get(engine, object);
    case 'get-next': {
      const next = OBJECT_NUMBERS.find((number) => number > object && isValid(engine.device.values, number));
      return next === undefined ? failure(engine, object, noSuchName, 0) : get(engine, next);
    }
    case 'set': {
      const refusal = set(engine, object, message.data, origin);
      if (refusal) return failure(engine, object, TMP_STATUS[refusal.status], refusal.index ?? 0);
      countersOf.stmp(engine.device).sent('set-response');
      return encodeStmp({ type: 'set-response', object });
    }
    case 'set-no-reply':
      set(engine, object, message.data, origin);
      return undefined;
    default:
      return undefined;
  }
}

function accept(engine: Engine, bytes: Uint8Array, origin: Origin): StmpMessage | undefined {
  const { policy } = engine;
  const counters = countersOf.stmp(engine.device);
  counters.add(COUNTER.inPkts);
  if (!policy.protocols.stmp || !policy.takesStmpFrom(origin)) {
    engine.dropped(origin, policy.protocols.stmp ? 'the source is not among stmp.sources' : 'STMP is switched off');
    return undefined;
  }
  try {
    const message = decodeStmp(bytes);
    counters.received(message.type, message.type === 'error' ? message.status : 0);
    return message;
  } catch (error) {
    counters.add(COUNTER.inParseErrs);
    engine.dropped(origin, messageOf(error));
    return undefined;
  }
}

function get(engine: Engine, object: number): Uint8Array {
  const { device } = engine;
  const definition = definitionOf(engine, object);
  engine.heard();
  if (!definition) return failure(engine, object, noSuchName, 0);
  const { members, rights } = definition;
  writer.reset(writer.coding).octet(stmpHeader('get-response', object));
  for (let i = 0; i < members.length; i++) {
    const { oid, target } = members[i];
    try {
      const value = target && device.registry.read(device, target.instance, rights);
      if (!target || value === undefined) return failure(engine, object, noSuchName, i + 1);
      target.coder.write(writer, value);
    } catch (error) {
      engine.readFailed(oid, error);
      return failure(engine, object, genErr, i + 1);
    }
    if (writer.position > engine.policy.maxPacketSize) return failure(engine, object, tooBig, 0);
  }
  countersOf.stmp(device).sent('get-response');
  return writer.finish();
}

function set(engine: Engine, object: number, data: Uint8Array, origin: Origin): Refusal | undefined {
  const definition = definitionOf(engine, object);
  engine.heard();
  if (!definition) return new Refusal('noSuchName', `dynamic object ${object} is not valid`, 0);
  const bindings: Binding[] = [];
  const refusal = findUnwritable(definition) ?? readValues(definition, data, bindings);
  return engine.write({ protocol: 'stmp', rights: definition.rights, origin }, bindings, refusal);
}

function findUnwritable({ members, rights }: Definition): Refusal | undefined {
  for (const [i, { oid, target }] of members.entries()) {
    if (!target) return new Refusal('noSuchName', `no object ${oid}`, i + 1);
    const { stage, object } = target.instance.entry;
    if (!stage || !rights.mayWrite(object))
      return new Refusal('notWritable', `${object.name} cannot be written`, i + 1);
  }
  return undefined;
}

/** Adds each member's value to `bindings`, as far as the data is sound. */
function readValues({ members }: Definition, data: Uint8Array, bindings: Binding[]): Refusal | undefined {
  const reader = new Reader(data);
  try {
    for (const { oid, target } of members) if (target) bindings.push({ oid, value: target.coder.read(reader) });
    reader.expectEnd();
    return undefined;
  } catch (error) {
    return new Refusal('wrongValue', messageOf(error), bindings.length < members.length ? bindings.length + 1 : 0);
  }
}

function failure(engine: Engine, object: number, status: number, index: number): Uint8Array {
  countersOf.stmp(engine.device).sent('error', status);
  return encodeStmp({ type: 'error', object, status, index });
}
