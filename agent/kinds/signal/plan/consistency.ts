import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { Draft, type Registry, type ValueReader, type Values } from '../../../../mibs/registry/index.ts';
import type { Occasion } from '../../../../mibs/registry/registry.ts';
import type { Device } from '../../../device/device.ts';
import * as capacity from '../capacity.ts';
import { lowest, upTo } from '../masks.ts';
import { annexBFaults, type Fault, twoDigits } from './annex-b.ts';
import { phasesWhere } from './phases.ts';
import { type TimingPlan, planOf } from './plan.ts';
import { findOutOfRange } from './ranges.ts';
import { CHANNEL_FLASH, type Preempt } from './tables.ts';

// When a database is refused, and this controller's own checks (NTCIP 1202 v02 Annex B.2), which are all of safety.

/** The least that NEMA TS 2 allows, as the description of phaseYellowChange gives it. */
const SHORTEST_YELLOW = 3 * capacity.SECOND;

type Faults = Generator<string, undefined>;

export function checkConsistency<D extends Device>(registry: Registry<D>): void {
  registry.cleanVerdict = 'NO VERIFICATION ERROR';
  registry.consistency(findFault).onStart(warnOfFaults);
}

/**
 * A verify refuses every fault. A signal starts with any database that it can run safely. A direct set may leave such
 * faults as they are, and may take a phase out of service, but may add no other.
 */
function findFault(values: ValueReader, device: Device, occasion: Occasion): string | undefined {
  const faults = (values instanceof Draft ? values.toValues() : (values as Values)).derive(faultsOf);
  const isRefused = (fault: Fault): boolean => {
    if (occasion === 'verify' || fault.grade === 'unsafe') return true;
    return occasion === 'set' && fault.grade === 'untidy' && !isAmong(device.values.derive(faultsOf), fault);
  };
  return faults.find(isRefused)?.text;
}

function warnOfFaults({ values, log }: Device): void {
  for (const { text } of values.derive(faultsOf)) {
    log.warn(`the database runs, but no transaction will pass its verify until this is mended: ${text}`);
  }
}

function isAmong(faults: readonly Fault[], fault: Fault): boolean {
  return faults.some(({ text }) => text === fault.text);
}

/** Devices that share their values share the verdict. */
function faultsOf(values: Values): Fault[] {
  const unsafe = (text: string): Fault => ({ text, grade: 'unsafe' });
  const outOfRange = findOutOfRange(values);
  if (outOfRange) return [unsafe(outOfRange)];
  const plan = planOf(values);
  return [...annexBFaults(plan), ...[...ownFaults(plan)].map(unsafe)];
}

function* ownFaults(plan: TimingPlan): Faults {
  yield* phaseFaults(plan);
  for (const preempt of plan.preempts) yield* preemptFaults(plan, preempt);
  yield* overlapFaults(plan);
  yield* channelFaults(plan);
}

function* phaseFaults({ phases }: TimingPlan): Faults {
  for (const { number, yellow } of phases.filter(({ ring }) => ring !== 0)) {
    const name = `PHASE ${twoDigits(number)}`;
    if (yellow < SHORTEST_YELLOW) yield `${name} YELLOW FAULT: a yellow of ${yellow / 10} s is less than 3 s`;
  }
}

function* preemptFaults(plan: TimingPlan, { number, trackPhases }: Preempt): Faults {
  const name = `PE ${twoDigits(number)}`;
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
