import type { Ring } from '../dialogs/view.ts';
import { colorOf, type Masks } from './phase.ts';

/** A sample of a trail. It has no masks while the device was not answering. */
export interface Moment {
  readonly time: number;
  readonly masks: Masks | undefined;
}

/** A stretch of time in which something stayed the same. */
export interface Run<T> {
  readonly from: number;
  to: number;
  readonly value: T;
}

/** Stretches for which `pick` gives undefined are left out. */
export function runsOf<T>(moments: readonly Moment[], now: number, pick: (moment: Moment) => T | undefined): Run<T>[] {
  const runs: Run<T>[] = [];
  moments.forEach((moment, i) => {
    const value = pick(moment);
    const to = moments[i + 1]?.time ?? Math.max(now, moment.time);
    const last = runs.at(-1);
    if (last && last.value === value && last.to === moment.time) last.to = to;
    else if (value !== undefined) runs.push({ from: moment.time, to, value });
  });
  return runs;
}

/** The phase of a ring that shows green or yellow. */
export function timingPhase(ring: Ring, masks: Masks | undefined): number | undefined {
  return masks && ring.flat().find((phase) => ['green', 'yellow'].includes(colorOf(masks, phase)));
}

/** The times at which the first phase beyond a barrier was seen. */
export function barrierCrossings(rings: readonly Ring[], moments: readonly Moment[]): number[] {
  const times: number[] = [];
  let side: number | undefined;
  for (const { time, masks } of moments) {
    const sides = rings.map((ring) => ring.findIndex((group) => timingPhase([group], masks) !== undefined));
    const now = sides.find((each) => each >= 0);
    if (now !== undefined && side !== undefined && now !== side) times.push(time);
    side = masks ? (now ?? side) : undefined;
  }
  return times;
}
