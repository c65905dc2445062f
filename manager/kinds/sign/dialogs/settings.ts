import { sameOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { MibObject } from '../../../../mibs/model.ts';
import { misfitOf } from '../../../../mibs/syntax.ts';
import type { Client } from '../../../client/client.ts';
import { isDeviceError } from '../../../links/errors.ts';
import { blamingMode, SignError } from './errors.ts';
import { failureOf } from './row-state.ts';

/** A reading, or null where the sign gives none that the MIB allows. */
export function inRange({ syntax }: MibObject<number>, value: number | undefined): number | null {
  return value === undefined || misfitOf(syntax, value) ? null : value;
}

export function percentOf(value: number | null, full: number | null): number | null {
  return value === null || !full || value > full ? null : Math.round((100 * value) / full);
}

/** The error for an optional feature that is absent, which it also is from a device that is no sign. */
export async function lacking(client: Client, feature: string): Promise<SignError> {
  const core = await client.getOptional([dms.dmsControlMode, dms.shortErrorStatus]);
  return core.every((value) => value === undefined)
    ? new SignError('not-a-sign', 'the device has none of the objects of a message sign (NTCIP 1203)')
    : new SignError('not-found', `the sign has no ${feature}`);
}

/** Writes one scalar and reads it back, since some signs accept a value and do not take it. */
export async function writeSetting<T extends number | Uint8Array>(
  client: Client,
  object: MibObject<T>,
  value: T,
  holds = (held: T): boolean =>
    held instanceof Uint8Array && value instanceof Uint8Array
      ? sameOctets(held.subarray(0, value.length), value)
      : held === value,
): Promise<void> {
  const setting: MibObject = object;
  const failure = await failureOf(client.set([[setting, value]], { idempotent: true }));
  if (failure?.code === 'refused') throw await blamingMode(client, failure);
  if (holds((await client.get(setting)) as T)) return;
  throw failure ?? new SignError('mismatch', `the sign accepted a new ${object.name}, and does not hold it`);
}

/** Whether the sign turned down the value itself, so that another may do. */
export function isRejection(error: unknown): boolean {
  if (!(error instanceof SignError)) return isDeviceError(error, 'refused');
  // A sign that is wired by its local port says local and obeys. If it does not, the next value draws this error too.
  return error.code === 'mismatch' || error.fault === 'localMode';
}
