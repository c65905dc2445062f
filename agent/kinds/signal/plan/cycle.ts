import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { SECOND } from '../capacity.ts';
import { clearanceOf, pedestrianService, type Phase } from './phases.ts';
import type { ConcurrencyGroup, Sequence } from './sequence.ts';

/** How far a phase may miss its nominal turn, so that a tight split is not skipped for a slight delay. */
const GRACE = SECOND;

/** When a phase may be served. `opens` is a point of the local cycle, and the other points count on from it. */
export interface Window {
  readonly phase: Phase;
  /** The yield point of its ring's coordinated phase: the earliest at which that may end. */
  readonly opens: number;
  /** After this, there is no room left for the phase before its force-off. */
  readonly lastCall: number;
  /** Likewise for a walk that is yet to be chosen, and for one that can begin at once. */
  readonly lastWalkCall: number;
  readonly lastWalk: number;
  /** When its green begins if every phase takes its whole split. */
  readonly begins: number;
  /** A coordinated phase is green as its window opens, so its force-off comes before `begins`. */
  readonly forceOff: number;
}

/** A pattern's splits laid out in time, in steps from local zero. */
export interface Cycle {
  readonly length: number;
  readonly windows: readonly Window[];
  /** unitCoordSyncPoint */
  readonly syncPoint: number;
  readonly firstYield: number;
  /** How long after that the last of the coordinated phases yields, as with a lagging turn on one side. */
  readonly yielding: number;
  /** How long before `firstYield` the first and the last of the coordinated phases are due to begin. */
  readonly anyGreen: number;
  readonly allGreen: number;
}

interface Splits {
  readonly sequence: Sequence;
  readonly length: number;
  readonly splits: readonly number[];
  readonly coordinated: number;
  readonly omitted: number;
  readonly syncPoint: number;
}

/** A phase's place in the cycle, counted from the barrier before the coordinated phases. */
interface Slot {
  readonly phase: Phase;
  readonly begins: number;
  readonly forceOff: number;
}

export function modulo(value: number, length: number): number {
  return value - Math.floor(value / length) * length;
}

/** The phases whose force-off is at this place in the cycle. */
export function phasesDueOff({ windows, length }: Cycle, position: number): number {
  let due = 0;
  for (const { phase, opens, forceOff } of windows) if ((opens + forceOff) % length === position) due |= phase.bit;
  return due;
}

/** Undefined when the critical path is longer than the cycle. */
export function layOutCycle(pattern: Splits): Cycle | undefined {
  const { length, coordinated, sequence } = pattern;
  const main = sequence.findIndex((group) => group.mask & coordinated);
  const groups = [...sequence.slice(main), ...sequence.slice(0, main)].map(({ mask, rings }) => ({
    mask,
    rings: rings.map((ring) => ring.filter((phase) => !(phase.bit & pattern.omitted))),
  }));
  const durations = groups.map(({ rings }) => Math.max(...rings.map((ring) => total(ring, pattern))));
  const spare = length - durations.reduce((sum, duration) => sum + duration);
  if (spare < 0) return undefined;
  durations[0] += spare;

  let barrier = 0;
  const slots = groups.flatMap((group, i) => fillGroup(group, barrier, (barrier += durations[i]), pattern));
  const anchors = slots.filter(({ phase }) => phase.bit & coordinated);
  const firstYield = Math.min(...anchors.map(yieldOf));
  const zero = localZero(anchors, pattern.syncPoint);
  const windows = slots.map((slot) => {
    const anchor = anchors.find(({ phase }) => phase.ring === slot.phase.ring);
    const opens = anchor ? yieldOf(anchor) : slot.phase.bit & groups[0].mask ? durations[0] : firstYield;
    const window = { ...windowOf(slot, opens, slots, length), opens: modulo(opens - zero, length) };
    return slot === anchor ? { ...window, forceOff: slot.forceOff - opens } : window;
  });
  const leads = anchors.map(({ begins }) => Math.max(0, firstYield - begins));
  return {
    length,
    windows,
    syncPoint: pattern.syncPoint,
    firstYield: modulo(firstYield - zero, length),
    yielding: Math.max(...anchors.map(yieldOf)) - firstYield,
    anyGreen: Math.max(...leads),
    allGreen: Math.min(...leads),
  };
}

function yieldOf({ phase, begins, forceOff }: Slot): number {
  return Math.min(forceOff, Math.max(forceOff - phase.gapOutTime, begins + phase.minimumGreen));
}

function total(ring: readonly Phase[], { splits }: Splits): number {
  return ring.reduce((sum, phase) => sum + splits[phase.number - 1], 0);
}

/** A ring's spare time goes to its coordinated phase, or else to its last. */
function fillGroup({ rings }: ConcurrencyGroup, from: number, to: number, pattern: Splits): Slot[] {
  // Rings leave a barrier together, so the longest clearance sets the force-off of them all.
  const barrierClearance = Math.max(...rings.map((ring) => clearanceOf(ring.at(-1))));
  return rings.flatMap((ring) => {
    const taker = ring.find((phase) => phase.bit & pattern.coordinated) ?? ring.at(-1);
    let ends = from;
    return ring.map((phase) => {
      const begins = ends;
      ends += pattern.splits[phase.number - 1] + (phase === taker ? to - from - total(ring, pattern) : 0);
      const forceOff = ends - (phase === ring.at(-1) ? barrierClearance : clearanceOf(phase));
      return { phase, begins, forceOff: Math.max(forceOff, begins + 1) };
    });
  });
}

function windowOf(slot: Slot, opens: number, slots: readonly Slot[], length: number): Omit<Window, 'opens'> {
  const { phase } = slot;
  const begins = modulo(slot.begins - opens, length);
  const forceOff = begins + slot.forceOff - slot.begins;
  const rivals = slots.filter((other) => other !== slot && !(phase.concurrent & other.phase.bit));
  const wait = Math.max(0, ...rivals.map((other) => clearanceOf(other.phase)));
  return {
    phase,
    lastCall: Math.max(forceOff - phase.minimumGreen - wait, begins - GRACE),
    lastWalkCall: Math.max(forceOff - pedestrianService(phase) - wait, begins - GRACE),
    lastWalk: Math.max(forceOff - pedestrianService(phase), begins + GRACE),
    begins,
    forceOff,
  };
}

function localZero(anchors: readonly Slot[], syncPoint: number): number {
  const POINT = asc.unitCoordSyncPoint.syntax.labels;
  const times = anchors.map(({ phase, begins, forceOff }) => {
    if (syncPoint >= POINT.firstPhaseYellowEnd) return forceOff + phase.yellow;
    return syncPoint >= POINT.firstPhaseGreenEnd ? forceOff : begins;
  });
  const last = [POINT.lastPhaseGreenBegin, POINT.lastPhaseGreenEnd, POINT.lastPhaseYellowEnd].includes(syncPoint);
  return last ? Math.max(...times) : Math.min(...times);
}
