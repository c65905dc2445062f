// Searches and robust statistics over what a log holds. Times are in steps of local time since 1970.

export const DAY = 864_000;

/** From `start` up to, but not including, `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** How many items of a sorted list have a time up to and including `time`. */
export function countUpTo<T>(items: readonly T[], time: number, timeOf: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The sorted times from `from` to `to`, both included. */
export function between(times: readonly number[], from: number, to: number): number[] {
  return times.slice(countUpTo(times, from - 1, Number), countUpTo(times, to, Number));
}

/** The last of the sorted spans to have started by then. */
export function latest<S extends Span>(spans: readonly S[], time: number): S | undefined {
  return spans[countUpTo(spans, time, startOf) - 1];
}

export function covers(spans: readonly Span[], time: number): boolean {
  return (latest(spans, time)?.end ?? -Infinity) > time;
}

/** Those of the sorted, disjoint spans that share any time with another. */
export function touching<S extends Span>(spans: readonly S[], { start, end }: Span): S[] {
  return spans.slice(countUpTo(spans, start, endOf), countUpTo(spans, end - 1, startOf));
}

export function timeShared(spans: readonly Span[], span: Span): number {
  return sum(touching(spans, span).map(({ start, end }) => Math.min(end, span.end) - Math.max(start, span.start)));
}

export const startOf = (span: Span): number => span.start;
export const endOf = (span: Span): number => span.end;
export const lengthOf = (span: Span): number => span.end - span.start;

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function count<T>(items: readonly T[], test: (item: T) => unknown): number {
  return items.reduce((total, item) => (test(item) ? total + 1 : total), 0);
}

/** The part of the items that pass, or 0 if there are none. */
export function share<T>(items: readonly T[], test: (item: T) => unknown): number {
  return count(items, test) / (items.length || 1);
}

export function ascending(values: Iterable<number>): number[] {
  return [...values].sort((a, b) => a - b);
}

export function quantile(values: readonly number[], part: number): number | undefined {
  return ascending(values)[Math.round(part * (values.length - 1))];
}

/** The middle of the densest cluster, and how many values lie in it. Of equal clusters, the lowest. */
export function mode(values: readonly number[], width = 2): { value: number; count: number } | undefined {
  const sorted = ascending(values);
  let found: { value: number; count: number } | undefined;
  for (let from = 0, to = 0; from < sorted.length; from++) {
    while (sorted[to] <= sorted[from] + width) to++;
    if (to - from > (found?.count ?? 0)) found = { value: sorted[(from + to - 1) >> 1], count: to - from };
  }
  return found;
}

/** The first item with the highest score. */
export function best<T>(items: Iterable<T>, scoreOf: (item: T) => number): T | undefined {
  let found: T | undefined;
  let highest = -Infinity;
  for (const item of items) {
    const score = scoreOf(item);
    if (score > highest) [found, highest] = [item, score];
  }
  return found;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}
