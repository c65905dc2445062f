import * as tmp from '../../mibs/generated/ntcip1103.ts';
import type { Oid } from '../../mibs/model.ts';
import { compareOids } from '../../mibs/oid.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import type { Missing } from '../client/values.ts';
import { type Detour, Walk } from '../client/walk.ts';
import { clearsOnReading, LATCHES } from '../kinds/rules.ts';

/** Something that no request may land on. */
interface Hazard {
  readonly name: string;
  /** From here, get-next gives what follows it. */
  readonly beyond: Oid;
  /** Every instance that may lie just before it, in order. */
  readonly before: readonly Oid[];
}

const SCALARS: readonly Hazard[] = LATCHES.map(({ name, oid, before }) => ({
  name: `${name}.0`,
  beyond: `${oid}.0`,
  before: before.map((each) => `${each}.0`),
}));

/** To read a block of NTCIP 1103 is to read its members. */
const BLOCKS = [
  [tmp.watchOID, tmp.watchBlockNumber, tmp.watchBlockDescription, tmp.watchBlockValue],
  [tmp.reportOID, tmp.reportBlockNumber, tmp.reportBlockDescription, tmp.reportBlockValue],
] as const;

export interface Avoidance {
  readonly detour: Detour;
  /** The names of what the detour leaves out. */
  readonly unread: readonly string[];
  /** Objects that it leaves out too, because they failed. */
  readonly failed: readonly Missing[];
}

/**
 * A get-next or get-bulk reads whatever it lands on. So gets first find the objects that stand just before each hazard.
 * A request then asks for no more objects than are known to lie ahead, and the walk jumps when none is left.
 */
export async function planAvoidance(client: Client): Promise<Avoidance> {
  const hazards = [...(await blocksWithLatches(client)), ...SCALARS];
  const outcomes = await client.read([...new Set(hazards.flatMap(({ before }) => before))]);
  const present = new Set(outcomes.filter(({ error }) => !error).map(({ oid }) => oid));
  const fenced = hazards
    .map((hazard) => ({ ...hazard, fence: hazard.before.filter((oid) => present.has(oid)) }))
    .filter(({ fence }) => fence.length > 0);
  const detour: Detour = (cursor) => {
    let from = cursor;
    for (const { beyond, fence } of fenced) {
      if (compareOids(from, beyond) >= 0) continue;
      const most = fence.filter((oid) => compareOids(oid, from) > 0).length;
      if (most > 0) return { from, most };
      from = beyond;
    }
    return { from, most: Infinity };
  };
  const jumped = new Set(fenced.flatMap(({ before, fence }) => before.slice(before.indexOf(fence.at(-1) ?? '') + 1)));
  const failed = outcomes.filter((each): each is Missing => jumped.has(each.oid) && each.error?.absent === false);
  return { detour, unread: fenced.map(({ name }) => name), failed };
}

async function blocksWithLatches(client: Client): Promise<Hazard[]> {
  const hazards: Hazard[] = [];
  // The recording itself meets the same faults, and reports them.
  const quietly = { onPassedOver: (): void => undefined };
  const { session, names } = internalsOf(client);
  const oneByOne: Detour = (from) => ({ from, most: 1 });
  for (const [member, number, description, value] of BLOCKS) {
    // On a device without blocks, a walk of their tables would run on into the unknown.
    if ((await client.getOptional(`${number.oid}.1`)) === undefined) continue;
    let latching = false;
    for await (const { value: oid } of new Walk(session, names, quietly, oneByOne).bindings(member.oid)) {
      latching ||= typeof oid === 'string' && clearsOnReading(oid);
    }
    if (!latching) continue;
    const before: Oid[] = [];
    for await (const { oid } of new Walk(session, names, quietly, oneByOne).bindings(number.oid)) {
      before.push(description.oid + oid.slice(number.oid.length));
    }
    const beyond = value.oid.replace(/\d+$/, (arc) => String(Number(arc) + 1));
    hazards.push({ name: value.name, beyond, before });
  }
  return hazards;
}
