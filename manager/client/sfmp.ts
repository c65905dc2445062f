import { Reader } from '../../codec/asn1/reader.ts';
import { codeOf, InputError, NtcipError } from '../../codec/errors.ts';
import { decodeSfmpHead, isSfmpOid, type SfmpMessage } from '../../codec/ntcip/sfmp.ts';
import { errorName } from '../../codec/ntcip/snmp/message.ts';
import { decodeValue, encodeValue, valueCoderOf } from '../../mibs/encoding/oer.ts';
import type { Syntax } from '../../mibs/model.ts';
import { DeviceError } from '../links/errors.ts';
import type { Instance } from './objects.ts';
import { exchangeSfmp, type Measure } from './raw.ts';
import { type ReadPolicy, skipped } from './read.ts';
import type { Session } from './session.ts';
import { missing, type Outcome, refusal, type Write } from './values.ts';
import { inParts, isRepeatable, type WriteOptions } from './write.ts';

/** One object a message. */
export async function readSfmp(
  session: Session,
  instances: readonly Instance[],
  { all }: ReadPolicy,
): Promise<Outcome[]> {
  const syntaxes = instances.map(sfmpSyntax);
  const outcomes: Outcome[] = [];
  for (const [i, instance] of instances.entries()) {
    const outcome = skipped(session, instance) ?? (await readOne(session, instance, syntaxes[i]));
    if (all && outcome.error) throw outcome.error;
    outcomes.push(outcome);
  }
  return outcomes;
}

export async function writeSfmp(session: Session, writes: readonly Write[], options: WriteOptions): Promise<void> {
  const encoded = new Map(writes.map((write) => [write, encodeWrite(write, sfmpSyntax(write))]));
  const type = session.peer.link.station.group ? 'set-no-reply' : 'set';
  await inParts(writes, 1, options, async ([write]) => {
    const request = { type, oid: write.oid, data: encoded.get(write) } as const;
    const reply = await exchangeSfmp(session, request, isRepeatable([write], options), measureWith());
    if (reply?.type === 'error') throw refusalIn(reply, write);
  });
}

/** OER has no tags, so a value can be read or written only with its syntax. */
export function oerSyntax({ name, object }: Instance, protocol: string): Syntax {
  if (object) return object.syntax;
  throw new InputError('unknown-syntax', `${protocol} needs the object's syntax; give its MIB or use SNMP`, {
    object: name,
  });
}

export function encodeWrite({ name, value }: Write, syntax: Syntax): Uint8Array {
  try {
    return encodeValue(syntax, value);
  } catch (error) {
    throw error instanceof InputError ? new InputError('bad-value', error.reason, { object: name }) : error;
  }
}

/** How far values of these syntaxes reach from `start`, or undefined while some of them has yet to come. */
export function extentOf(syntaxes: readonly Syntax[], pending: Uint8Array, start: number): number | undefined {
  const reader = new Reader(pending, start);
  try {
    for (const syntax of syntaxes) valueCoderOf(syntax).read(reader);
    return reader.position;
  } catch (error) {
    return codeOf(error) === 'truncated' ? undefined : pending.length;
  }
}

function sfmpSyntax(instance: Instance): Syntax {
  if (isSfmpOid(instance.oid)) return oerSyntax(instance, 'SFMP');
  throw new InputError('bad-oid', 'SFMP reaches only objects below nema; use SNMP', { object: instance.name });
}

async function readOne(session: Session, instance: Instance, syntax: Syntax): Promise<Outcome> {
  const { name, oid, object } = instance;
  const reply = await exchangeSfmp(session, { type: 'get', oid }, true, measureWith(syntax));
  if (reply?.type === 'error') return missing(instance, refusalIn(reply, instance));
  try {
    return { name, oid, object, value: decodeValue(syntax, reply?.data ?? new Uint8Array(0)) };
  } catch (cause) {
    if (!(cause instanceof NtcipError)) throw cause;
    const reason = `the SFMP reply does not fit the MIB's syntax: ${cause.reason}`;
    return missing(instance, new DeviceError('bad-reply', reason, { object: name, oid, cause }));
  }
}

function refusalIn({ error }: SfmpMessage, instance: Instance): DeviceError {
  return refusal(error ? errorName(error.status) : 'genErr', instance, error?.index);
}

function measureWith(...syntaxes: Syntax[]): Measure {
  return (pending) => {
    try {
      const { hasData, length } = decodeSfmpHead(pending);
      return hasData ? extentOf(syntaxes, pending, length) : length;
    } catch (error) {
      return codeOf(error) === 'truncated-message' ? undefined : pending.length;
    }
  };
}
