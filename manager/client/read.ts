import { ERROR_STATUS, errorName } from '../../codec/ntcip/snmp/message.ts';
import type { MibValue } from '../../mibs/model.ts';
import { compareOids, isUnder } from '../../mibs/oid.ts';
import { isNumeric } from '../../mibs/syntax.ts';
import { DeviceError, isUnanswered } from '../links/errors.ts';
import type { GetList } from './get-list.ts';
import { profilesOf } from './maker.ts';
import type { Instance } from './objects.ts';
import type { Response, Session } from './session.ts';
import { justBefore, nullBinding, probe, snmpGet, snmpGetNext } from './snmp.ts';
import { missing, type Outcome, outcomeOf, refusal, requiredValues, valueOf } from './values.ts';

/** Every agent takes a message of 484 octets (RFC 1157 4), and about this many NTCIP objects fit in one. */
export const DEFAULT_BATCH_SIZE = 20;

export interface ReadPolicy {
  /** Throw at the first object that is refused, instead of going on to the others. */
  readonly all: boolean;
  /** Take silence to mean that an object is absent, once the device has shown that it is alive. */
  readonly probe: boolean;
  /** The place in the batch from which a refused object has just been taken. */
  readonly refusedAt?: number;
}

/** Reads by SNMP in as few requests as the device allows. The outcomes are in the order of the objects. */
export function readSnmp(session: Session, instances: readonly Instance[], policy: ReadPolicy): Promise<Outcome[]> {
  return (isOneBatch(session, instances) ? readBatch : readInBatches)(session, instances, policy);
}

/** As `readSnmp`, for just the values, all of which must come. The usual reply takes one step and makes no outcomes. */
export function getSnmp(session: Session, list: GetList, policy: ReadPolicy): Promise<MibValue[]> {
  const { instances } = list;
  if (!isOneBatch(session, instances)) return readInBatches(session, instances, policy).then(requiredValues);
  return snmpGet(session, list.varbinds, list).then(
    (response) =>
      response.errorStatus === 0
        ? instances.map((instance, i) => valueOf(instance, response.varbinds[i], session.peer))
        : afterRefusal(session, instances, response, policy).then(requiredValues),
    (error: unknown) => afterSilence(session, instances, error, policy).then(requiredValues),
  );
}

export function isOneBatch({ peer: { batchSize, skip } }: Session, { length }: readonly Instance[]): boolean {
  return skip.length === 0 && length > 0 && length <= batchSize;
}

/** The outcome for an object that the device's quirks say not to ask for. */
export function skipped(session: Session, instance: Instance): Outcome | undefined {
  const { name, oid } = instance;
  if (!session.peer.skip.some((node) => isUnder(oid, node))) return undefined;
  const details = { status: 'noSuchName', object: name, oid };
  return missing(instance, new DeviceError('refused', 'not asked for, as the quirk "skip" names it', details));
}

async function readInBatches(session: Session, instances: readonly Instance[], policy: ReadPolicy): Promise<Outcome[]> {
  const known = instances.map((instance) => skipped(session, instance));
  const wanted = instances.filter((_, i) => !known[i]);
  const read: Outcome[] = [];
  while (read.length < wanted.length) {
    const batch = wanted.slice(read.length, read.length + session.peer.batchSize);
    read.push(...(await readBatch(session, batch, policy)));
  }
  let next = 0;
  return known.map((outcome) => outcome ?? read[next++]);
}

function readBatch(session: Session, batch: readonly Instance[], policy: ReadPolicy): Promise<Outcome[]> {
  return snmpGet(session, batch.map(nullBinding)).then(
    (response) =>
      response.errorStatus === 0
        ? batch.map((instance, i) => outcomeOf(instance, response.varbinds[i], session.peer))
        : afterRefusal(session, batch, response, policy),
    (error: unknown) => afterSilence(session, batch, error, policy),
  );
}

async function afterRefusal(
  session: Session,
  batch: readonly Instance[],
  { errorStatus, errorIndex }: Response,
  policy: ReadPolicy,
): Promise<Outcome[]> {
  const tooBig = errorStatus === ERROR_STATUS.tooBig;
  const blamed = !tooBig && errorIndex >= 1 && errorIndex <= batch.length;
  if (!blamed && batch.length > 1) {
    const half = Math.ceil(batch.length / 2);
    // One long string says nothing of how many objects the device can take.
    if (tooBig && batch.every(({ object }) => object && isNumeric(object.syntax.base))) {
      session.peer.batchSize = Math.min(session.peer.batchSize, half);
    }
    const first = await readSnmp(session, batch.slice(0, half), policy);
    return [...first, ...(await readSnmp(session, batch.slice(half), policy))];
  }
  const at = blamed ? errorIndex - 1 : 0;
  const error = refusal(errorName(errorStatus), batch[at], errorIndex);
  if (policy.all) throw error;
  const gap: Outcome[] = [missing(batch[at], error)];
  // Absent objects come in runs, and SNMPv1 names one a request. Asking singly spares a slow line the whole batch.
  while (at === policy.refusedAt && at + gap.length < batch.length && gap[gap.length - 1].error)
    gap.push(...(await readBatch(session, [batch[at + gap.length]], policy)));
  const refusedAt = gap.length === 1 ? at : undefined;
  const others = await readSnmp(session, batch.toSpliced(at, gap.length), { ...policy, refusedAt });
  return others.toSpliced(at, 0, ...gap);
}

async function afterSilence(
  session: Session,
  batch: readonly Instance[],
  error: unknown,
  policy: ReadPolicy,
): Promise<Outcome[]> {
  if (!policy.probe || !isUnanswered(error)) throw error;
  try {
    await probe(session);
    await profilesOf(session);
  } catch (later) {
    throw error.heard && isUnanswered(later) ? error : later;
  }
  // One object may have spoilt the reply for the rest, as it may have caused the silence.
  const outcomes: Outcome[] = [];
  if (batch.length > 1) {
    for (const instance of batch) {
      if (await isPassedOver(session, instance)) outcomes.push(silent(instance, error));
      else outcomes.push(...(await readBatch(session, [instance], policy)));
    }
    return outcomes;
  }
  // On a device that is not known for silence, a lost message is the likelier cause.
  if (!session.peer.quirks.silentOnMissing && error.code === 'timeout') {
    return readBatch(session, batch, { ...policy, probe: false }).catch((again: unknown) => {
      if (!isUnanswered(again)) throw again;
      return [silent(batch[0], again)];
    });
  }
  return [silent(batch[0], error)];
}

/** Whether get-next goes past an instance. That shows it to be absent, without a wait for silence. */
async function isPassedOver(session: Session, { oid, object }: Instance): Promise<boolean> {
  // What comes next might be an object that must not be read.
  if (!object || session.peer.skip.length > 0) return false;
  try {
    const { errorStatus, varbinds } = await snmpGetNext(session, justBefore(oid));
    return errorStatus === 0 && compareOids(varbinds[0].oid, oid) > 0;
  } catch (error) {
    if (isUnanswered(error)) return false;
    throw error;
  }
}

function silent(instance: Instance, cause: DeviceError): Outcome {
  const details = { object: instance.name, oid: instance.oid, cause };
  if (cause.heard) return missing(instance, new DeviceError(cause.code, cause.reason, { ...details, heard: true }));
  return missing(
    instance,
    new DeviceError('timeout', 'the device is up, but does not answer for this object', details),
  );
}
