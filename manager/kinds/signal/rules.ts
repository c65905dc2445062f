import * as asc from '../../../mibs/generated/ntcip1202.ts';
import * as nodes from '../../../mibs/generated/ntcip8004.ts';
import { bits, fail, states, warn } from '../../conformance/verdicts.ts';
import type { KindRules } from '../rule-model.ts';
import { signalBackup } from './backup.ts';
import { signalBlocks } from './blocks/index.ts';
import { SIGNAL_LATCHES } from './clearing.ts';
import { signalOverview } from './dialogs/overview.ts';

const DETECTOR = bits({
  0: fail('the detector shows no activity'),
  1: fail('the detector is stuck on'),
  2: fail('the detector is erratic'),
  3: fail('the detector does not communicate'),
  4: fail('the detector is wrongly configured'),
  7: fail('the detector has a fault'),
});

export const signalRules: KindRules = {
  status: signalOverview,
  timing: async () => (await import('./timing/index.ts')).signalTiming,
  node: nodes.asc,
  blocks: signalBlocks,
  backup: signalBackup,
  latches: SIGNAL_LATCHES,
  check: {
    core: [
      ...[asc.maxPhases, asc.phaseNumber, asc.phaseWalk, asc.phasePedestrianClear, asc.phaseMinimumGreen],
      ...[asc.phasePassage, asc.phaseMaximum1, asc.phaseMaximum2, asc.phaseYellowChange, asc.phaseRedClear],
      ...[asc.phaseStartup, asc.phaseOptions, asc.phaseRing, asc.phaseConcurrency, asc.maxPhaseGroups],
      ...[asc.phaseStatusGroupReds, asc.phaseStatusGroupYellows, asc.phaseStatusGroupGreens],
      ...[asc.phaseStatusGroupDontWalks, asc.phaseStatusGroupPedClears, asc.phaseStatusGroupWalks],
      ...[asc.phaseStatusGroupVehCalls, asc.phaseStatusGroupPedCalls, asc.phaseStatusGroupPhaseOns],
      ...[asc.maxVehicleDetectors, asc.vehicleDetectorOptions, asc.vehicleDetectorCallPhase],
      ...[asc.maxPedestrianDetectors, asc.pedestrianDetectorCallPhase],
    ],
    // The last column in v02 of each table that v03 made wider.
    laterColumns: [
      ...[asc.phaseConcurrency, asc.vehicleDetectorReset, asc.detectorOccupancy, asc.pedestrianDetectorAlarms],
      ...[asc.patternSequenceNumber, asc.splitCoordPhase, asc.preemptTrackRedClear, asc.ringControlGroupOmitRedClear],
      ...[asc.channelDim, asc.overlapTrailRed],
    ].map((after) => ({ after })),
    tableSizes: [
      [asc.phaseWalk, asc.maxPhases],
      [asc.phaseStatusGroupGreens, asc.maxPhaseGroups],
      [asc.vehicleDetectorOptions, asc.maxVehicleDetectors],
      [asc.pedestrianDetectorCallPhase, asc.maxPedestrianDetectors],
      [asc.patternCycleTime, asc.maxPatterns],
      [asc.splitTime, asc.maxSplits, asc.maxPhases],
      [asc.timebaseAscPattern, asc.maxTimebaseAscActions],
      [asc.preemptControl, asc.maxPreempts],
      [asc.sequenceData, asc.maxSequences, asc.maxRings],
      [asc.channelControlSource, asc.maxChannels],
      [asc.overlapType, asc.maxOverlaps],
    ],
    indicators: [
      [
        asc.unitFlashStatus,
        states({
          mmu: fail('the conflict monitor has put the signal in flash'),
          faultMonitor: fail('a fault of the controller has put the signal in flash'),
          localManual: warn('the signal was put in flash at the cabinet'),
        }),
      ],
      [
        asc.unitAlarmStatus1,
        bits({
          0: fail('cycle fault'),
          1: fail('coordination fault'),
          2: fail('coordination failure'),
          3: fail('cycle failure'),
        }),
      ],
      [asc.vehicleDetectorAlarms, DETECTOR],
      [asc.pedestrianDetectorAlarms, DETECTOR],
      [asc.alarmGroupState, (value) => (value ? [warn('an alarm input is on')] : [])],
    ],
  },
};
