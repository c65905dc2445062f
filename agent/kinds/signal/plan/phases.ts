import * as kit from '../../../../mibs/generated/kit.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column } from '../../../../mibs/model.ts';
import type { ValueReader } from '../../../../mibs/registry/index.ts';
import { SECOND } from '../capacity.ts';
import { bit, maskOf } from '../masks.ts';

/** The bits of phaseOptions. */
export const PHASE_OPTION = {
  enabled: 1 << 0,
  flashEntry: 1 << 1,
  flashExit: 1 << 2,
  nonActuated1: 1 << 3,
  nonActuated2: 1 << 4,
  nonLocking: 1 << 5,
  minimumRecall: 1 << 6,
  maximumRecall: 1 << 7,
  pedestrianRecall: 1 << 8,
  softRecall: 1 << 9,
  dualEntry: 1 << 10,
  noSimultaneousGap: 1 << 11,
  guaranteedPassage: 1 << 12,
  restInWalk: 1 << 13,
  conditionalService: 1 << 14,
  busiestDetectorInitial: 1 << 15,
} as const;

/** A row of phaseTable, with every time in steps. */
export interface Phase {
  readonly number: number;
  readonly bit: number;
  /** 0 when the phase is disabled. */
  readonly ring: number;
  readonly concurrent: number;
  readonly options: number;
  readonly startup: number;
  readonly walk: number;
  /** The leading pedestrian interval, which is the first part of the walk. */
  readonly leadingWalk: number;
  readonly pedestrianClear: number;
  readonly minimumGreen: number;
  readonly passage: number;
  readonly maximum1: number;
  readonly maximum2: number;
  readonly maximum3: number;
  readonly yellow: number;
  readonly redClear: number;
  readonly redRevert: number;
  readonly addedInitial: number;
  readonly maximumInitial: number;
  readonly timeBeforeReduction: number;
  readonly carsBeforeReduction: number;
  readonly timeToReduce: number;
  readonly reduceBy: number;
  readonly minimumGap: number;
  readonly dynamicMaxLimit: number;
  readonly dynamicMaxStep: number;
  /** How long before its force-off it may gap out, when it is coordinated. */
  readonly gapOutTime: number;
  /** The bit of the oncoming phase that may not be green while this one clears, or 0. */
  readonly opposing: number;
}

export function readPhase(values: ValueReader, number: number): Phase {
  const row = [number];
  const get = (column: Column<number>): number => values.get(column, row);
  const options = get(asc.phaseOptions);
  return {
    number,
    bit: bit(number),
    ring: options & PHASE_OPTION.enabled ? get(asc.phaseRing) : 0,
    concurrent: maskOf(values.get(asc.phaseConcurrency, row)),
    options,
    startup: get(asc.phaseStartup),
    walk: get(asc.phaseWalk) * SECOND,
    leadingWalk: get(asc.phasePedAdvanceWalkTime),
    pedestrianClear: get(asc.phasePedestrianClear) * SECOND,
    // NEMA TS 2 has no minimum green below a second.
    minimumGreen: Math.max(1, get(asc.phaseMinimumGreen)) * SECOND,
    passage: get(asc.phasePassage),
    maximum1: get(asc.phaseMaximum1) * SECOND,
    maximum2: get(asc.phaseMaximum2) * SECOND,
    maximum3: get(asc.phaseMaximum3) * SECOND,
    yellow: get(asc.phaseYellowChange),
    redClear: get(asc.phaseRedClear),
    redRevert: Math.max(get(asc.phaseRedRevert), values.get(asc.unitRedRevert)),
    addedInitial: get(asc.phaseAddedInitial),
    maximumInitial: get(asc.phaseMaximumInitial) * SECOND,
    timeBeforeReduction: get(asc.phaseTimeBeforeReduction) * SECOND,
    carsBeforeReduction: get(asc.phaseCarsBeforeReduction),
    timeToReduce: get(asc.phaseTimeToReduce) * SECOND,
    reduceBy: get(asc.phaseReduceBy),
    minimumGap: get(asc.phaseMinimumGap),
    dynamicMaxLimit: get(asc.phaseDynamicMaxLimit) * SECOND,
    dynamicMaxStep: get(asc.phaseDynamicMaxStep),
    gapOutTime: get(kit.kitPhaseGapOutTime) * SECOND,
    opposing: bit(get(kit.kitPhaseOpposingPhase)) & ~bit(number),
  };
}

export function clearanceOf(phase: Phase | undefined): number {
  return phase ? phase.yellow + phase.redClear : 0;
}

/** The least time from the start of a walk to the end of the green. */
export function pedestrianService({ walk, pedestrianClear, leadingWalk, minimumGreen }: Phase): number {
  return walk > 0 ? Math.max(walk + pedestrianClear, leadingWalk + minimumGreen) : 0;
}

/** The mask of the enabled phases that pass a test. */
export function phasesWhere(phases: readonly Phase[], test: (phase: Phase) => boolean): number {
  return phases.reduce((mask, phase) => (phase.ring !== 0 && test(phase) ? mask | phase.bit : mask), 0);
}

/** Two of the phases in a mask that may not time together, if there are any. */
export function findConflict(phases: readonly Phase[], mask: number): [Phase, Phase] | undefined {
  const members = phases.filter((phase) => phase.bit & mask);
  for (const phase of members) {
    const other = members.find((each) => each !== phase && !(phase.concurrent & each.bit));
    if (other) return [phase, other];
  }
  return undefined;
}
