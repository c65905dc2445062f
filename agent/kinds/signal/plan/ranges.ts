import { kitPhaseOpposingPhase } from '../../../../mibs/generated/kit.ts';
import { spatOptions, spatPortOptions } from '../../../../mibs/generated/ntcip1202-spat.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column, Index, MibObject, MibValue } from '../../../../mibs/model.ts';
import type { Values } from '../../../../mibs/registry/index.ts';
import { labelOf } from '../../../../mibs/syntax.ts';
import { CHANNELS, OVERLAPS, PATTERNS, PHASES, PREEMPTS, RINGS, SEQUENCES } from '../capacity.ts';
import { FREE } from './pattern.ts';

// Values that fit an object's syntax but not this controller.

/** Says what is wrong with a value, or nothing. */
type Limit<V> = (value: V) => string | undefined;

const LIMITS = new Map<MibObject, Limit<never>>();

function limit<V extends MibValue>(objects: MibObject<V>[], test: NoInfer<Limit<V>>): void {
  for (const object of objects) LIMITS.set(object, test);
}

function atMost(most: number): Limit<number> {
  return (value) => (value > most ? `${value} is more than ${most}` : undefined);
}

function onlyBits(allowed: number): Limit<number> {
  return (value) => (value & ~allowed ? `bit ${31 - Math.clz32(value & ~allowed)} is reserved` : undefined);
}

function listOf(noun: string, count: number): Limit<Uint8Array> {
  return (list) => {
    if (list.length > count) return `it lists more than ${count} ${noun}s`;
    const stranger = list.find((number) => number > count);
    return stranger === undefined ? undefined : `there is no ${noun} ${stranger}`;
  };
}

function supporting(object: MibObject<number>, ...labels: string[]): void {
  limit([object], (value) =>
    labels.includes(labelOf(object.syntax, value) ?? '') ? undefined : `this controller has ${labels.join(', ')}`,
  );
}

function except(object: MibObject<number>, label: string): void {
  supporting(object, ...Object.keys(object.syntax.labels ?? {}).filter((each) => each !== label));
}

const PHASE_LISTS: Column<Uint8Array>[] = [
  asc.phaseConcurrency,
  asc.sequenceData,
  asc.preemptTrackPhase,
  asc.preemptDwellPhase,
  asc.preemptDwellPed,
  asc.preemptExitPhase,
  asc.preemptCyclingPhase,
  asc.preemptCyclingPed,
  asc.overlapIncludedPhases,
  asc.overlapModifierPhases,
];

limit(PHASE_LISTS, listOf('phase', PHASES));
limit([asc.preemptTrackOverlap, asc.preemptDwellOverlap, asc.preemptCyclingOverlap], listOf('overlap', OVERLAPS));
limit([asc.vehicleDetectorCallPhase, asc.vehicleDetectorSwitchPhase, asc.pedestrianDetectorCallPhase], atMost(PHASES));
limit([asc.channelControlSource], atMost(PHASES));
limit([asc.phaseRing], atMost(RINGS));
limit([asc.patternSequenceNumber], atMost(SEQUENCES));
limit([asc.preemptLink], atMost(PREEMPTS));
limit([asc.vehicleDetectorDelay], atMost(2550));
limit([asc.timebaseAscPattern], (value) => (value >= FREE ? undefined : atMost(PATTERNS)(value)));
limit([asc.timebaseAscAuxiliaryFunction], onlyBits(0x0f));
limit([asc.preemptControl], onlyBits(0x3f));
limit([spatOptions, spatPortOptions], onlyBits(0x07));
limit([asc.channelGreenIncluded], listOf('channel', CHANNELS));
limit([asc.channelFlash], onlyBits(0x0e));
limit([asc.channelDim], onlyBits(0x0f));
limit([kitPhaseOpposingPhase], atMost(PHASES));
except(asc.overlapType, 'other');
supporting(asc.channelControlType, 'phaseVehicle', 'phasePedestrian', 'overlap', 'pedOverlap');
for (const mode of [asc.coordCorrectionMode, asc.coordMaximumMode, asc.coordForceMode]) except(mode, 'other');
except(asc.unitCoordSyncPoint, 'other');
except(asc.channelGreenType, 'other');

export function outOfRange(object: MibObject, index: Index, value: MibValue): string | undefined {
  const reason = (LIMITS.get(object) as Limit<MibValue> | undefined)?.(value);
  return reason && `${object.name}.${index.join('.')}: ${reason}`;
}

/** A set is checked value by value. This catches what came from a configuration file or from storage. */
export function findOutOfRange(values: Values): string | undefined {
  for (const { object, index, value } of values.cells()) {
    const fault = outOfRange(object, index, value);
    if (fault) return fault;
  }
  return undefined;
}
