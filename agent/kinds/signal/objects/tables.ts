import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column } from '../../../../mibs/model.ts';

// The stored columns of each table.

export const PHASE_COLUMNS: readonly Column[] = [
  asc.phaseWalk,
  asc.phasePedestrianClear,
  asc.phaseMinimumGreen,
  asc.phasePassage,
  asc.phaseMaximum1,
  asc.phaseMaximum2,
  asc.phaseYellowChange,
  asc.phaseRedClear,
  asc.phaseRedRevert,
  asc.phaseAddedInitial,
  asc.phaseMaximumInitial,
  asc.phaseTimeBeforeReduction,
  asc.phaseCarsBeforeReduction,
  asc.phaseTimeToReduce,
  asc.phaseReduceBy,
  asc.phaseMinimumGap,
  asc.phaseDynamicMaxLimit,
  asc.phaseDynamicMaxStep,
  asc.phaseStartup,
  asc.phaseOptions,
  asc.phaseRing,
  asc.phaseConcurrency,
];

export const VEHICLE_DETECTOR_COLUMNS: readonly Column[] = [
  asc.vehicleDetectorOptions,
  asc.vehicleDetectorCallPhase,
  asc.vehicleDetectorSwitchPhase,
  asc.vehicleDetectorDelay,
  asc.vehicleDetectorExtend,
  asc.vehicleDetectorQueueLimit,
  asc.vehicleDetectorNoActivity,
  asc.vehicleDetectorMaxPresence,
  asc.vehicleDetectorErraticCounts,
  asc.vehicleDetectorFailTime,
];

export const PEDESTRIAN_DETECTOR_COLUMNS: readonly Column[] = [
  asc.pedestrianDetectorCallPhase,
  asc.pedestrianDetectorNoActivity,
  asc.pedestrianDetectorMaxPresence,
  asc.pedestrianDetectorErraticCounts,
];

export const PATTERN_COLUMNS: readonly Column[] = [
  asc.patternCycleTime,
  asc.patternOffsetTime,
  asc.patternSequenceNumber,
];

export const SPLIT_COLUMNS: readonly Column[] = [asc.splitTime, asc.splitMode, asc.splitCoordPhase];

export const ACTION_COLUMNS: readonly Column[] = [
  asc.timebaseAscPattern,
  asc.timebaseAscAuxiliaryFunction,
  asc.timebaseAscSpecialFunction,
];

export const PREEMPT_COLUMNS: readonly Column[] = [
  asc.preemptControl,
  asc.preemptLink,
  asc.preemptDelay,
  asc.preemptMinimumDuration,
  asc.preemptMinimumGreen,
  asc.preemptMinimumWalk,
  asc.preemptEnterPedClear,
  asc.preemptTrackGreen,
  asc.preemptDwellGreen,
  asc.preemptMaximumPresence,
  asc.preemptTrackPhase,
  asc.preemptDwellPhase,
  asc.preemptDwellPed,
  asc.preemptExitPhase,
  asc.preemptTrackOverlap,
  asc.preemptDwellOverlap,
  asc.preemptCyclingPhase,
  asc.preemptCyclingPed,
  asc.preemptCyclingOverlap,
  asc.preemptEnterYellowChange,
  asc.preemptEnterRedClear,
  asc.preemptTrackYellowChange,
  asc.preemptTrackRedClear,
];

export const CHANNEL_COLUMNS: readonly Column[] = [asc.channelControlSource, asc.channelControlType, asc.channelFlash];

export const OVERLAP_COLUMNS: readonly Column[] = [
  asc.overlapType,
  asc.overlapIncludedPhases,
  asc.overlapModifierPhases,
  asc.overlapTrailGreen,
  asc.overlapTrailYellow,
  asc.overlapTrailRed,
];
