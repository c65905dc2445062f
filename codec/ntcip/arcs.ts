import { InputError } from '../errors.ts';
import { malformed } from './malformed.ts';

/** RFC 2578 3.5 */
const MAX_ARCS = 128;
const MAX_ARC = 0xffffffff;

const DIGIT_ZERO = 0x30;

/** The contents octets of an OBJECT IDENTIFIER (X.690 8.19). */
export function encodeOid(oid: string): Uint8Array {
  const arcs = parseArcs(oid);
  if (arcs.length < 2 || arcs[0] > 2 || (arcs[0] < 2 && arcs[1] >= 40)) throw badOid(oid);
  arcs[1] += 40 * arcs[0];
  return toBase128(arcs.slice(1));
}

export function decodeOid(bytes: Uint8Array, start: number, end: number): string {
  const arcs = fromBase128(bytes, start, end, MAX_ARC + 80);
  if (arcs.length === MAX_ARCS) throw malformed(`an OID has more than ${MAX_ARCS} arcs`, start);
  const first = Math.min(2, Math.floor(arcs[0] / 40));
  arcs[0] -= 40 * first;
  arcs.unshift(first);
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
  if (!/^\d+(\.\d+)*$/.test(oid)) throw badOid(oid);
  // A walk meets each OID once, so no cache helps it, and splitting the text would cost several times as much.
  const arcs: number[] = [];
  for (let at = 0, arc = 0; at <= oid.length; at++) {
    if (at < oid.length && oid[at] !== '.') arc = 10 * arc + oid.charCodeAt(at) - DIGIT_ZERO;
    else if (arc > MAX_ARC || arcs.push(arc) > MAX_ARCS) throw badOid(oid);
    else arc = 0;
  }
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
  return new Uint8Array(octets);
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
