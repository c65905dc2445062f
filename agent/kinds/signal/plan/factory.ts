import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column } from '../../../../mibs/model.ts';
import type { Draft } from '../../../../mibs/registry/index.ts';
import * as capacity from '../capacity.ts';
import { upTo } from '../masks.ts';
import { PHASE_OPTION } from './phases.ts';
import { CHANNEL_FLASH, DETECTOR_OPTION, PREEMPT_OPTION } from './tables.ts';

// A free eight-phase dual ring, 1 2 | 3 4 over 5 6 | 7 8, with no recalls: it serves what is called and nothing else.

/** For phases 1 to 4, and again for 5 to 8. */
const TIMINGS: readonly [Column<number>, ...number[]][] = [
  [asc.phaseMinimumGreen, 4, 8, 4, 6],
  [asc.phasePassage, 20, 30, 20, 25],
  [asc.phaseMaximum1, 12, 30, 12, 20],
  [asc.phaseMaximum2, 18, 45, 18, 30],
  [asc.phaseMaximum3, 24, 60, 24, 40],
  [asc.phaseYellowChange, 30, 40, 30, 35],
  [asc.phaseRedClear, 10, 15, 10, 15],
  [asc.phaseWalk, 0, 7, 0, 5],
  [asc.phasePedestrianClear, 0, 11, 0, 13],
];

/** Patterns 1 to 3, as the splits of each ring. */
const SPLITS = [
  [12, 32, 12, 24],
  [14, 44, 14, 28],
  [16, 56, 16, 32],
];

/** The dwell phases of preempts 1 to 6: each street, then each approach with its left turn. */
const DWELLS = [
  [2, 6],
  [4, 8],
  [2, 5],
  [4, 7],
  [1, 6],
  [3, 8],
];

const THROUGH_PHASES = [2, 4, 6, 8];

export function factorySettings(values: Draft): void {
  putPhases(values);
  putDetectors(values);
  putPatterns(values);
  putOutputs(values);
  DWELLS.forEach((phases, i) => {
    values.put(asc.preemptControl, PREEMPT_OPTION.enabled, [i + 1]);
    values.put(asc.preemptDwellPhase, Uint8Array.from(phases), [i + 1]);
  });
  values.put(asc.unitRedRevert, 20);
  values.put(asc.unitBackupTime, 600);
}

function putPhases(values: Draft): void {
  const { phaseNotOn, greenNoWalk } = asc.phaseStartup.syntax.labels;
  for (const phase of upTo(8)) {
    const row = [phase];
    const place = (phase - 1) % 4;
    const opposite = (phase <= 4 ? 5 : 1) + (place < 2 ? 0 : 2);
    for (const [column, ...times] of TIMINGS) values.put(column, times[place], row);
    values.put(asc.phaseOptions, PHASE_OPTION.enabled, row);
    values.put(asc.phaseRing, phase <= 4 ? 1 : 2, row);
    values.put(asc.phaseConcurrency, Uint8Array.of(opposite, opposite + 1), row);
    values.put(asc.phaseStartup, place === 1 ? greenNoWalk : phaseNotOn, row);
  }
  values.put(asc.sequenceData, Uint8Array.of(1, 2, 3, 4), [1, 1]);
  values.put(asc.sequenceData, Uint8Array.of(5, 6, 7, 8), [1, 2]);
}

function putDetectors(values: Draft): void {
  const { call, passage, addedInitial, volume, occupancy } = DETECTOR_OPTION;
  for (const number of upTo(8)) {
    values.put(asc.vehicleDetectorCallPhase, number, [number]);
    values.put(asc.vehicleDetectorOptions, call | passage | addedInitial | volume | occupancy, [number]);
    values.put(asc.vehicleDetectorMaxPresence, 5, [number]);
    values.put(asc.vehicleDetectorFailTime, 255, [number]);
  }
  for (const number of THROUGH_PHASES) values.put(asc.pedestrianDetectorCallPhase, number, [number]);
  values.put(asc.volumeOccupancyPeriod, 60);
}

function putPatterns(values: Draft): void {
  for (const pattern of upTo(capacity.PATTERNS)) {
    for (const phase of upTo(capacity.PHASES)) {
      values.put(asc.splitMode, asc.splitMode.syntax.labels.none, [pattern, phase]);
    }
  }
  SPLITS.forEach((splits, i) => {
    const cycle = splits.reduce((sum, split) => sum + split);
    values.put(asc.patternCycleTime, cycle, [i + 1]);
    for (const phase of upTo(8)) values.put(asc.splitTime, splits[(phase - 1) % 4], [i + 1, phase]);
    for (const phase of [2, 6]) values.put(asc.splitCoordPhase, 1, [i + 1, phase]);
  });
  values.put(asc.coordCorrectionMode, asc.coordCorrectionMode.syntax.labels.shortway);
  values.put(asc.coordMaximumMode, asc.coordMaximumMode.syntax.labels.maxInhibit);
  values.put(asc.coordForceMode, asc.coordForceMode.syntax.labels.fixed);
}

/** The usual cabinet: channels 1 to 8 for the phases, 9 to 12 for the crossings, 13 to 16 for overlaps A to D. */
function putOutputs(values: Draft): void {
  const { phaseVehicle, phasePedestrian, overlap } = asc.channelControlType.syntax.labels;
  const wire = (channel: number, type: number, source: number, flash: number): void => {
    values.put(asc.channelControlType, type, [channel]);
    values.put(asc.channelControlSource, source, [channel]);
    values.put(asc.channelFlash, flash, [channel]);
  };
  const { red, alternate } = CHANNEL_FLASH;
  for (const channel of upTo(capacity.CHANNELS)) wire(channel, phaseVehicle, 0, red);
  for (const phase of upTo(8)) wire(phase, phaseVehicle, phase, (phase - 1) % 4 < 2 ? red : red | alternate);
  THROUGH_PHASES.forEach((phase, i) => wire(9 + i, phasePedestrian, phase, 0));
  for (const number of upTo(4)) wire(12 + number, overlap, number, red);
  for (const number of upTo(capacity.OVERLAPS))
    values.put(asc.overlapType, asc.overlapType.syntax.labels.normal, [number]);
}
