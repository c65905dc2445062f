import { InputError } from '../errors.ts';
import { malformed } from './malformed.ts';

/** RFC 2578 3.5 */
const MAX_ARCS = 128;
const MAX_ARC = 0xffffffff;

/** The contents octets of an OBJECT IDENTIFIER (X.690 8.19). */
export function encodeOid(oid: string): Uint8Array {
  const [first, second, ...rest] = parseArcs(oid);
  if (second === undefined || first > 2 || (first < 2 && second >= 40)) throw badOid(oid);
  return toBase128([first * 40 + second, ...rest]);
}

export function decodeOid(bytes: Uint8Array, start: number, end: number): string {
  const arcs = fromBase128(bytes, start, end, MAX_ARC + 80);
  if (arcs.length === MAX_ARCS) throw malformed(`an OID has more than ${MAX_ARCS} arcs`, start);
  const first = Math.min(2, Math.floor(arcs[0] / 40));
  arcs.splice(0, 1, first, arcs[0] - 40 * first);
  return arcs.join('.');
}

/** The contents octets of a RELATIVE-OID (X.690 8.20), whose first two arcs are not merged. */
export function encodeRelativeOid(oid: string): Uint8Array {
  return toBase128(parseArcs(oid));
}

export function decodeRelativeOid(bytes: Uint8Array, start: number, end: number): string {
  return fromBase128(bytes, start, end, MAX_ARC).join('.');
}

function parseArcs(oid: string): number[] {
  const arcs = oid.split('.').map(Number);
  if (!/^\d+(\.\d+)*$/.test(oid) || arcs.length > MAX_ARCS || arcs.some((arc) => arc > MAX_ARC)) throw badOid(oid);
  return arcs;
}

function badOid(oid: string): InputError {
  return new InputError('bad-oid', `${JSON.stringify(oid.slice(0, 80))} is not an object identifier`);
}

function toBase128(arcs: readonly number[]): Uint8Array {
  const octets: number[] = [];
  for (const arc of arcs) {
    let weight = 1;
    while (weight * 128 <= arc) weight *= 128;
    for (; weight > 1; weight /= 128) octets.push(0x80 | (Math.floor(arc / weight) % 128));
    octets.push(arc % 128);
  }
  return Uint8Array.from(octets);
}

function fromBase128(bytes: Uint8Array, start: number, end: number, maxFirst: number): number[] {
  if (start === end) throw malformed('an OID is empty', start);
  if (bytes[end - 1] & 0x80) throw malformed('an OID ends inside an arc', end - 1);
  const arcs: number[] = [];
  for (let at = start, arc = 0; at < end; at++) {
    arc = arc * 128 + (bytes[at] & 0x7f);
    if (arc > (arcs.length === 0 ? maxFirst : MAX_ARC)) throw malformed('an arc of an OID is beyond 32 bits', at);
    if (bytes[at] & 0x80) continue;
    if (arcs.push(arc) > MAX_ARCS) throw malformed(`an OID has more than ${MAX_ARCS} arcs`, at);
    arc = 0;
  }
  return arcs;
}
