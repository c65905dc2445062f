import * as global from '../../../../mibs/generated/ntcip1201.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { sysName } from '../../../../mibs/generated/system.ts';
import type { Column } from '../../../../mibs/model.ts';
import { type Cell, Draft, type Values } from '../../../../mibs/registry/index.ts';
import { labelOf } from '../../../../mibs/syntax.ts';
import { PATTERNS, PHASES, PREEMPTS, VEHICLE_DETECTORS } from '../capacity.ts';
import { upTo } from '../masks.ts';
import { modulo } from '../plan/cycle.ts';
import { PHASE_OPTION } from '../plan/phases.ts';
import { planOf } from '../plan/plan.ts';
import { DETECTOR_OPTION } from '../plan/tables.ts';
import { type Coordination, type NemaPhase, type NemaProgram, refusal, type Side } from './program.ts';
import { channelOf, type DetectorInput } from './wiring.ts';

// A NEMA program of SUMO's, as the objects of NTCIP 1202.

/** Where a phase stands. The controller has it in one ring, though SUMO may list it in both. */
interface Seat {
  readonly ring: number;
  readonly concurrent: readonly number[];
  /** It is its ring's last before the barrier. */
  readonly last: boolean;
}

type Timing = readonly [name: keyof NemaPhase, column: Column<number>, perSecond: number, least: number];

const TIMINGS = [
  ['minimum', asc.phaseMinimumGreen, 1, 1],
  ['maximum', asc.phaseMaximum1, 1, 1],
  ['maximum', asc.phaseMaximum2, 1, 1],
  ['passage', asc.phasePassage, 10, 0],
  ['yellow', asc.phaseYellowChange, 10, 30],
  ['red', asc.phaseRedClear, 10, 0],
] as const satisfies readonly Timing[];

const MAX_OCTET = 255;

/** The writes that turn the factory's database into this program. `warn` hears of whatever had to be altered. */
export function databaseOf(
  program: NemaProgram,
  detectors: readonly DetectorInput[],
  factory: Values,
  warn: (message: string) => void,
): Cell[] {
  const values = new Draft(factory);
  const seats = new Map(program.sides.flatMap(seatsOf));
  values.put(sysName, new TextEncoder().encode(program.id).subarray(0, MAX_OCTET));
  putRings(values, program, seats);
  putTimings(values, program, warn);
  putDetectors(values, program, detectors);
  fitFactoryTables(values, program, seats);
  if (program.coordination) putPattern(values, program, program.coordination, warn);
  return values.cells();
}

/** SUMO fills an empty place in a ring by repeating the other ring's phase. */
function seatsOf([first, second]: Side): [number, Seat][] {
  const shared = first.filter((number) => second.includes(number));
  const home = second.length < first.length ? 1 : 0;
  const rings = [first, second].map((ring, i) => ring.filter((number) => i === home || !shared.includes(number)));
  // A phase that takes its turn in both rings times alone.
  const alone = rings[home].length > shared.length ? shared : [];
  return rings.flatMap((ring, i) =>
    ring.map((number): [number, Seat] => {
      const concurrent = alone.includes(number) ? [] : rings[1 - i].filter((other) => !alone.includes(other));
      return [number, { ring: i + 1, concurrent, last: number === ring.at(-1) }];
    }),
  );
}

function putRings(values: Draft, program: NemaProgram, seats: ReadonlyMap<number, Seat>): void {
  const { phaseNotOn, greenNoWalk } = asc.phaseStartup.syntax.labels;
  const { enabled, nonLocking, minimumRecall, maximumRecall, dualEntry } = PHASE_OPTION;
  const starting = together(program.main, seats);
  for (const number of upTo(PHASES)) {
    const seat = seats.get(number);
    const options =
      enabled |
      (program.latching.includes(number) ? 0 : nonLocking) |
      (program.minimumRecall.includes(number) ? minimumRecall : 0) |
      (program.maximumRecall.includes(number) ? maximumRecall : 0) |
      // SUMO never leaves a ring idle.
      (seat?.last ? dualEntry : 0);
    values.put(asc.phaseOptions, seat ? options : 0, [number]);
    values.put(asc.phaseRing, seat?.ring ?? 0, [number]);
    values.put(asc.phaseConcurrency, Uint8Array.from(seat?.concurrent ?? []), [number]);
    values.put(asc.phaseStartup, starting.includes(number) ? greenNoWalk : phaseNotOn, [number]);
    if (seat) values.put(asc.channelControlSource, number, [channelOf(number)]);
  }
  for (const ring of [1, 2]) {
    const order = [...seats.keys()].filter((number) => seats.get(number)?.ring === ring);
    values.put(asc.sequenceData, Uint8Array.from(order), [1, ring]);
  }
}

/** Those of the phases that exist and can be green with the first that does. */
function together(phases: Iterable<number>, seats: ReadonlyMap<number, Seat>): number[] {
  const present = [...new Set(phases)].filter((number) => seats.has(number));
  return present.filter((number, i) => i === 0 || seats.get(present[0])?.concurrent.includes(number));
}

function putTimings(values: Draft, { phases }: NemaProgram, warn: (message: string) => void): void {
  const altered = new Set<string>();
  for (const phase of phases) {
    for (const [name, column, perSecond, least] of TIMINGS) {
      const value = Math.min(MAX_OCTET, Math.max(least, Math.round(phase[name] * perSecond)));
      if (value / perSecond !== phase[name]) altered.add(`a ${name} of ${phase[name]} s is ${value / perSecond} s`);
      values.put(column, value, [phase.number]);
    }
    // A passage starts at the controller's first step after SUMO's, so it would end just after one of SUMO's and show
    // a whole step late. The slowest reduction of the gap, by one tenth, ends it on time.
    values.put(asc.phaseMinimumGap, Math.max(0, values.get(asc.phasePassage, [phase.number]) - 1), [phase.number]);
    values.put(asc.phaseTimeToReduce, MAX_OCTET, [phase.number]);
  }
  if (altered.size > 0) warn(`to fit NTCIP 1202, ${[...altered].join(', and ')}`);
}

function putDetectors(values: Draft, { parameters, phases }: NemaProgram, inputs: readonly DetectorInput[]): void {
  const { call, passage, addedInitial, volume, occupancy } = DETECTOR_OPTION;
  for (const number of upTo(VEHICLE_DETECTORS)) {
    const input = inputs.find((each) => each.number === number);
    if (!input && values.get(asc.vehicleDetectorCallPhase, [number]) === 0) continue;
    const options = call | addedInitial | volume | occupancy | (input?.extends ? passage : 0);
    const borrower = phases.find(
      (phase) => Number(parameters.get(`crossPhaseSwitching:${phase.number}`)) === input?.phase,
    );
    values.put(asc.vehicleDetectorCallPhase, input?.phase ?? 0, [number]);
    values.put(asc.vehicleDetectorOptions, input ? options : 0, [number]);
    values.put(asc.vehicleDetectorSwitchPhase, borrower?.number ?? 0, [number]);
    // A jam is no fault of the detector's.
    values.put(asc.vehicleDetectorMaxPresence, 0, [number]);
  }
}

/** The factory's preempts and patterns are for eight phases in the usual places. */
function fitFactoryTables(values: Draft, { main }: NemaProgram, seats: ReadonlyMap<number, Seat>): void {
  for (const preempt of upTo(PREEMPTS)) {
    const dwell = together(values.get(asc.preemptDwellPhase, [preempt]), seats);
    values.put(asc.preemptDwellPhase, Uint8Array.from(dwell), [preempt]);
    if (dwell.length === 0) values.put(asc.preemptControl, 0, [preempt]);
  }
  const coordinated = together(main, seats);
  for (const pattern of upTo(PATTERNS).filter((number) => values.get(asc.patternCycleTime, [number]) > 0)) {
    for (const phase of upTo(PHASES))
      values.put(asc.splitCoordPhase, Number(coordinated.includes(phase)), [pattern, phase]);
  }
}

/** Pattern 1, called all day by the schedule, so that a centre's systemPatternControl outranks it. */
function putPattern(
  values: Draft,
  program: NemaProgram,
  { cycle, offset, fromEnd, fixedForceOff }: Coordination,
  warn: (message: string) => void,
): void {
  const { id, place, phases, main } = program;
  const length = Math.round(cycle);
  if (length < 1 || length > MAX_OCTET)
    throw refusal(id, `NTCIP 1202 has no cycle of ${cycle} s: ${MAX_OCTET} s is the longest`, place);
  if (length !== cycle) warn(`to fit NTCIP 1202, a cycle of ${cycle} s is ${length} s`);
  // NTCIP 1202 has no sync point at the end of a red clearance.
  const clearance = Math.max(
    ...phases.filter(({ number }) => main.includes(number)).map(({ yellow, red }) => yellow + red),
  );
  const { firstPhaseGreenBegin, firstPhaseGreenEnd } = asc.unitCoordSyncPoint.syntax.labels;
  const { fixed, floating } = asc.coordForceMode.syntax.labels;
  values.put(asc.patternCycleTime, length, [1]);
  values.put(asc.patternOffsetTime, modulo(Math.round(fromEnd ? offset - clearance : offset), length), [1]);
  values.put(asc.unitCoordSyncPoint, fromEnd ? firstPhaseGreenEnd : firstPhaseGreenBegin);
  values.put(asc.coordForceMode, fixedForceOff ? fixed : floating);
  putSplits(values, program);
  const { status } = planOf(values.toValues()).pattern(1);
  if (status !== asc.localFreeStatus.syntax.labels.notFree) {
    const fault = labelOf(asc.localFreeStatus.syntax, status);
    warn(`it runs free, as its splits (maxDur, yellow and red) do not fit its cycle of ${cycle} s (${fault})`);
  }
  values.put(asc.timebaseAscPattern, 1, [1]);
  values.put(global.dayPlanActionNumberOID, `${asc.timebaseAscActionNumber.oid}.1`, [1, 1]);
  values.put(global.timeBaseScheduleMonth, 0x1ffe, [1]);
  values.put(global.timeBaseScheduleDay, 0xfe, [1]);
  values.put(global.timeBaseScheduleDate, 0xfffffffe, [1]);
  values.put(global.timeBaseScheduleDayPlan, 1, [1]);
}

/** Splits are whole seconds. Rounding the points between them keeps the barriers and the cycle where they are. */
function putSplits(values: Draft, { sides, phases }: NemaProgram): void {
  const splits = new Map(phases.map(({ number, maximum, yellow, red }) => [number, maximum + yellow + red]));
  const rounded = (seconds: number): number => Math.round(Number(seconds.toFixed(3)));
  let barrier = 0;
  for (const side of sides) {
    const ends = side.map((ring) =>
      ring.reduce((begins, number) => {
        const end = begins + (splits.get(number) ?? 0);
        values.put(asc.splitTime, Math.min(MAX_OCTET, rounded(end) - rounded(begins)), [1, number]);
        return end;
      }, barrier),
    );
    barrier = Math.max(...ends);
  }
}
