import { dynObjConfigOwner, dynObjConfigStatus, dynObjVariable } from '../../mibs/generated/ntcip1103.ts';
import type { MibValue, Oid } from '../../mibs/model.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { at, type Instance } from '../client/objects.ts';
import { pause } from '../links/abort.ts';
import { type DeviceError, isDeviceError, isUnanswered } from '../links/errors.ts';
import type { Owner } from './owner.ts';
import { type Definition, GUARD, noStmp, readMembers, readSlot, readSlots, type Slot, STATUS } from './table.ts';

/** A set of this many members fits the 484 octets that every agent takes. */
const MEMBERS_PER_SET = 9;
const ATTEMPTS = 6;
/** Two managers that have met at one slot each wait up to this long, so that they do not meet again. */
const MAX_STAGGER_MS = 200;

const FORBIDDEN = new Set<string | undefined>([
  'noSuchName',
  'readOnly',
  'noAccess',
  'notWritable',
  'authorizationError',
]);

type Binding = readonly [Instance, MibValue | string];

/** The device will not have this object in a dynamic object. */
export class MemberRefused extends Error {
  readonly oid: Oid;

  constructor(oid: Oid, cause: DeviceError) {
    super(`the device will not put ${oid} in a dynamic object (${cause.status})`, { cause });
    this.oid = oid;
  }
}

export interface Wanted {
  readonly members: readonly Oid[];
  /** Whether a new definition is to end with the guard. */
  readonly guard: boolean;
  /** Slots that this poll already uses for its other objects. */
  readonly taken: readonly number[];
}

interface Obtained extends Definition {
  /** The device held it already. */
  readonly found: boolean;
}

/** Finds a definition with these members, whoever made it, or else makes one. The caller verifies it. */
export async function obtainDefinition(client: Client, owner: Owner, wanted: Wanted): Promise<Obtained> {
  const members = wanted.guard ? [...wanted.members, GUARD] : wanted.members;
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const slots = (await readSlots(client)).filter(({ number }) => !wanted.taken.includes(number));
    const match = await findMatch(client, slots, wanted);
    if (match) return { ...match, found: true };
    const slot = owner.choose(slots);
    if (!slot) throw noStmp('every dynamic object of the device is in use');
    if (await define(client, slot, members, owner.stamp())) return { number: slot.number, members, found: false };
    await pause(client.clock, Math.random() * MAX_STAGGER_MS, internalsOf(client).session.timing.signal);
  }
  throw noStmp('the dynamic objects kept changing while one was being defined');
}

async function findMatch(client: Client, slots: readonly Slot[], wanted: Wanted): Promise<Definition | undefined> {
  const plain = wanted.members.join();
  let unguarded: Definition | undefined;
  for (const { number, firstMember } of slots) {
    if (firstMember !== wanted.members[0]) continue;
    const members = await readMembers(client, number, wanted.members.length + 2);
    if (wanted.guard && members.join() === `${plain},${GUARD}`) return { number, members };
    if (members.join() === plain) unguarded ??= { number, members };
  }
  return unguarded;
}

/** NTCIP 1103 5.2.4.1. False means that another manager got in the way, or that a message was lost. */
async function define(client: Client, slot: Slot, members: readonly Oid[], stamp: string): Promise<boolean> {
  const { number } = slot;
  if (slot.status !== STATUS.invalid && !(await clear(client, slot))) return false;
  try {
    if (!(await claim(client, number, stamp))) return false;
    await fill(client, number, members);
    return true;
  } catch (error) {
    if (isDeviceError(error, 'no-stmp')) throw error;
    const ours = await abandon(client, number, stamp);
    if (!isDeviceError(error, 'refused')) throw error;
    if (!ours) return false;
    const member = members.find((_, i) => at(dynObjVariable, number, i + 1).oid === error.oid);
    throw member
      ? new MemberRefused(member, error)
      : noStmp(`the device refused the definition: ${error.message}`, error);
  }
}

async function clear(client: Client, { number, owner }: Slot): Promise<boolean> {
  // The survey is a few requests old, and the slot may have changed hands since.
  if ((await readSlot(client, number)).owner !== owner) return false;
  const error = await trySet(client, [[at(dynObjConfigStatus, number), STATUS.invalid]], false);
  if (error?.code === 'refused') throw cannotWrite(error);
  return !error;
}

/** Only an invalid definition can be put under creation, so of two managers only one succeeds. */
async function claim(client: Client, number: number, stamp: string): Promise<boolean> {
  const open: Binding = [at(dynObjConfigStatus, number), STATUS.underCreation];
  const sign: Binding = [at(dynObjConfigOwner, number), stamp];
  // Signing in the same set leaves no doubt whose claim it was, but not every device allows it.
  if (client.quirks.maxVarbinds !== 1) {
    const error = await trySet(client, [open, sign], true);
    if (!error) return true;
    const slot = await readSlot(client, number);
    if (slot.status !== STATUS.invalid) return slot.owner === stamp;
    if (error.code !== 'refused')
      throw noStmp('the device does not answer a set; the community may be read-only', error);
  }
  const error = await trySet(client, [open], false);
  if (error) {
    const { status, owner } = await readSlot(client, number);
    if (error.code === 'refused' && status === STATUS.invalid) throw cannotWrite(error);
    if (error.code === 'refused' || status !== STATUS.underCreation || owner !== '') return false;
  }
  await set(client, [sign], true);
  return true;
}

async function fill(client: Client, number: number, members: readonly Oid[]): Promise<void> {
  const bindings = members.map((member, i): Binding => [at(dynObjVariable, number, i + 1), member]);
  const size = Math.min(MEMBERS_PER_SET, internalsOf(client).session.peer.batchSize);
  for (let done = 0; done < bindings.length; done += size) await set(client, bindings.slice(done, done + size), true);
  await set(client, [[at(dynObjConfigStatus, number), STATUS.valid]], true);
}

/** Frees a half-made definition if it is still ours, even after an abort. One that is left is taken over later. */
async function abandon(client: Client, number: number, stamp: string): Promise<boolean> {
  const lastTry = client.with({ signal: new AbortController().signal, retries: 0 });
  const slot = await readSlot(lastTry, number).catch(() => undefined);
  if (slot?.owner !== stamp || slot.status !== STATUS.underCreation) return false;
  await set(lastTry, [[at(dynObjConfigStatus, number), STATUS.invalid]], false).catch(() => undefined);
  return true;
}

function set(client: Client, bindings: readonly Binding[], idempotent: boolean): Promise<void> {
  return client.set(bindings, { protocol: 'snmp', idempotent });
}

async function trySet(
  client: Client,
  bindings: readonly Binding[],
  idempotent: boolean,
): Promise<DeviceError | undefined> {
  try {
    await set(client, bindings, idempotent);
    return undefined;
  } catch (error) {
    if (isUnanswered(error) || isDeviceError(error, 'refused', 'unconfirmed')) return error;
    throw error;
  }
}

function cannotWrite(error: DeviceError): DeviceError {
  const who = FORBIDDEN.has(error.status)
    ? 'the community or user cannot write'
    : 'the device refuses to open a definition';
  return noStmp(`${who}, so no dynamic object can be defined (${error.status})`, error);
}
