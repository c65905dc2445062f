import type { Oid } from '../../mibs/model.ts';
import { arcsOf, compareArcs } from '../../mibs/oid.ts';

/** Beyond any arc in use, and safe with agents whose arcs are signed. */
const LAST_ARC = 2 ** 31 - 1;
/** RFC 2578 3.5, less room for the arcs that a search adds. */
const MAX_DEPTH = 126;
/** Arcs are tried one by one this far, so that good objects between two bad ones are found. Then the stride doubles. */
const SINGLE_STEPS = 8;
const MAX_INDEX_ARCS = 2;
const MAX_COLUMNS = 64;
const ORG = [1, 3];

type Arcs = readonly number[];
type Test = (arcs: Arcs) => Promise<boolean>;

/**
 * A get-next that fails does not name the object at fault (RFC 1157 4.1.3). But it fails from every OID before that
 * object and works from the object itself, so a search finds it, arc by arc. Of a run of bad objects it finds the last.
 */
export async function findResumption(after: Oid, works: (from: Oid) => Promise<boolean>): Promise<Oid | undefined> {
  const start = arcsOf(after);
  let best: Arcs | undefined;
  const failed = new Set<Oid>();
  const test: Test = async (arcs) => {
    if (compareArcs(arcs, start) <= 0) return false;
    if (best && compareArcs(arcs, best) >= 0) return true;
    const oid = arcs.join('.');
    if (failed.has(oid) || !(await works(oid))) {
      failed.add(oid);
      return false;
    }
    best = arcs;
    return true;
  };
  const node = await enclosingNode(start, test);
  if (!node) return undefined;
  do await descend(node, start, test);
  while (best && (await worksInEarlierColumn(best, test)));
  return best?.join('.');
}

async function descend(top: Arcs, start: Arcs, test: Test): Promise<void> {
  for (let node = top; node.length < MAX_DEPTH && node.at(-1) !== LAST_ARC && !(await test(node));) {
    const onPath = node.every((arc, i) => arc === start[i]);
    node = [...node, await firstArc(node, onPath ? (start[node.length] ?? 0) : 0, test)];
  }
}

/** A first row that is bad in every column makes the whole table look like one run of bad objects. */
async function worksInEarlierColumn(found: Arcs, test: Test): Promise<boolean> {
  for (let at = found.length - 2; at >= Math.max(found.length - 1 - MAX_INDEX_ARCS, ORG.length); at--) {
    for (let column = 1; column < Math.min(found[at], MAX_COLUMNS); column++) {
      if (await test(found.with(at, column))) return true;
    }
  }
  return false;
}

/** The deepest node from whose end the device answers. */
async function enclosingNode(start: Arcs, test: Test): Promise<Arcs | undefined> {
  for (let depth = Math.min(start.length - 1, MAX_DEPTH); depth >= ORG.length; depth--) {
    const node = start.slice(0, depth);
    // The likeliest culprit is the next row, or the first row of the next column.
    const next = [...node, Math.min(start[depth] + 1, LAST_ARC), 1];
    if ((await test(next)) || (await test([...node, LAST_ARC]))) return node;
  }
  for (const node of [start.slice(0, ORG.length), ORG]) if (await test([...node, LAST_ARC])) return node;
  return undefined;
}

/** The lowest arc under a node from whose end the device answers. */
async function firstArc(node: Arcs, from: number, test: Test): Promise<number> {
  const passes = (arc: number): Promise<boolean> => test([...node, arc, LAST_ARC]);
  let low = Math.min(from, LAST_ARC);
  let high = low;
  while (high < LAST_ARC && !(await passes(high))) {
    low = high + 1;
    high = Math.min(high - from < SINGLE_STEPS ? low : 2 * high - from, LAST_ARC);
  }
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (await passes(middle)) high = middle;
    else low = middle + 1;
  }
  return high;
}
