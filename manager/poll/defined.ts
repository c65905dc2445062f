import { InputError } from '../../codec/errors.ts';
import { errorName } from '../../codec/ntcip/snmp/message.ts';
import type { BaseSyntax, MibValue, Oid } from '../../mibs/model.ts';
import { compareOids, isUnder } from '../../mibs/oid.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import type { Instance } from '../client/objects.ts';
import { exchangeStmp, stmpExchange } from '../client/raw.ts';
import { encodeWrite, oerSyntax } from '../client/sfmp.ts';
import { missing, type Outcome, type Reading, refusal, writeOf } from '../client/values.ts';
import { isRepeatable, type WriteOptions } from '../client/write.ts';
import { DeviceError } from '../links/errors.ts';
import { MemberRefused, obtainDefinition } from './define.ts';
import { DynamicObject, measureWith } from './dynamic-object.ts';
import { Owner } from './owner.ts';
import { type Definition, type Limits, noStmp, readLimits, readMembers, readSlots, STATUS, verify } from './table.ts';

// One-off reads and writes by STMP. Reads use only what is already defined, so they never write to the device.

export async function readDefined(client: Client, objects: readonly string[]): Promise<Outcome[]> {
  const instances = objects.map((object) => client.resolve(object));
  for (const instance of instances) oerSyntax(instance, 'STMP');
  const found = await readMatching(client, (oid) => instances.some((instance) => instance.oid === oid));
  const reason = 'no dynamic object holds it, and a get never defines one; poll it, or use SNMP';
  return instances.map(
    (instance) =>
      found.get(instance.oid) ?? missing(instance, new DeviceError('no-stmp', reason, { object: instance.name })),
  );
}

export async function* walkDefined(client: Client, node?: string): AsyncGenerator<Reading, void> {
  const root = node === undefined ? undefined : internalsOf(client).names.node(node);
  const found = await readMatching(client, (oid) => root === undefined || isUnder(oid, root));
  const outcomes = [...found.values()].sort((a, b) => compareOids(a.oid, b.oid));
  yield* outcomes.filter((outcome) => !outcome.error);
  const failure = outcomes.find((outcome) => outcome.error);
  if (failure?.error) throw failure.error;
}

/** Writes all or none through a dynamic object with just these members, which it defines if there is none. */
export async function writeDefined(
  client: Client,
  assignments: readonly (readonly [Instance, MibValue, BaseSyntax?])[],
  options: WriteOptions,
): Promise<void> {
  const { session } = internalsOf(client);
  const writes = assignments.map(([instance, value]) => writeOf(instance, value, session.peer, true));
  const data = Buffer.concat(writes.map((write) => encodeWrite(write, oerSyntax(write, 'STMP'))));
  const limits = await readLimits(client);
  if (writes.length > limits.maxMembers) {
    throw new InputError('would-split', `a dynamic object of this device holds at most ${limits.maxMembers} objects`);
  }
  const wanted = { members: writes.map(({ oid }) => oid), guard: false, taken: [] };
  const definition = await obtainDefinition(client, new Owner(client.clock), wanted).catch((error: unknown) => {
    throw error instanceof MemberRefused ? noStmp(error.message, error) : error;
  });
  // The octets of a set mean whatever the definition says, so it is checked last, and the set is not repeated blindly.
  if (!(await verify(client, [definition], limits)).intact) throw changed(definition);
  const request = { type: 'set', object: definition.number, data } as const;
  const reply = await exchangeStmp(session, stmpExchange(request, isRepeatable(writes, options), 3, measureWith([])));
  if (reply.type === 'error') throw refusal(errorName(reply.status), writes[reply.index - 1], reply.index);
}

async function readMatching(client: Client, wanted: (oid: Oid) => boolean): Promise<Map<Oid, Outcome>> {
  const limits = await readLimits(client);
  const found = new Map<Oid, Outcome>();
  const needed = (oid: Oid): boolean => wanted(oid) && found.get(oid)?.value === undefined;
  for (const { number, status } of await readSlots(client)) {
    const members = status === STATUS.valid ? await readMembers(client, number, limits.maxMembers) : [];
    if (!members.some(needed)) continue;
    for (const outcome of await readDefinition(client, { number, members }, limits)) {
      if (needed(outcome.oid)) found.set(outcome.oid, outcome);
    }
  }
  return found;
}

async function readDefinition(client: Client, definition: Definition, limits: Limits): Promise<Outcome[]> {
  const { session, names } = internalsOf(client);
  const members = definition.members.map((oid) => names.describe(oid));
  const fail = (why: string): Outcome[] => {
    const reason = `dynamic object ${definition.number} ${why}`;
    return members.map((member) => missing(member, new DeviceError('no-stmp', reason, { object: member.name })));
  };
  const unknown = members.find(({ object }) => !object);
  if (unknown) return fail(`also holds ${unknown.oid}, whose syntax no MIB gives`);
  const object = new DynamicObject(
    definition.number,
    members.map((member) => oerSyntax(member, 'STMP')),
  );
  const reply = await object.get(session);
  if (!(await verify(client, [definition], limits)).intact) throw changed(definition);
  if (reply.type === 'error') return fail(`cannot be read (${errorName(reply.status)}, member ${reply.index})`);
  const values = reply.type === 'get-response' ? object.decode(reply.data) : undefined;
  return values ? members.map((member, i) => ({ ...member, value: values[i] })) : fail('does not fit the MIB');
}

function changed({ number }: Definition): DeviceError {
  return noStmp(`another manager changed dynamic object ${number} meanwhile; try again`);
}
