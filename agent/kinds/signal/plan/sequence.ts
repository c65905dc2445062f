import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { ValueReader } from '../../../../mibs/registry/index.ts';
import { RINGS } from '../capacity.ts';
import { upTo } from '../masks.ts';
import { type Phase, phasesWhere } from './phases.ts';

/** The phases between two barriers. */
export interface ConcurrencyGroup {
  readonly mask: number;
  /** For each ring, its phases in order of service. */
  readonly rings: readonly (readonly Phase[])[];
}

/** Concurrency groups in order of service. */
export type Sequence = readonly ConcurrencyGroup[];

/** A barrier lies wherever no chain of concurrency joins two phases. Returns a mask for each group. */
export function findGroups(phases: readonly Phase[]): number[] {
  const enabled = phasesWhere(phases, () => true);
  let groups: number[] = [];
  for (const phase of phases) {
    if (phase.ring === 0) continue;
    const reach = (phase.bit | phase.concurrent) & enabled;
    const joined = groups.reduce((mask, group) => (group & reach ? mask | group : mask), reach);
    groups = [...groups.filter((group) => !(group & reach)), joined];
  }
  return groups;
}

/** The enabled phases of each ring as sequenceData lists them. */
export function readRingOrders(values: ValueReader, phases: readonly Phase[], sequence: number): Phase[][] {
  return upTo(RINGS).map((ring) =>
    [...values.get(asc.sequenceData, [sequence, ring])]
      .flatMap((number) => phases[number - 1] ?? [])
      .filter((phase) => phase.ring !== 0),
  );
}

/** Undefined when the rings do not cross the barriers in one common order. */
export function arrange(orders: readonly (readonly Phase[])[], groups: readonly number[]): Sequence | undefined {
  const queues = orders.map((order) => startAtBarrier(order, groups));
  const sequence: ConcurrencyGroup[] = [];
  while (queues.some((queue) => queue.length > 0)) {
    const heads = queues.flatMap((queue) => groups.filter((group) => group & (queue[0]?.bit ?? 0)));
    const mask = heads.find((group) => queues.every((queue) => leadsWith(queue, group)));
    if (mask === undefined) return undefined;
    const rings = queues.map((queue) => queue.splice(0, queue.filter((phase) => phase.bit & mask).length));
    sequence.push({ mask, rings });
  }
  return sequence;
}

/** Whether the group's phases, if the queue has any, all come first. */
function leadsWith(queue: readonly Phase[], group: number): boolean {
  return queue.every((phase, i) => i === 0 || !(phase.bit & group) || queue[i - 1].bit & group);
}

/** A ring is a circle, so 2 3 4 1 is the same as 1 2 3 4. */
function startAtBarrier(order: readonly Phase[], groups: readonly number[]): Phase[] {
  const first = groups.find((group) => group & (order[0]?.bit ?? 0)) ?? 0;
  const cut = order.findLastIndex((phase) => !(phase.bit & first)) + 1;
  return [...order.slice(cut), ...order.slice(0, cut)];
}
