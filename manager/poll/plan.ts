import { dynamicObjectTableConfigID, security } from '../../mibs/generated/ntcip1103.ts';
import { chap, dynObjMgmt } from '../../mibs/generated/ntcip8004.ts';
import type { Oid } from '../../mibs/model.ts';
import { isUnder } from '../../mibs/oid.ts';
import type { Client } from '../client/client.ts';
import type { Instance } from '../client/objects.ts';
import { oerSyntax } from '../client/sfmp.ts';
import { type Missing, type Outcome, typedValue } from '../client/values.ts';
import { MemberRefused, obtainDefinition } from './define.ts';
import { DynamicObject, usualOctets } from './dynamic-object.ts';
import type { Owner } from './owner.ts';
import type { Precedent, Precedents } from './precedents.ts';
import { type Definition, GUARD, type Limits, noStmp, readLimits, type Verdict, verify } from './table.ts';

/** What fits a PMPP frame of the smallest size that NTCIP 2101 allows, with room to spare. */
export const DEFAULT_REPLY_OCTETS = 480;

/** NTCIP 1103 8.2 */
const BARRED: readonly Oid[] = [security, dynObjMgmt, chap];

const NONE_ABSENT: PollPlan['absent'] = new Map();

/** One dynamic object of a poll. Devices that are alike share it. */
export interface Group extends Definition {
  readonly object: DynamicObject;
  /** Where each member stands in the poll list. */
  readonly positions: readonly number[];
  /** Its last member is the guard, which is not in the poll list. */
  readonly guarded: boolean;
  readonly octets: number;
}

/** How each object of a poll list is to be read. */
export interface PollPlan {
  readonly limits: Limits;
  readonly groups: readonly Group[];
  /** The positions of objects that STMP cannot carry. */
  readonly bySnmp: readonly number[];
  /** Objects that the device lacks for now, by position. */
  readonly absent: ReadonlyMap<number, Missing>;
}

/** What a poller has found out about its device, and keeps from plan to plan. */
export interface Experience {
  replyOctets: number;
  readonly refused: Oid[];
}

export function isBarred(oid: Oid): boolean {
  return BARRED.some((node) => isUnder(oid, node));
}

interface Planner {
  readonly owner: Owner;
  readonly experience: Experience;
  readonly precedents: Precedents | undefined;
}

/** Sorts the objects, packs those that STMP can carry, finds or makes a dynamic object for each pack, and verifies them. */
export async function makePlan(
  client: Client,
  instances: readonly Instance[],
  planner: Planner,
  known?: readonly Outcome[],
): Promise<{ plan: PollPlan; verdict: Verdict }> {
  const { experience } = planner;
  const limits = await readLimits(client);
  const outcomes =
    known ?? (await client.read(instances, { protocol: 'snmp', probe: client.quirks.silentOnMissing === true }));
  const absent = new Map(outcomes.flatMap((outcome, i) => (outcome.error ? [[i, outcome] as const] : [])));
  for (;;) {
    const present = [...outcomes.keys()].filter((i) => !absent.has(i));
    const carried = present.filter((i) => stmpCarries(outcomes[i], experience));
    if (carried.length === 0) {
      throw noStmp(present.length === 0 ? 'the device has none of the objects' : 'STMP can carry none of the objects');
    }
    try {
      const { groups, verdict } = await obtainGroups(client, instances, carried, { ...planner, limits });
      const bySnmp = present.filter((i) => !carried.includes(i));
      return { plan: { limits, groups, absent: absent.size > 0 ? absent : NONE_ABSENT, bySnmp }, verdict };
    } catch (error) {
      if (!(error instanceof MemberRefused)) throw error;
      experience.refused.push(error.oid);
    }
  }
}

function stmpCarries(outcome: Outcome, { refused }: Experience): boolean {
  const { object, oid } = outcome;
  return object !== undefined && typedValue(outcome) !== undefined && !isBarred(oid) && !refused.includes(oid);
}

/** A guess is verified as any definition is, and only saves the search for one. */
async function obtainGroups(
  client: Client,
  instances: readonly Instance[],
  carried: readonly number[],
  planner: Planner & { limits: Limits },
): Promise<{ groups: readonly Group[]; verdict: Verdict }> {
  const { limits, experience, precedents } = planner;
  // All that the packing depends on.
  const key = JSON.stringify([limits, experience, carried, carried.map((position) => instances[position].oid)]);
  const guess = precedents?.guess(key);
  if (guess) {
    const verdict = await verify(client, guess, limits);
    if (verdict.intact) return { groups: precedents?.note(key, { groups: guess, held: true }) ?? guess, verdict };
  }
  const made = await makeGroups(client, instances, carried, planner);
  const groups = precedents?.note(key, made) ?? made.groups;
  return { groups, verdict: await verify(client, groups, limits) };
}

async function makeGroups(
  client: Client,
  instances: readonly Instance[],
  carried: readonly number[],
  { owner, limits, experience }: Planner & { limits: Limits },
): Promise<Precedent> {
  const guard = limits.hasConfigId && limits.maxMembers > 1 && !experience.refused.includes(GUARD);
  const octetsOf = (position: number): number => usualOctets(oerSyntax(instances[position], 'STMP'));
  const groups: Group[] = [];
  let held = true;
  for (const positions of pack(carried, octetsOf, limits.maxMembers - (guard ? 1 : 0), experience.replyOctets)) {
    const members = positions.map((position) => instances[position].oid);
    const { found, ...definition } = await obtainDefinition(client, owner, {
      members,
      guard,
      taken: groups.map(({ number }) => number),
    });
    const guarded = definition.members.length > members.length;
    // One that lacks the guard is a last resort, which the next device must not be steered to.
    held &&= found && guarded === guard;
    const syntaxes = positions.map((position) => oerSyntax(instances[position], 'STMP'));
    if (guarded) syntaxes.push(dynamicObjectTableConfigID.syntax);
    const octets = positions.reduce((sum, position) => sum + octetsOf(position), 0);
    groups.push({ ...definition, positions, guarded, octets, object: new DynamicObject(definition.number, syntaxes) });
  }
  return { groups, held };
}

/** In the order given, so that the same list always makes the same definitions. */
export function pack(
  items: readonly number[],
  octetsOf: (item: number) => number,
  maxItems: number,
  maxOctets: number,
): number[][] {
  const packs: number[][] = [];
  let room = 0;
  for (const item of items) {
    const last = packs.at(-1);
    if (last && last.length < maxItems && octetsOf(item) <= room) last.push(item);
    else {
      packs.push([item]);
      room = maxOctets;
    }
    room -= octetsOf(item);
  }
  return packs;
}
