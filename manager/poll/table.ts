import { DYNAMIC_OBJECTS } from '../../codec/ntcip/protocol.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import {
  dynamicObjectTableConfigID,
  dynObjConfigOwner,
  dynObjConfigStatus,
  dynObjDefTableMaxEntries,
  dynObjVariable,
} from '../../mibs/generated/ntcip1103.ts';
import type { MibValue, Oid } from '../../mibs/model.ts';
import { NULL_OID } from '../../mibs/oid.ts';
import type { Client } from '../client/client.ts';
import { at, type ObjectRef } from '../client/objects.ts';
import { DeviceError } from '../links/errors.ts';

// Reads a device's dynamic object tables (NTCIP 1103 5.2.4). Nothing here writes.

export const STATUS = dynObjConfigStatus.syntax.labels;

/**
 * A definition of ours ends with this member. It changes whenever any definition does, so each reply shows by itself
 * whether the definition is still the one that was checked.
 */
export const GUARD: Oid = `${dynamicObjectTableConfigID.oid}.0`;

const MAX_MEMBERS = 255;
const MEMBERS_PER_READ = 10;

export interface Slot {
  readonly number: number;
  readonly status: number;
  readonly owner: string;
  /** Of a valid definition. */
  readonly firstMember?: Oid;
}

export interface Limits {
  readonly maxMembers: number;
  readonly hasConfigId: boolean;
}

export interface Definition {
  readonly number: number;
  readonly members: readonly Oid[];
}

export function noStmp(reason: string, cause?: unknown): DeviceError {
  return new DeviceError('no-stmp', reason, { cause });
}

export async function readLimits(client: Client): Promise<Limits> {
  const [status, configId, maxMembers] = await readLeniently(client, [
    at(dynObjConfigStatus, 1),
    dynamicObjectTableConfigID,
    dynObjDefTableMaxEntries,
  ]);
  if (status === undefined) throw noStmp('the device has no STMP: it has no dynamic object table');
  const stated = typeof maxMembers === 'number' && maxMembers >= 1;
  return { maxMembers: stated ? Math.min(maxMembers, MAX_MEMBERS) : MAX_MEMBERS, hasConfigId: configId !== undefined };
}

export async function readSlots(client: Client): Promise<Slot[]> {
  const numbers = Array.from({ length: DYNAMIC_OBJECTS }, (_, i) => i + 1);
  const statuses = await readLeniently(
    client,
    numbers.map((number) => at(dynObjConfigStatus, number)),
  );
  const used = numbers.filter(
    (number) => statuses[number - 1] !== undefined && statuses[number - 1] !== STATUS.invalid,
  );
  const details = await readLeniently(
    client,
    used.flatMap((number) => [at(dynObjConfigOwner, number), at(dynObjVariable, number, 1)]),
  );
  return numbers.flatMap((number) => {
    const status = statuses[number - 1];
    if (typeof status !== 'number') return [];
    const place = used.indexOf(number);
    if (place < 0) return { number, status, owner: '' };
    const firstMember = status === STATUS.valid ? String(details[2 * place + 1]) : undefined;
    return { number, status, owner: textOf(details[2 * place]), firstMember };
  });
}

export async function readSlot(client: Client, number: number): Promise<Slot> {
  const [status, owner] = await readLeniently(client, [at(dynObjConfigStatus, number), at(dynObjConfigOwner, number)]);
  return { number, status: Number(status), owner: textOf(owner) };
}

/** The members of a definition, or the first `limit` of them. */
export async function readMembers(client: Client, number: number, limit = MAX_MEMBERS): Promise<Oid[]> {
  const members: Oid[] = [];
  const last = Math.min(limit, MAX_MEMBERS);
  while (members.length < last) {
    const count = Math.min(MEMBERS_PER_READ, last - members.length);
    const batch = Array.from({ length: count }, (_, i) => at(dynObjVariable, number, members.length + i + 1));
    for (const member of await readLeniently(client, batch)) {
      if (typeof member !== 'string' || member === NULL_OID) return members;
      members.push(member);
    }
  }
  return members;
}

export async function readConfigId(client: Client): Promise<MibValue | undefined> {
  return (await readLeniently(client, [dynamicObjectTableConfigID]))[0];
}

export interface Verdict {
  readonly intact: boolean;
  /** The configuration ID under which they were seen. Undefined if there is none, or it changed meanwhile. */
  readonly configId?: MibValue;
}

/** Whether the device holds just these definitions. */
export async function verify(client: Client, definitions: readonly Definition[], limits: Limits): Promise<Verdict> {
  const expected = definitions.flatMap(({ number, members }): [ObjectRef, MibValue][] => [
    [at(dynObjConfigStatus, number), STATUS.valid],
    ...[...members, NULL_OID]
      .slice(0, limits.maxMembers)
      .map((member, i): [ObjectRef, MibValue] => [at(dynObjVariable, number, i + 1), member]),
  ]);
  const ends = limits.hasConfigId ? [dynamicObjectTableConfigID] : [];
  const values = await readLeniently(client, [...ends, ...expected.map(([object]) => object), ...ends]);
  const intact = expected.every(([, value], i) => (values[ends.length + i] ?? NULL_OID) === value);
  return { intact, configId: limits.hasConfigId && values[0] === values.at(-1) ? values[0] : undefined };
}

function readLeniently(client: Client, objects: readonly ObjectRef[]): Promise<(MibValue | undefined)[]> {
  return client.getOptional(objects, { protocol: 'snmp', probe: client.quirks.silentOnMissing === true });
}

function textOf(value: MibValue | undefined): string {
  return value instanceof Uint8Array ? fromOctets(value) : '';
}
