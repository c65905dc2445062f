import * as kit from '../../../../mibs/generated/kit.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { ValueReader } from '../../../../mibs/registry/index.ts';
import { PATTERNS, SECOND } from '../capacity.ts';
import { type Cycle, layOutCycle } from './cycle.ts';
import { clearanceOf, findConflict, pedestrianService, type Phase, PHASE_OPTION, phasesWhere } from './phases.ts';
import type { Sequence } from './sequence.ts';

/** The two numbers that stand in for a pattern wherever one is chosen. */
export const FREE = 254;
export const FLASH = 255;

const MODE = asc.splitMode.syntax.labels;
const STATUS = asc.localFreeStatus.syntax.labels;

/** A row of patternTable with its splits. Times are in steps. */
export interface Pattern {
  readonly number: number;
  /** The value of localFreeStatus that it leads to: notFree, coordFree, or what is wrong with it. */
  readonly status: number;
  readonly sequence: Sequence | undefined;
  /** For each phase. */
  readonly splits: readonly number[];
  readonly length: number;
  readonly offset: number;
  readonly coordinated: number;
  readonly omitted: number;
  readonly minimumRecall: number;
  readonly maximumRecall: number;
  readonly pedestrianRecall: number;
  readonly correctionMode: number;
  /** In percent. */
  readonly correction: { readonly addRate: number; readonly subtractRate: number; readonly shortwayLimit: number };
  readonly maximumMode: number;
  readonly floating: boolean;
  /** Present when the pattern can be coordinated. */
  readonly cycle: Cycle | undefined;
}

export function readPattern(
  values: ValueReader,
  number: number,
  phases: readonly Phase[],
  sequence: Sequence | undefined,
): Pattern {
  const inMode = (...modes: number[]): number =>
    phasesWhere(phases, (phase) => modes.includes(values.get(asc.splitMode, [number, phase.number])));
  const omitted = inMode(MODE.phaseOmitted);
  const pattern: Pattern = {
    number,
    status: STATUS.notFree,
    sequence,
    splits: phases.map((phase) => values.get(asc.splitTime, [number, phase.number]) * SECOND),
    length: values.get(asc.patternCycleTime, [number]) * SECOND,
    offset: values.get(asc.patternOffsetTime, [number]) * SECOND,
    coordinated: phasesWhere(phases, (phase) => values.get(asc.splitCoordPhase, [number, phase.number]) > 0) & ~omitted,
    omitted,
    minimumRecall: inMode(MODE.minimumVehicleRecall),
    maximumRecall: inMode(MODE.maximumVehicleRecall, MODE.maximumVehicleAndPedestrianRecall, MODE.nonActuated),
    pedestrianRecall: inMode(MODE.pedestrianRecall, MODE.maximumVehicleAndPedestrianRecall),
    correctionMode: values.get(asc.coordCorrectionMode),
    correction: {
      addRate: values.get(kit.kitCoordAddRate),
      subtractRate: values.get(kit.kitCoordSubtractRate),
      shortwayLimit: values.get(kit.kitCoordShortwayLimit),
    },
    maximumMode: values.get(asc.coordMaximumMode),
    floating: values.get(asc.coordForceMode) === asc.coordForceMode.syntax.labels.floating,
    cycle: undefined,
  };
  const status = judge(pattern, phases);
  if (status !== STATUS.notFree || !sequence) return { ...pattern, status };
  const cycle = layOutCycle({ ...pattern, sequence, syncPoint: values.get(asc.unitCoordSyncPoint) });
  return { ...pattern, cycle, status: cycle ? status : STATUS.splitOverrun };
}

/** The descriptions of patternCycleTime, patternOffsetTime and splitTime: a pattern that cannot run means free. */
function judge(pattern: Pattern, phases: readonly Phase[]): number {
  const { length } = pattern;
  if (pattern.number > PATTERNS || !pattern.sequence) return STATUS.badPlan;
  if (length === 0) return STATUS.coordFree;
  if (pattern.coordinated === 0 || findConflict(phases, pattern.coordinated)) return STATUS.badPlan;
  const starved = phasesWhere(phases, (phase) => pattern.splits[phase.number - 1] < leastSplit(phase, pattern));
  if (starved & ~pattern.omitted) return STATUS.badCycleTime;
  return pattern.offset >= length ? STATUS.invalidOffset : STATUS.notFree;
}

function leastSplit(phase: Phase, pattern: Pattern): number {
  const alwaysWalks = phase.options & PHASE_OPTION.pedestrianRecall || pattern.pedestrianRecall & phase.bit;
  return Math.max(phase.minimumGreen, alwaysWalks ? pedestrianService(phase) : 0) + clearanceOf(phase);
}
