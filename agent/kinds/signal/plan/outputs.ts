import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { ValueReader } from '../../../../mibs/registry/index.ts';
import { SECOND } from '../capacity.ts';
import { bit, maskOf } from '../masks.ts';
import { type Phase, phasesWhere } from './phases.ts';

// Rows of the overlap and channel tables, with times in steps and lists of phases as masks.

export const OVERLAP_TYPE = asc.overlapType.syntax.labels;
const CHANNEL_TYPE = asc.channelControlType.syntax.labels;

export type Colour = 'red' | 'yellow' | 'green';

/** The head of a turn that is both protected and permitted. */
export interface ArrowHead {
  /** The output that drives the flashing arrow. */
  readonly flashes: Colour;
  /** With four sections the green arrow is on the phase's own channel, and the overlap is dark under it. */
  readonly sections: 3 | 4;
  /** A flashing yellow arrow goes on through the change to a next phase. A flashing red one does not. */
  readonly bridges: boolean;
}

const ARROW_HEADS: Readonly<Record<number, ArrowHead>> = {
  [OVERLAP_TYPE.fYAThreeSection]: { flashes: 'yellow', sections: 3, bridges: true },
  [OVERLAP_TYPE.fYAFourSection]: { flashes: 'green', sections: 4, bridges: true },
  [OVERLAP_TYPE.fRAThreeSection]: { flashes: 'red', sections: 3, bridges: false },
  [OVERLAP_TYPE.fRAFourSection]: { flashes: 'green', sections: 4, bridges: false },
};

export interface Overlap {
  readonly bit: number;
  readonly type: number;
  readonly head: ArrowHead | undefined;
  readonly included: number;
  /** An arrow's protected turns, or the phases whose green keeps a minusGreenYellow overlap red. Otherwise 0. */
  readonly modifiers: number;
  /** Phases that can time with none of its own, and so must wait for it to clear. */
  readonly conflicts: number;
  /** It is an arrow whose opposing traffic the yellow trap's guard names. */
  readonly guarded: boolean;
  readonly trailGreen: number;
  readonly trailYellow: number;
  readonly trailRed: number;
  /** 0 for a Walk that lasts as long as the green. */
  readonly walk: number;
  readonly pedestrianClear: number;
}

export function readOverlap(values: ValueReader, number: number, phases: readonly Phase[]): Overlap {
  const row = [number];
  const enabled = phasesWhere(phases, () => true);
  const type = values.get(asc.overlapType, row);
  const head: ArrowHead | undefined = ARROW_HEADS[type];
  const included = maskOf(values.get(asc.overlapIncludedPhases, row)) & enabled;
  const modified = head || type === OVERLAP_TYPE.minusGreenYellow || type === OVERLAP_TYPE.minusGreenYellowAlternate;
  const modifiers = modified ? maskOf(values.get(asc.overlapModifierPhases, row)) & enabled : 0;
  const own = head ? included | modifiers : included;
  const clearances = phases.map((phase) => (phase.bit & included ? phase.pedestrianClear || phase.yellow : 0));
  return {
    bit: bit(number),
    type,
    head,
    included,
    modifiers,
    conflicts: phasesWhere(phases, (phase) => !((phase.bit | phase.concurrent) & own)),
    guarded: head !== undefined && phases.some(({ ring, opposing }) => ring !== 0 && opposing & included),
    trailGreen: values.get(asc.overlapTrailGreen, row) * SECOND,
    trailYellow: values.get(asc.overlapTrailYellow, row),
    trailRed: values.get(asc.overlapTrailRed, row),
    walk: values.get(asc.overlapWalk, row) * SECOND,
    pedestrianClear: values.get(asc.overlapPedClearance, row) * SECOND || Math.max(...clearances),
  };
}

export interface Channel {
  readonly number: number;
  readonly type: number;
  /** The bit of its phase or overlap, or 0 if that is not in use. */
  readonly source: number;
  readonly overlap: Overlap | undefined;
  /** It drives Walk and Don't Walk. */
  readonly crossing: boolean;
  readonly flash: number;
  readonly dim: number;
}

export function readChannel(
  values: ValueReader,
  number: number,
  enabled: number,
  overlaps: readonly Overlap[],
): Channel {
  const row = [number];
  const type = values.get(asc.channelControlType, row);
  const source = bit(values.get(asc.channelControlSource, row));
  const ofOverlap = type === CHANNEL_TYPE.overlap || type === CHANNEL_TYPE.pedOverlap;
  const overlap = ofOverlap ? overlaps.find((each) => each.bit === source) : undefined;
  return {
    number,
    type,
    source: source & (ofOverlap ? (overlap?.bit ?? 0) : enabled),
    overlap,
    crossing: type === CHANNEL_TYPE.phasePedestrian || overlap?.type === OVERLAP_TYPE.pedestrianNormal,
    flash: values.get(asc.channelFlash, row),
    dim: values.get(asc.channelDim, row),
  };
}
