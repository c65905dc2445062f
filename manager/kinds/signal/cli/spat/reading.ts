import type { Violation } from '../../../../../codec/asn1/lenient.ts';
import { UNKNOWN } from '../../../../../codec/asn1/values.ts';
import { decodeJ2735SpatLeniently, isJ2735Spat, type SpatIntersection } from '../../../../../codec/spat/j2735.ts';
import { INTERSECTION_STATUS, MARKS_IN_HOUR, PUSHED_STATUS, statusNames } from '../../../../../codec/spat/terms.ts';
import { decodeTscbm, NO_BOUND, type TimeToChange, type Tscbm } from '../../../../../codec/spat/tscbm.ts';

export const MINUTE_MS = 60_000;
export const HOUR_MS = 60 * MINUTE_MS;

/** What one message says of one intersection, in the same terms for both forms. */
export interface Reading {
  readonly format: 'tscbm' | 'j2735';
  /** For J2735, as `id` or `region/id`. */
  readonly intersection?: string;
  /** For the push. */
  readonly sequence?: number;
  /** Milliseconds into the hour by the controller's clock. */
  readonly stamp: number;
  readonly status: readonly (typeof INTERSECTION_STATUS)[number][];
  readonly movements: readonly Movement[];
}

export interface Movement {
  /** Such as `phase 2`, `crossing 4`, `overlap 1` or `group 13`. */
  readonly name: string;
  readonly state: string;
  /** Milliseconds until the state ends, where the message says. */
  readonly least?: number;
  readonly most?: number;
  /** A block of the push that seems not to be in use. */
  readonly idle?: boolean;
}

const UNKNOWN_MINUTE = 527040;

/**
 * `wall` stands in for a time that the message lacks. Another J2735 message, such as a MAP, gives no readings. Fields
 * that are out of range go to `broken`, and the rest is still read.
 */
export function readSpat(
  bytes: Uint8Array,
  wall: number,
  broken?: (violations: readonly Violation[]) => void,
): Reading[] {
  if (bytes[0] !== 0 || bytes.length <= 2) return [readPush(decodeTscbm(bytes))];
  if (!isJ2735Spat(bytes)) return [];
  const { value, violations } = decodeJ2735SpatLeniently(bytes);
  if (violations.length > 0) broken?.(violations);
  const { intersections, timeStamp } = value;
  return intersections.map((each) => readIntersection(each, each.moy ?? timeStamp, wall));
}

/** The difference of two times in the hour, taken the short way round. */
export function apart(later: number, earlier: number, period = HOUR_MS): number {
  return later - earlier - Math.round((later - earlier) / period) * period;
}

function readPush(push: Tscbm): Reading {
  const of = (kind: 'phase' | 'crossing' | 'overlap', states: Record<string, number>, flashing = 0): Movement[] =>
    push.blocks.map((block, i) => {
      const lit = Object.keys(states).filter((state) => (states[state] >> i) & 1);
      // Some controllers blink Don't Walk in its mask through pedestrian clearance.
      const state = `${(flashing >> i) & 1 ? 'flashing ' : ''}${lit[0] ?? 'dark'}`;
      const times = timesOf(block[kind]);
      return { name: `${kind} ${i + 1}`, state, ...times, idle: !times && /^(dark|red|don't walk)$/.test(state) };
    });
  return {
    format: 'tscbm',
    sequence: push.sequence,
    stamp: (push.secondOfDay * 1000 + push.millisecond) % HOUR_MS,
    status: INTERSECTION_STATUS.filter((_, i) => ((push.status & PUSHED_STATUS) >> i) & 1),
    movements: [
      ...of('phase', { green: push.greens, yellow: push.yellows, red: push.reds }, push.flashingPhases),
      ...of('crossing', { walk: push.walks, clearing: push.pedestrianClears, "don't walk": push.dontWalks }),
      ...of(
        'overlap',
        { green: push.overlapGreens, yellow: push.overlapYellows, red: push.overlapReds },
        push.flashingOverlaps,
      ),
    ],
  };
}

function timesOf({ least, most }: TimeToChange): Pick<Movement, 'least' | 'most'> | undefined {
  if (least === 0 && most === 0) return undefined;
  const ms = (tenths: number): number | undefined => (tenths === NO_BOUND ? undefined : 100 * tenths);
  // A most of 0 under a greater least is one that the controller does not work out.
  return { least: ms(least), most: most === 0 ? undefined : ms(most) };
}

function readIntersection(state: SpatIntersection, minute: number | undefined, wall: number): Reading {
  const { id, status, timeStamp = 65535 } = state;
  // J2735 keeps the values past a leap second for "unavailable".
  const inMinute = timeStamp < MINUTE_MS + 1000 ? timeStamp : wall % MINUTE_MS;
  const dated = minute !== undefined && minute < UNKNOWN_MINUTE;
  const stamp = (dated ? minute * MINUTE_MS + inMinute : wall + apart(inMinute, wall, MINUTE_MS)) % HOUR_MS;
  // A mark in the last minute has passed. Any earlier one is in the next hour.
  const until = (mark = MARKS_IN_HOUR): number | undefined =>
    mark >= MARKS_IN_HOUR ? undefined : ((100 * mark - stamp + HOUR_MS + MINUTE_MS) % HOUR_MS) - MINUTE_MS;
  return {
    format: 'j2735',
    intersection: id.region === undefined ? `${id.id}` : `${id.region}/${id.id}`,
    stamp,
    status: statusNames(status.bytes),
    movements: state.states.map(({ signalGroup, 'state-time-speed': [{ eventState, timing }] }) => ({
      name: `group ${signalGroup}`,
      state: (eventState as string) === UNKNOWN ? 'unavailable' : eventState,
      least: until(timing?.minEndTime),
      most: until(timing?.maxEndTime),
    })),
  };
}
