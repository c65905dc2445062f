import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { Draft, type ValueReader, type Values } from '../../../../mibs/registry/index.ts';
import * as capacity from '../capacity.ts';
import { lowest, maskOf, numbersIn, upTo } from '../masks.ts';
import { findConflict, phasesWhere } from './phases.ts';
import { type TimingPlan, planOf } from './plan.ts';
import { findOutOfRange } from './ranges.ts';
import { arrange, readRingOrders } from './sequence.ts';
import { CHANNEL_FLASH, type Preempt } from './tables.ts';

// Each fault begins with a code in capitals, after the manner of NTCIP 1202 v02 Annex B, and goes on in plain words.

/** The least that NEMA TS 2 allows, as the description of phaseYellowChange gives it. */
const SHORTEST_YELLOW = 3 * capacity.SECOND;

type Faults = Generator<string, undefined>;

const check = (values: Values): string | undefined => findOutOfRange(values) ?? faultsOf(planOf(values)).next().value;

/** The first reason why a database is unsafe or cannot be run. Devices that share their values share the verdict. */
export function findFault(values: ValueReader): string | undefined {
  return (values instanceof Draft ? values.toValues() : (values as Values)).derive(check);
}

function* faultsOf(plan: TimingPlan): Faults {
  yield* phaseFaults(plan);
  for (const number of upTo(capacity.SEQUENCES)) yield* sequenceFaults(plan, number);
  yield* startFaults(plan);
  for (const preempt of plan.preempts) yield* preemptFaults(plan, preempt);
  yield* overlapFaults(plan);
  yield* channelFaults(plan);
}

function twoDigits(number: number): string {
  return String(number).padStart(2, '0');
}

function* phaseFaults({ phases }: TimingPlan): Faults {
  const enabled = phases.filter(({ ring }) => ring !== 0);
  for (const { number, bit, ring, concurrent, yellow } of enabled) {
    const name = `PHASE ${twoDigits(number)}`;
    if (yellow < SHORTEST_YELLOW) yield `${name} YELLOW FAULT: a yellow of ${yellow / 10} s is less than 3 s`;
    for (const other of enabled.filter((each) => each.bit & concurrent)) {
      if (other.ring === ring) yield `${name} CONCURRENCY FAULT: phase ${other.number} is in the same ring`;
      if (!(other.concurrent & bit)) yield `${name} MUTUAL FAULT: phase ${other.number} does not list it as concurrent`;
    }
  }
}

function* sequenceFaults({ values, phases, rings, groups }: TimingPlan, number: number): Faults {
  const name = `SEQ ${twoDigits(number)}`;
  const orders = readRingOrders(values, phases, number);
  // An empty sequence is unused. A pattern that names one runs free.
  if (number > 1 && orders.every((order) => order.length === 0)) return;
  for (const [i, order] of orders.entries()) {
    const twice = order.find((phase, at) => order.indexOf(phase) !== at);
    if (twice) yield `${name} SAME PHASE FAULT: phase ${twice.number} is listed twice`;
    const stray = order.find((phase) => phase.ring !== i + 1);
    if (stray) yield `${name} RING ${i + 1} FAULT: phase ${stray.number} belongs to ring ${stray.ring}`;
    const missing = rings[i] & ~maskOf(order.map((phase) => phase.number));
    if (missing) yield `${name} RING ${i + 1} PHS OMITTED: phase ${lowest(missing)} is enabled but not listed`;
    if (!arrange([order], groups)) yield `${name} RING SEQ FAULT: ring ${i + 1} leaves a concurrency group and returns`;
  }
  if (!arrange(orders, groups)) yield `${name} CG SEQ FAULT: the rings cross the barriers in different orders`;
}

function* togetherFaults({ phases }: TimingPlan, name: string, mask: number): Faults {
  const pair = findConflict(phases, mask);
  if (!pair) return;
  const [a, b] = pair;
  yield `${name} ${a.ring === b.ring ? 'RING' : 'CG'} FAULT: phases ${a.number} and ${b.number} conflict`;
}

function* startFaults(plan: TimingPlan): Faults {
  const starting = phasesWhere(plan.phases, ({ startup }) => startup > asc.phaseStartup.syntax.labels.phaseNotOn);
  yield* togetherFaults(plan, 'START PHASE', starting);
  yield* togetherFaults(plan, 'FLASH ENTRY PHASE', plan.having.flashEntry);
  yield* togetherFaults(plan, 'FLASH EXIT PHASE', plan.having.flashExit);
}

function* preemptFaults(plan: TimingPlan, preempt: Preempt): Faults {
  const { number, trackPhases, dwellPhases, dwellPeds } = preempt;
  const name = `PE ${twoDigits(number)}`;
  yield* togetherFaults(plan, `${name} TRACK PHASE`, trackPhases);
  yield* togetherFaults(plan, `${name} DWELL PHASE`, dwellPhases);
  yield* togetherFaults(plan, `${name} EXIT PHASE`, preempt.exitPhases);
  if (dwellPeds & ~dwellPhases) {
    yield `${name} DWELL PED FAULT: phase ${lowest(dwellPeds & ~dwellPhases)} is not a dwell phase`;
  }
  for (const overlap of numbersIn(preempt.trackOverlaps)) {
    if (plan.overlaps.some(({ bit, included }) => lowest(bit) === overlap && included & trackPhases)) continue;
    yield `${name} TRACK OVERLAP FAULT: overlap ${overlap} includes no track phase`;
  }
  const yellow = plan.values.get(asc.preemptTrackYellowChange, [number]);
  const red = plan.values.get(asc.preemptTrackRedClear, [number]);
  const cut = trackPhases & phasesWhere(plan.phases, (phase) => phase.yellow > yellow || phase.redClear > red);
  if (cut) yield `${name} TRACK CLEARANCE FAULT: it would shorten the yellow or red clearance of phase ${lowest(cut)}`;
}

function* overlapFaults({ overlaps }: TimingPlan): Faults {
  for (const { bit, trailGreen, trailYellow } of overlaps) {
    const name = `OVLP ${twoDigits(lowest(bit))}`;
    if (trailGreen > 0 && trailYellow < SHORTEST_YELLOW) yield `${name} YELLOW FAULT: its trailing yellow is under 3 s`;
  }
}

function* channelFaults({ values, channels, phases }: TimingPlan): Faults {
  const TYPE = asc.channelControlType.syntax.labels;
  for (const number of upTo(capacity.CHANNELS)) {
    const source = values.get(asc.channelControlSource, [number]);
    const type = values.get(asc.channelControlType, [number]);
    if ((type !== TYPE.overlap && type !== TYPE.pedOverlap) || source <= capacity.OVERLAPS) continue;
    yield `CHANNEL ${twoDigits(number)} SOURCE FAULT: there is no overlap ${source}`;
  }
  const flashingYellow: { number: number; sources: number }[] = [];
  for (const { number, type, source, flash, overlap, crossing } of channels) {
    const name = `CHANNEL ${twoDigits(number)}`;
    if (type === TYPE.pedOverlap && !crossing) yield `${name} TYPE FAULT: overlap ${lowest(source)} is for vehicles`;
    if (!(flash & CHANNEL_FLASH.yellow) || crossing) continue;
    const sources = overlap?.included ?? source;
    const friends = phasesWhere(phases, (phase) => ((phase.bit | phase.concurrent) & sources) !== 0);
    const rival = flashingYellow.find((other) => !(other.sources & friends));
    if (rival) yield `${name} FLASH FAULT: it conflicts with channel ${rival.number}, which also flashes yellow`;
    flashingYellow.push({ number, sources });
  }
}
