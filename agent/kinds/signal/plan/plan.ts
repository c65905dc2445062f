import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Values } from '../../../../mibs/registry/index.ts';
import * as capacity from '../capacity.ts';
import { maskOf, upTo } from '../masks.ts';
import { type Channel, type Overlap, readChannel, readOverlap } from './outputs.ts';
import { type Pattern, readPattern } from './pattern.ts';
import { type Phase, PHASE_OPTION, phasesWhere, readPhase } from './phases.ts';
import { arrange, findGroups, readRingOrders, type Sequence } from './sequence.ts';
import { PREEMPT_OPTION, readPedestrianDetector, readPreempt, readVehicleDetector } from './tables.ts';
import type { DetectorSettings, Preempt, VehicleDetectorSettings } from './tables.ts';

type PhaseOption = keyof typeof PHASE_OPTION;

/** The database in the form that the controller runs from. It never changes, so devices share it. */
export class TimingPlan {
  readonly values: Values;
  /** Every row; phase 1 is first. */
  readonly phases: readonly Phase[];
  /** For each option, the mask of the enabled phases that have it. */
  readonly having: Readonly<Record<PhaseOption, number>>;
  readonly withWalk: number;
  /** Phases that are guarded against the yellow trap. */
  readonly guarded: number;
  /** Likewise flashing arrows, as a mask of overlaps. */
  readonly guardedArrows: number;
  /** The mask of each ring's phases. */
  readonly rings: readonly number[];
  readonly groups: readonly number[];
  /** Sequence 1, which runs when no pattern names another. */
  readonly freeSequence: Sequence;
  readonly vehicleDetectors: readonly VehicleDetectorSettings[];
  readonly pedestrianDetectors: readonly DetectorSettings[];
  readonly preempts: readonly Preempt[];
  readonly enabledPreempts: number;
  /** Only those in use, as with the channels. */
  readonly overlaps: readonly Overlap[];
  readonly channels: readonly Channel[];
  readonly backupTime: number;
  readonly collectionPeriod: number;
  readonly operationalMode: number;
  /** timebaseAscPatternSync */
  readonly patternSync: number;
  /** Equal for plans with the same movements and conflicts. Between others the controller must go through all-red. */
  readonly structure: string;
  readonly #patterns = new Map<number, Pattern>();

  constructor(values: Values) {
    const phases = upTo(capacity.PHASES).map((number) => readPhase(values, number));
    const masks = Object.entries(PHASE_OPTION).map(([name, option]) => [
      name,
      phasesWhere(phases, ({ options }) => (options & option) !== 0),
    ]);
    this.values = values;
    this.phases = phases;
    this.having = Object.fromEntries(masks) as Record<PhaseOption, number>;
    this.withWalk = phasesWhere(phases, ({ walk }) => walk > 0);
    this.guarded = phasesWhere(phases, ({ opposing }) => opposing !== 0);
    this.rings = upTo(capacity.RINGS).map((ring) => phasesWhere(phases, (phase) => phase.ring === ring));
    this.groups = findGroups(phases);
    this.freeSequence = this.sequence(1) ?? [];
    this.vehicleDetectors = upTo(capacity.VEHICLE_DETECTORS).map((number) => readVehicleDetector(values, number));
    this.pedestrianDetectors = upTo(capacity.PEDESTRIAN_DETECTORS).map((n) => readPedestrianDetector(values, n));
    this.preempts = upTo(capacity.PREEMPTS).map((number) => readPreempt(values, number, this.having.enabled));
    this.enabledPreempts = maskOf(
      this.preempts.map(({ number, options }) => (options & PREEMPT_OPTION.enabled ? number : 0)),
    );
    this.overlaps = upTo(capacity.OVERLAPS)
      .map((number) => readOverlap(values, number, phases))
      .filter(({ included }) => included !== 0);
    this.guardedArrows = this.overlaps.reduce((mask, { bit, guarded }) => (guarded ? mask | bit : mask), 0);
    this.channels = upTo(capacity.CHANNELS)
      .map((number) => readChannel(values, number, this.having.enabled, this.overlaps))
      .filter(({ source }) => source !== 0);
    this.backupTime = values.get(asc.unitBackupTime) * capacity.SECOND;
    this.collectionPeriod = values.get(asc.volumeOccupancyPeriod) * capacity.SECOND;
    this.operationalMode = values.get(asc.coordOperationalMode);
    this.patternSync = values.get(asc.timebaseAscPatternSync);
    this.structure = [
      phases.map(({ ring, concurrent }) => ring && `${ring}/${concurrent & this.having.enabled}`),
      this.overlaps.map(({ bit, type, included, modifiers }) => `${bit}/${type}/${included}/${modifiers}`),
      this.channels.map(({ number, type, source }) => `${number}/${type}/${source}`),
    ].join(';');
  }

  /** Undefined for a sequence that is empty or cannot be run. */
  sequence(number: number): Sequence | undefined {
    const sequence = arrange(readRingOrders(this.values, this.phases, number), this.groups);
    return sequence?.length ? sequence : undefined;
  }

  /** Worked out on first use, since most patterns never run. */
  pattern(number: number): Pattern {
    let pattern = this.#patterns.get(number);
    if (!pattern) {
      const sequence = this.sequence(this.values.get(asc.patternSequenceNumber, [number]));
      this.#patterns.set(number, (pattern = readPattern(this.values, number, this.phases, sequence)));
    }
    return pattern;
  }
}

const compile = (values: Values): TimingPlan => new TimingPlan(values);

export function planOf(values: Values): TimingPlan {
  return values.derive(compile);
}
