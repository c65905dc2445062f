import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column } from '../../../../mibs/model.ts';
import type { Client } from '../../../client/client.ts';
import { at, type Instance } from '../../../client/objects.ts';
import type { Outcome } from '../../../client/values.ts';
import type { PolledValues } from '../../../dialogs/measurements.ts';
import { DeviceError } from '../../../links/errors.ts';
import { activePreempt, flashCause, preemptObjects } from './conditions.ts';

export type Colour = 'green' | 'yellow' | 'red' | 'dark';
export type Pedestrian = 'walk' | 'clear' | 'wait' | 'none';

export interface PhaseState {
  readonly number: number;
  readonly colour: Colour;
  readonly pedestrian: Pedestrian;
  readonly call: boolean;
  readonly pedestrianCall: boolean;
  readonly on: boolean;
  readonly next: boolean;
}

/** A ring's phases in order, in the groups that barriers divide them into. */
export type Ring = readonly (readonly number[])[];

export interface SignalState {
  readonly phases: readonly PhaseState[];
  /** What each ring is timing, such as `yellow, gap-out`. */
  readonly intervals: readonly string[];
  readonly pattern: number | undefined;
  /** Such as `free` or `pattern 3`. */
  readonly mode: string;
}

/** What a controller has, as far as it can be shown. */
export interface Layout {
  readonly phases: readonly number[];
  readonly ringNumbers: readonly number[];
  /** What to poll. */
  readonly objects: readonly Instance[];
}

const MAX_PHASES = 16;
const MAX_RINGS = 4;
const PHASES_PER_GROUP = 8;
const ENABLED = 1;
/** The values of coordPatternStatus that are not patterns. */
export const FREE = 254;
export const FLASH = 255;

const STATUS_COLUMNS: readonly Column<number>[] = [
  asc.phaseStatusGroupReds,
  asc.phaseStatusGroupYellows,
  asc.phaseStatusGroupGreens,
  asc.phaseStatusGroupDontWalks,
  asc.phaseStatusGroupPedClears,
  asc.phaseStatusGroupWalks,
  asc.phaseStatusGroupVehCalls,
  asc.phaseStatusGroupPedCalls,
  asc.phaseStatusGroupPhaseOns,
  asc.phaseStatusGroupPhaseNexts,
];

/** By bits 0 to 2 of ringStatus, and then by its bits 3 to 5. */
const INTERVALS = ['minimum green', 'extension', 'maximum', 'green rest', 'yellow', 'red clearance', 'red rest'];
const ENDINGS = ['gap-out', 'max-out', 'force-off'];

export async function readLayout(client: Client): Promise<Layout> {
  const probe = client.quirks.silentOnMissing === true;
  const [maxPhases, maxRings = 0] = await client.getOptional([asc.maxPhases, asc.maxRings], { probe });
  if (!maxPhases)
    throw new DeviceError('refused', 'this is no signal controller: it has no phases', { status: 'noSuchName' });
  const all = countTo(Math.min(maxPhases, MAX_PHASES));
  const options = await client.getOptional(all.map((phase) => at(asc.phaseOptions, phase)));
  const phases = all.filter((_, i) => (options[i] ?? ENABLED) & ENABLED);
  const rings = await client.getOptional(phases.map((phase) => at(asc.phaseRing, phase)));
  const ringNumbers = countTo(Math.min(maxRings, MAX_RINGS)).filter((ring) => rings.includes(ring));
  const groups = countTo(Math.ceil(Math.max(1, ...phases) / PHASES_PER_GROUP));
  const candidates = [
    ...groups.flatMap((group) => STATUS_COLUMNS.map((column) => at(column, group))),
    ...ringNumbers.map((ring) => at(asc.ringStatus, ring)),
    client.resolve(asc.coordPatternStatus),
    client.resolve(asc.unitFlashStatus),
    ...(await preemptObjects(client)).map((name) => client.resolve(name)),
  ];
  const values = await client.getOptional(candidates);
  return { phases, ringNumbers, objects: candidates.filter((_, i) => values[i] !== undefined) };
}

/** The rings in the sequence that a pattern uses. Free running uses the first. */
export async function readRings(client: Client, { phases, ringNumbers }: Layout, pattern = FREE): Promise<Ring[]> {
  const named = pattern > 0 && pattern < FREE ? await client.getOptional(at(asc.patternSequenceNumber, pattern)) : 1;
  const sequences = await client.getOptional(ringNumbers.map((ring) => at(asc.sequenceData, named || 1, ring)));
  const concurrency = await client.getOptional(phases.map((phase) => at(asc.phaseConcurrency, phase)));
  const partners = (phase: number): number[] => [...(concurrency[phases.indexOf(phase)] ?? [])].filter(Boolean);
  return sequences.map((sequence = new Uint8Array(0)) => {
    const groups: number[][] = [];
    for (const phase of sequence.filter((each) => phases.includes(each))) {
      // A barrier lies between two phases that have no concurrent phase in common.
      const last = groups.at(-1);
      if (last && partners(last[0]).some((partner) => partners(phase).includes(partner))) last.push(phase);
      else groups.push([phase]);
    }
    return groups;
  });
}

export function stateOf({ phases, ringNumbers }: Layout, outcomes: readonly Outcome[]): SignalState {
  const values = new Map(outcomes.map(({ oid, value }) => [oid, typeof value === 'number' ? value : undefined]));
  const phaseState = (number: number): PhaseState => {
    const group = Math.ceil(number / PHASES_PER_GROUP);
    const [red, yellow, green, wait, clear, walk, call, pedestrianCall, on, next] = STATUS_COLUMNS.map(
      (column) => ((values.get(at(column, group).oid) ?? 0) & (1 << ((number - 1) % PHASES_PER_GROUP))) !== 0,
    );
    const colour = green ? 'green' : yellow ? 'yellow' : red ? 'red' : 'dark';
    const pedestrian = walk ? 'walk' : clear ? 'clear' : wait ? 'wait' : 'none';
    return { number, colour, pedestrian, call, pedestrianCall, on, next };
  };
  const pattern = values.get(`${asc.coordPatternStatus.oid}.0`);
  return {
    phases: phases.map(phaseState),
    intervals: ringNumbers.map((ring) => intervalOf(values.get(at(asc.ringStatus, ring).oid))),
    pattern,
    mode: modeOf(pattern, Object.fromEntries(outcomes.map(({ name, value }) => [name, value]))),
  };
}

function intervalOf(status: number | undefined): string {
  if (status === undefined) return '';
  return [INTERVALS[status & 7] ?? '', ...ENDINGS.filter((_, bit) => status & (8 << bit))].join(', ');
}

function modeOf(pattern: number | undefined, values: PolledValues): string {
  const [cause, preempt] = [flashCause(values), activePreempt(values)];
  if (cause !== undefined) return `FLASH (${cause})`;
  if (preempt !== undefined) return `PREEMPT ${preempt}`;
  if (pattern === FLASH) return 'FLASH';
  if (!pattern) return '';
  return pattern === FREE ? 'running free' : `pattern ${pattern}`;
}

function countTo(last: number): number[] {
  return Array.from({ length: last }, (_, i) => i + 1);
}
