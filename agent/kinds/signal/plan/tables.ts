import { kitAscEdition, kitPreemptsKeptEnabled } from '../../../../mibs/generated/kit.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column } from '../../../../mibs/model.ts';
import type { ValueReader } from '../../../../mibs/registry/index.ts';
import { MINUTE, SECOND } from '../capacity.ts';
import { bit, maskOf } from '../masks.ts';

// Rows of the detector and preempt tables, with times in steps and lists of phases as masks.

/** The bits of vehicleDetectorOptions. */
export const DETECTOR_OPTION = {
  volume: 1 << 0,
  occupancy: 1 << 1,
  yellowLock: 1 << 2,
  redLock: 1 << 3,
  passage: 1 << 4,
  addedInitial: 1 << 5,
  queue: 1 << 6,
  call: 1 << 7,
} as const;

/** The bits of preemptControl. */
export const PREEMPT_OPTION = {
  nonLocking: 1 << 0,
  yieldsToFlash: 1 << 1,
  equalsNext: 1 << 2,
  flashDwell: 1 << 3,
  enabled: 1 << 4,
  flashOnMaximumPresence: 1 << 5,
} as const;

/** The bits of channelFlash. */
export const CHANNEL_FLASH = { yellow: 1 << 1, red: 1 << 2, alternate: 1 << 3 } as const;

/** What vehicle and pedestrian detectors have in common. A limit of 0 turns its test off. */
export interface DetectorSettings {
  readonly phase: number;
  readonly noActivity: number;
  readonly maxPresence: number;
  readonly erraticCounts: number;
}

export interface VehicleDetectorSettings extends DetectorSettings {
  readonly options: number;
  readonly switchPhase: number;
  readonly delay: number;
  readonly extend: number;
  readonly queueLimit: number;
  readonly failTime: number;
}

export function readVehicleDetector(values: ValueReader, number: number): VehicleDetectorSettings {
  const get = (column: Column<number>): number => values.get(column, [number]);
  const failTime = get(asc.vehicleDetectorFailTime);
  return {
    phase: bit(get(asc.vehicleDetectorCallPhase)),
    noActivity: get(asc.vehicleDetectorNoActivity) * MINUTE,
    maxPresence: get(asc.vehicleDetectorMaxPresence) * MINUTE,
    erraticCounts: get(asc.vehicleDetectorErraticCounts),
    options: get(asc.vehicleDetectorOptions),
    switchPhase: bit(get(asc.vehicleDetectorSwitchPhase)),
    delay: get(asc.vehicleDetectorDelay),
    extend: get(asc.vehicleDetectorExtend),
    queueLimit: get(asc.vehicleDetectorQueueLimit) * SECOND,
    failTime: failTime === 255 ? Infinity : failTime * SECOND,
  };
}

export function readPedestrianDetector(values: ValueReader, number: number): DetectorSettings {
  const get = (column: Column<number>): number => values.get(column, [number]);
  return {
    phase: bit(get(asc.pedestrianDetectorCallPhase)),
    noActivity: get(asc.pedestrianDetectorNoActivity) * MINUTE,
    maxPresence: get(asc.pedestrianDetectorMaxPresence) * MINUTE,
    erraticCounts: get(asc.pedestrianDetectorErraticCounts),
  };
}

export interface Preempt {
  readonly number: number;
  readonly options: number;
  readonly link: number;
  readonly delay: number;
  readonly minimumDuration: number;
  readonly minimumGreen: number;
  readonly minimumWalk: number;
  readonly enterPedestrianClear: number;
  readonly trackGreen: number;
  readonly dwellGreen: number;
  readonly maximumPresence: number;
  readonly trackPhases: number;
  readonly dwellPhases: number;
  readonly dwellPeds: number;
  readonly cyclingPhases: number;
  readonly cyclingPeds: number;
  readonly exitPhases: number;
  readonly exitType: number;
  readonly trackOverlaps: number;
  readonly dwellOverlaps: number;
  readonly cyclingOverlaps: number;
}

/** NTCIP 1202 v02 has no bit that enables a preempt (2.7.2.2), and none that disables remote commands (2.4.10). */
export function isV02(values: ValueReader): boolean {
  return values.get(kitAscEdition) === kitAscEdition.syntax.labels.v02;
}

function runsRegardless(values: ValueReader, number: number): boolean {
  const kept = (values.get(kitPreemptsKeptEnabled) & bit(number)) !== 0;
  return isV02(values) || (kept && values.get(kitAscEdition) !== kitAscEdition.syntax.labels.v03);
}

/** Whether anyone has given it something to do. */
export function isProgrammed({ trackPhases, dwellPhases, cyclingPhases, options }: Preempt): boolean {
  return (trackPhases | dwellPhases | cyclingPhases | (options & ~PREEMPT_OPTION.enabled)) !== 0;
}

export function hasTrack({ trackPhases, trackGreen }: Preempt): boolean {
  return trackPhases !== 0 && trackGreen > 0;
}

export function readPreempt(values: ValueReader, number: number, enabled: number): Preempt {
  const steps = (column: Column<number>): number => values.get(column, [number]) * SECOND;
  const mask = (column: Column<Uint8Array>): number => maskOf(values.get(column, [number]));
  return {
    number,
    options: values.get(asc.preemptControl, [number]) | (runsRegardless(values, number) ? PREEMPT_OPTION.enabled : 0),
    link: values.get(asc.preemptLink, [number]),
    delay: steps(asc.preemptDelay),
    minimumDuration: steps(asc.preemptMinimumDuration),
    minimumGreen: steps(asc.preemptMinimumGreen),
    minimumWalk: steps(asc.preemptMinimumWalk),
    enterPedestrianClear: steps(asc.preemptEnterPedClear),
    trackGreen: steps(asc.preemptTrackGreen),
    dwellGreen: steps(asc.preemptDwellGreen),
    maximumPresence: steps(asc.preemptMaximumPresence),
    trackPhases: mask(asc.preemptTrackPhase) & enabled,
    dwellPhases: mask(asc.preemptDwellPhase) & enabled,
    dwellPeds: mask(asc.preemptDwellPed) & enabled,
    cyclingPhases: mask(asc.preemptCyclingPhase) & enabled,
    cyclingPeds: mask(asc.preemptCyclingPed) & enabled,
    exitPhases: mask(asc.preemptExitPhase) & enabled,
    exitType: values.get(asc.preemptExitType, [number]),
    trackOverlaps: mask(asc.preemptTrackOverlap),
    dwellOverlaps: mask(asc.preemptDwellOverlap),
    cyclingOverlaps: mask(asc.preemptCyclingOverlap),
  };
}
