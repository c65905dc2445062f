import { SECOND } from '../capacity.ts';
import { upTo } from '../masks.ts';
import { ascending, best, clamp, groupBy } from './series.ts';
import type { GapReduction } from './timing.ts';

/** A gap-out: how long a conflicting call had waited, and how long the detectors had been off. */
export interface GapPoint {
  readonly opposed: number;
  readonly idle: number;
  /** What it costs a curve that this came too soon for it. */
  readonly weight: number;
}

interface Curve extends GapReduction {
  readonly passage: number;
}

const TIMES_BEFORE = [0, ...upTo(20), 22, 25, 30, 35, 40].map((seconds) => seconds * SECOND);
const TIMES_TO_REDUCE = [...upTo(10), 12, 15, 20, 25, 30].map((seconds) => seconds * SECOND);
const MOST_POINTS = 100;

/** The falling gap that explains clearly more gap-outs than the `explained` ones, which a steady gap does. */
export function fitGapReduction(all: readonly GapPoint[], explained: number): Curve | undefined {
  const stride = Math.ceil(all.length / MOST_POINTS);
  const points = all.filter((_, i) => i % stride === 0);
  const needed = explained / stride + Math.max(3.5, 0.12 * points.length);
  if (needed > points.length) return undefined;
  const idles = groupBy(
    points.filter(({ idle }) => idle > 0 && idle <= 7 * SECOND),
    ({ idle }) => idle,
  );
  const common = [...idles]
    .sort((a, b) => b[1].length - a[1].length)
    .slice(0, 6)
    .map(([idle]) => idle);
  const gaps = ascending(new Set([...common, ...upTo(12).map((half) => 5 * half)]));
  const curves = gaps.flatMap((passage) =>
    gaps
      .filter((minimumGap) => minimumGap <= Math.min(passage - 5, 3 * SECOND))
      .flatMap((minimumGap) =>
        TIMES_BEFORE.flatMap((before) => TIMES_TO_REDUCE.map((over) => ({ passage, minimumGap, before, over }))),
      ),
  );
  const curve = best(curves, (each) => scoreOf(each, points));
  return curve && scoreOf(curve, points) >= needed ? curve : undefined;
}

function scoreOf({ passage, minimumGap, before, over }: Curve, points: readonly GapPoint[]): number {
  let score = 0;
  for (const { opposed, idle, weight } of points) {
    const error = idle - (passage - (passage - minimumGap) * clamp((opposed - before) / over, 0, 1));
    if (error < -1.5) score -= weight;
    else if (error <= 1.5) score += 1 - Math.abs(error) / 10;
  }
  return score;
}
