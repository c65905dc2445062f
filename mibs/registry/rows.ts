import type { Index } from '../model.ts';
import { compareArcs, countUpTo } from '../oid.ts';

/** Which rows of a table a device has. */
export interface Rows<D> {
  has(device: D, index: Index): boolean;
  /** The first row that comes after `index` in OID order. `index` may be empty, partial or too long. */
  after(device: D, index: Index): Index | undefined;
}

/** How far one index runs from 1. A function is given the indexes to its left, and may return 0. */
export type Extent<D> = number | ((device: D, outer: Index) => number);

/** Rows numbered from 1 in each index: `grid(16)`, `grid(16, 4)`, `grid(8, (device, [log]) => device.size(log))`. */
export function grid<D = unknown>(...extents: Extent<D>[]): Rows<D> {
  const size = (device: D, index: Index, depth: number): number => {
    const extent = extents[depth];
    return typeof extent === 'number' ? extent : extent(device, index);
  };

  // While `tied`, the row built so far equals the start of `bound`, and must end up beyond it.
  const search = (device: D, row: number[], bound: Index, tied: boolean): Index | undefined => {
    const depth = row.length;
    if (depth === extents.length) return tied ? undefined : row;
    const floor = tied && depth < bound.length ? bound[depth] : 0;
    for (let n = Math.max(1, floor), last = size(device, row, depth); n <= last; n++) {
      const found = search(device, [...row, n], bound, n === floor);
      if (found) return found;
    }
    return undefined;
  };

  return {
    has(device, index) {
      if (index.length !== extents.length) return false;
      for (let depth = 0; depth < index.length; depth++) {
        if (index[depth] < 1 || index[depth] > size(device, index, depth)) return false;
      }
      return true;
    },
    after: (device, index) => search(device, [], index, true),
  };
}

/** Rows with any indexes, such as strings or addresses. The list must be in OID order. */
export function sortedRows<D>(list: (device: D) => readonly Index[]): Rows<D> {
  return {
    has(device, index) {
      const rows = list(device);
      const count = countUpTo(rows, index, (row) => row);
      return count > 0 && compareArcs(rows[count - 1], index) === 0;
    },
    after(device, index) {
      const rows = list(device);
      return rows[countUpTo(rows, index, (row) => row)];
    },
  };
}

export const SCALAR_INDEX: Index = [0];

export const SCALAR_ROW: Rows<unknown> = {
  has: (_, index) => index.length === 1 && index[0] === 0,
  after: (_, index) => (index.length === 0 ? SCALAR_INDEX : undefined),
};
