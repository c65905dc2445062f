import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column } from '../../../../mibs/model.ts';
import * as capacity from '../capacity.ts';
import { bit, lowest, maskOf, numbersIn, upTo } from '../masks.ts';
import { findConflict, type Phase, PHASE_OPTION } from './phases.ts';
import type { TimingPlan } from './plan.ts';
import { arrange, readRingOrders } from './sequence.ts';

// The rules of NTCIP 1202 v02 Annex B.1. Each text is the standard's message, a colon, and the cause in plain words.

export interface Fault {
  readonly text: string;
  /**
   * - `unsafe`: the controller cannot run the database.
   * - `untidy`: it can, by passing over what is wrong.
   * - `disabled`: the same, and all that is wrong is the mention of a disabled phase.
   */
  readonly grade: 'unsafe' | 'untidy' | 'disabled';
}

type Faults = Generator<Fault, undefined>;

const unsafe = (text: string): Fault => ({ text, grade: 'unsafe' });
const untidy = (text: string): Fault => ({ text, grade: 'untidy' });
const disabled = (text: string): Fault => ({ text, grade: 'disabled' });

/** The lists in which nothing may stand twice. */
const LISTS: readonly [name: string, column: Column<Uint8Array>, rows: number][] = [
  ['OVLP INC PHASE', asc.overlapIncludedPhases, capacity.OVERLAPS],
  ['OVLP MOD PHASE', asc.overlapModifierPhases, capacity.OVERLAPS],
  ['PE TRACK PHASE', asc.preemptTrackPhase, capacity.PREEMPTS],
  ['PE DWELL PHASE', asc.preemptDwellPhase, capacity.PREEMPTS],
  ['PE DWELL PED', asc.preemptDwellPed, capacity.PREEMPTS],
  ['PE EXIT PHASE', asc.preemptExitPhase, capacity.PREEMPTS],
  ['PE CYCLING PHASE', asc.preemptCyclingPhase, capacity.PREEMPTS],
  ['PE CYCLING PED', asc.preemptCyclingPed, capacity.PREEMPTS],
  ['PE TRACK OVLP', asc.preemptTrackOverlap, capacity.PREEMPTS],
  ['PE DWELL OVLP', asc.preemptDwellOverlap, capacity.PREEMPTS],
  ['PE CYCLING OVLP', asc.preemptCyclingOverlap, capacity.PREEMPTS],
];

const PREEMPT_PHASES: readonly [name: string, column: Column<Uint8Array>][] = [
  ['PE TRACK PHASE', asc.preemptTrackPhase],
  ['PE DWELL PHASE', asc.preemptDwellPhase],
  ['PE EXIT PHASE', asc.preemptExitPhase],
];

export function* annexBFaults(plan: TimingPlan): Faults {
  yield* concurrencyFaults(plan);
  for (const number of upTo(capacity.SEQUENCES)) yield* sequenceFaults(plan, number);
  yield* repeatFaults(plan);
  yield* startFaults(plan);
  for (const [name, column] of PREEMPT_PHASES) {
    for (const { number } of plan.preempts) {
      yield* togetherFaults(plan, name, listed(plan, column, number), ` in preempt ${number}`);
    }
  }
  yield* parentFaults(plan);
}

export function twoDigits(number: number): string {
  return String(number).padStart(2, '0');
}

/** With the disabled phases, which the plan leaves out. */
function listed({ values }: TimingPlan, column: Column<Uint8Array>, row: number): number {
  return maskOf(values.get(column, [row]));
}

/** Some managers pad a list with zeros. */
function repeated(list: Uint8Array): number | undefined {
  return list.find((number, at) => number !== 0 && list.indexOf(number) !== at);
}

function* concurrencyFaults({ phases, values }: TimingPlan): Faults {
  for (const phase of phases.filter(({ ring }) => ring !== 0)) {
    const name = `PHASE ${twoDigits(phase.number)}`;
    for (const other of phases.filter((each) => each.bit & phase.concurrent)) {
      const fault = other.ring === 0 ? disabled : unsafe;
      if (values.get(asc.phaseRing, [other.number]) === phase.ring) {
        yield fault(`${name} CONCURRENCY FAULT: phase ${other.number} is in the same ring`);
      }
      if (!(other.concurrent & phase.bit)) {
        yield fault(`${name} MUTUAL FAULT: phase ${other.number} does not list it as concurrent`);
      }
    }
  }
}

function* sequenceFaults(plan: TimingPlan, number: number): Faults {
  const { values, phases, groups, having } = plan;
  const name = `SEQ ${twoDigits(number)}`;
  const orders = readRingOrders(values, phases, number);
  // An empty sequence is unused. A pattern that names one runs free.
  if (number > 1 && orders.every((order) => order.length === 0)) return;
  const ringOf = (phase: number): number => values.get(asc.phaseRing, [phase]);
  const about = (phase: number, text: string): Fault => (having.enabled & bit(phase) ? unsafe : disabled)(text);
  for (const ring of upTo(capacity.RINGS)) {
    const list = values.get(asc.sequenceData, [number, ring]).filter((phase) => phase !== 0);
    for (const [at, phase] of list.entries()) {
      if (list.indexOf(phase) !== at) yield about(phase, `${name} SAME PHASE FAULT: phase ${phase} is listed twice`);
    }
    for (const phase of list.filter((each) => ringOf(each) !== ring)) {
      yield about(phase, `${name} RING ${ring} FAULT: phase ${phase} belongs to ring ${ringOf(phase)}`);
    }
    for (const phase of upTo(capacity.PHASES).filter((each) => ringOf(each) === ring && !list.includes(each))) {
      yield about(phase, `${name} RING ${ring} PHS OMITTED: phase ${phase} is in the ring but not listed`);
    }
    if (!arrange([orders[ring - 1]], groups)) {
      yield unsafe(`${name} RING SEQ FAULT: ring ${ring} leaves a concurrency group and returns`);
    }
  }
  const sequence = arrange(orders, groups);
  if (!sequence) yield unsafe(`${name} CG SEQ FAULT: the rings cross the barriers in different orders`);
  for (const group of sequence ?? []) {
    // A ring with one phase between the barriers has no order to get wrong.
    const rings = group.rings.filter((ring) => ring.length > 1);
    for (const [i, first] of rings.entries()) {
      const second = rings.slice(i + 1).find((other) => !runSideBySide(first, other));
      if (!second) continue;
      const [a, b] = [first, second].map((ring) => ring.map((phase) => phase.number).join(' '));
      yield untidy(`${name} SEQUENCING FAULT: phases ${a} and ${b} cannot run side by side in that order`);
    }
  }
}

/** Whether two rings can go from barrier to barrier, each through all of its phases, with no two in conflict. */
function runSideBySide(first: readonly Phase[], second: readonly Phase[]): boolean {
  let above: boolean[] = [];
  for (const [i, phase] of first.entries()) {
    const reached: boolean[] = [];
    for (const [j, other] of second.entries()) {
      const approached = i + j === 0 || above[j] || above[j - 1] || reached[j - 1];
      reached.push(approached && (phase.concurrent & other.bit) !== 0);
    }
    above = reached;
  }
  return above[second.length - 1];
}

function* repeatFaults({ values }: TimingPlan): Faults {
  for (const [name, column, rows] of LISTS) {
    for (const row of upTo(rows)) {
      const twice = repeated(values.get(column, [row]));
      if (twice) yield untidy(`${name} MULTI FAULT: ${column.name}.${row} lists ${twice} twice`);
    }
  }
}

function* togetherFaults({ phases, having }: TimingPlan, name: string, mask: number, where = ''): Faults {
  const pair = findConflict(phases, mask & having.enabled);
  if (pair) {
    const [a, b] = pair;
    yield unsafe(
      `${name} ${a.ring === b.ring ? 'RING' : 'CG'} FAULT: phases ${a.number} and ${b.number} conflict${where}`,
    );
  }
  const idle = lowest(mask & ~having.enabled);
  if (idle) yield disabled(`${name} DISABLE FAULT: phase ${idle}${where} is disabled`);
}

function* startFaults(plan: TimingPlan): Faults {
  const where = (test: (phase: Phase) => unknown): number =>
    maskOf(plan.phases.filter(test).map(({ number }) => number));
  const starting = where(({ startup }) => startup > asc.phaseStartup.syntax.labels.phaseNotOn);
  const entering = where(({ options }) => options & PHASE_OPTION.flashEntry);
  const leaving = where(({ options }) => options & PHASE_OPTION.flashExit);
  yield* togetherFaults(plan, 'START PHASE', starting);
  yield* togetherFaults(plan, 'FLASH ENTRY', entering);
  yield* togetherFaults(plan, 'FLASH EXIT', leaving);
}

/** A crossing or an overlap runs in a preempt only with its phase. */
function* parentFaults(plan: TimingPlan): Faults {
  const parentsOf = (overlap: number): number => listed(plan, asc.overlapIncludedPhases, overlap);
  for (const { number, trackPhases, trackOverlaps, dwellOverlaps } of plan.preempts) {
    const dwellPhases = listed(plan, asc.preemptDwellPhase, number);
    for (const phase of numbersIn(listed(plan, asc.preemptDwellPed, number) & ~dwellPhases)) {
      const fault = plan.having.enabled & bit(phase) ? unsafe : disabled;
      yield fault(`PE DWELL PED PARENT FAULT: phase ${phase} is not a dwell phase of preempt ${number}`);
    }
    for (const overlap of numbersIn(trackOverlaps).filter((each) => !(parentsOf(each) & trackPhases))) {
      yield unsafe(`PE TRACK OVERLAP FAULT: overlap ${overlap} includes no track phase of preempt ${number}`);
    }
    for (const overlap of numbersIn(dwellOverlaps).filter((each) => !(parentsOf(each) & dwellPhases))) {
      yield untidy(`PE DWELL OVERLAP FAULT: overlap ${overlap} includes no dwell phase of preempt ${number}`);
    }
  }
}
