import type { Oid } from './model.ts';

/** The OID that NTCIP writes where an object names nothing. */
export const NULL_OID: Oid = '0.0';

/** RFC 2578 3.5 */
const MAX_ARCS = 128;
const MAX_ARC = 0xffffffff;

export function arcsOf(oid: Oid): number[] {
  return oid.split('.').map(Number);
}

/** Whether the text is an OID that SNMP can carry (RFC 2578 3.5, X.690 8.19.4). */
export function isOid(text: string): boolean {
  if (!/^[0-2](\.(0|[1-9]\d{0,9}))+$/.test(text)) return false;
  const arcs = arcsOf(text);
  return arcs.length <= MAX_ARCS && (arcs[0] === 2 || arcs[1] < 40) && arcs.every((arc) => arc <= MAX_ARC);
}

/** Lexicographic order, the order of get-next (RFC 1157 4.1.3). */
export function compareArcs(a: readonly number[], b: readonly number[]): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return a[i] - b[i];
  return a.length - b.length;
}

export function compareOids(a: Oid, b: Oid): number {
  return compareArcs(arcsOf(a), arcsOf(b));
}

/** Whether `oid` is `node` or lies below it. */
export function isUnder(oid: Oid, node: Oid): boolean {
  return oid.startsWith(node) && (oid.length === node.length || oid[node.length] === '.');
}

/** How many items of a list in OID order come at or before `arcs`. */
export function countUpTo<T>(
  sorted: readonly T[],
  arcs: readonly number[],
  key: (item: T) => readonly number[],
): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compareArcs(key(sorted[middle]), arcs) <= 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
