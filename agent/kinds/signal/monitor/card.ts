import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { ValueReader } from '../../../../mibs/registry/index.ts';
import { CHANNELS } from '../capacity.ts';

// The monitor's programming card. It is made straight from the tables, with none of the controller's code.

const CHANNEL = asc.channelControlType.syntax.labels;
const OVERLAP = asc.overlapType.syntax.labels;

export type Lamp = 'reds' | 'yellows' | 'greens';

/** What the monitor is told of one channel. Each set of channels is a mask. */
export interface Entry {
  readonly vehicle: boolean;
  /** The channels that may not show green or yellow with it. */
  readonly conflicts: number;
  /** The same for an arrow from the start of its protected turn, when the opposing traffic conflicts too. */
  readonly protectedConflicts: number;
  readonly yellowMs: number;
  readonly redClearMs: number;
  readonly head: Head;
  /** The vehicle channels of an overlap's modifier phases. */
  readonly modifiers: number;
  /** A modifier phase has no channel, so the monitor cannot see when it is green. */
  readonly unseenModifier: boolean;
  /** The crossings of a phase, and how long their Walk must lead its green. */
  readonly crossings: number;
  readonly leadMs: number;
  /** The phase starts up in green and Walk together. */
  readonly startsInWalk: boolean;
}

interface Head {
  /** The one output that may flash, and what it then stands for. */
  readonly flashes?: { readonly lamp: Lamp; readonly means: Lamp };
  /** How it shows a protected turn: by its own green, or by going dark for the modifier's. */
  readonly turn?: 'green' | 'dark';
  /** A modifier's green turns it red, with no yellow. */
  readonly minus?: boolean;
}

const HEADS: Readonly<Record<number, Head>> = {
  [OVERLAP.minusGreenYellow]: { minus: true },
  [OVERLAP.minusGreenYellowAlternate]: { minus: true },
  [OVERLAP.fYAThreeSection]: { flashes: { lamp: 'yellows', means: 'greens' }, turn: 'green' },
  [OVERLAP.fYAFourSection]: { flashes: { lamp: 'greens', means: 'greens' }, turn: 'dark' },
  [OVERLAP.fRAThreeSection]: { flashes: { lamp: 'reds', means: 'greens' }, turn: 'green' },
  [OVERLAP.fRAFourSection]: { flashes: { lamp: 'greens', means: 'greens' }, turn: 'dark' },
  [OVERLAP['transit-2']]: { flashes: { lamp: 'greens', means: 'yellows' } },
};

/** By channel, from 0. Undefined for a channel that nothing may drive. */
export type Card = readonly (Entry | undefined)[];

interface Movement {
  readonly type: number;
  /** The phases with which it may move. */
  readonly phases: readonly number[];
  readonly vehicle: boolean;
  readonly head: Head;
  readonly modifiers: readonly number[];
  readonly trailing?: { readonly yellow: number; readonly red: number };
}

export function programCard(values: ValueReader): Card {
  const channels = Array.from({ length: CHANNELS }, (_, i) => describeChannel(values, i + 1));
  const where = (test: (other: Movement) => boolean): number =>
    channels.reduce((mask, other, i) => (test(other) ? mask | (1 << i) : mask), 0);
  const permits = (a: number, b: number): boolean => a === b || values.get(asc.phaseConcurrency, [a]).includes(b);
  const conflictsOf = (phases: readonly number[]): number =>
    where((other) => !phases.some((a) => other.phases.some((b) => permits(a, b))));
  const channelsOf = (type: number, phases: readonly number[]): number =>
    where((other) => other.type === type && phases.includes(other.phases[0]));
  return channels.map(({ type, phases, vehicle, head, modifiers, trailing }) => {
    if (phases.length === 0) return undefined;
    const yellows = phases.map((phase) => values.get(asc.phaseYellowChange, [phase]));
    const reds = phases.map((phase) => values.get(asc.phaseRedClear, [phase]));
    return {
      vehicle,
      conflicts: conflictsOf(phases),
      protectedConflicts: head.turn ? conflictsOf(modifiers) : 0,
      yellowMs: 100 * Math.min(...yellows, trailing?.yellow ?? Infinity),
      redClearMs: 100 * Math.min(...reds, trailing?.red ?? Infinity),
      head,
      modifiers: channelsOf(CHANNEL.phaseVehicle, modifiers),
      unseenModifier: modifiers.some((phase) => channelsOf(CHANNEL.phaseVehicle, [phase]) === 0),
      crossings: type === CHANNEL.phaseVehicle ? channelsOf(CHANNEL.phasePedestrian, phases) : 0,
      leadMs: 100 * values.get(asc.phasePedAdvanceWalkTime, [phases[0]]),
      startsInWalk: values.get(asc.phaseStartup, [phases[0]]) === asc.phaseStartup.syntax.labels.greenWalk,
    };
  });
}

function describeChannel(values: ValueReader, channel: number): Movement {
  const type = values.get(asc.channelControlType, [channel]);
  const row = [values.get(asc.channelControlSource, [channel])];
  const inUse = (phase: number): boolean =>
    values.get(asc.phaseOptions, [phase]) % 2 === 1 && values.get(asc.phaseRing, [phase]) > 0;
  if (type !== CHANNEL.overlap && type !== CHANNEL.pedOverlap) {
    return { type, phases: row.filter(inUse), vehicle: type !== CHANNEL.phasePedestrian, head: {}, modifiers: [] };
  }
  const overlapType = values.get(asc.overlapType, row);
  const head = HEADS[overlapType] ?? {};
  const included = [...values.get(asc.overlapIncludedPhases, row)].filter(inUse);
  const modifiers = head.turn || head.minus ? [...values.get(asc.overlapModifierPhases, row)].filter(inUse) : [];
  const trails = values.get(asc.overlapTrailGreen, row) > 0;
  return {
    type,
    phases: head.turn && included.length > 0 ? [...included, ...modifiers] : included,
    vehicle: overlapType !== OVERLAP.pedestrianNormal,
    head,
    modifiers,
    trailing: trails
      ? { yellow: values.get(asc.overlapTrailYellow, row), red: values.get(asc.overlapTrailRed, row) }
      : undefined,
  };
}
