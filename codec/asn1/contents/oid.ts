import { fault } from '../coding-state.ts';
import type { Integer } from '../values.ts';
import { checkIntegerLength, parseInteger } from './integer.ts';

const ARC = /^(?:0|[1-9]\d*)$/;

/** Under 0 and 1 there are only 40 arcs (X.690 8.19.4). */
export function isOid(value: unknown, relative: boolean): value is string {
  if (typeof value !== 'string') return false;
  const arcs = value.split('.');
  if (!arcs.every((arc) => ARC.test(arc))) return false;
  return relative || (arcs.length > 1 && Number(arcs[0]) <= 2 && (arcs[0] === '2' || Number(arcs[1]) < 40));
}

/** The contents octets (X.690 8.19, 8.20) of a value that has passed `isOid`. */
export function encodeOid(oid: string, relative: boolean): Uint8Array {
  const arcs = oid.split('.').map(parseInteger);
  if (!relative) arcs.splice(0, 2, BigInt(arcs[0]) * 40n + BigInt(arcs[1]));
  const octets: number[] = [];
  for (const arc of arcs) {
    if (arc < 0x80) octets.push(Number(arc));
    else pushSeptets(octets, arc.toString(2));
  }
  return Uint8Array.from(octets);
}

function pushSeptets(octets: number[], binary: string): void {
  const digits = binary.padStart(7 * Math.ceil(binary.length / 7), '0');
  for (let i = 0; i < digits.length; i += 7) {
    octets.push(parseInt(digits.slice(i, i + 7), 2) | (i + 7 < digits.length ? 0x80 : 0));
  }
}

export function decodeOid(bytes: Uint8Array, start: number, end: number, relative: boolean): string {
  if (start === end) throw fault('bad-encoding', 'an object identifier has no arcs', start);
  if (bytes[end - 1] >= 0x80) throw fault('bad-encoding', 'an object identifier ends inside an arc', end - 1);
  const arcs: Integer[] = [];
  for (let at = start; at < end;) {
    if (bytes[at] === 0x80) throw fault('bad-encoding', 'an arc begins with a padding octet', at);
    let next = at + 1;
    while (bytes[next - 1] >= 0x80) next++;
    arcs.push(getArc(bytes, at, next));
    at = next;
  }
  if (relative) return arcs.join('.');
  const first = arcs[0] < 80 ? Math.floor(Number(arcs[0]) / 40) : 2;
  arcs[0] = typeof arcs[0] === 'number' ? arcs[0] - 40 * first : arcs[0] - 80n;
  return `${first}.${arcs.join('.')}`;
}

function getArc(bytes: Uint8Array, start: number, end: number): Integer {
  if (end - start > 7) {
    checkIntegerLength(end - start, start);
    const septets = Array.from(bytes.subarray(start, end), (octet) => (octet & 0x7f).toString(2).padStart(7, '0'));
    return BigInt(`0b${septets.join('')}`);
  }
  let arc = 0;
  for (let i = start; i < end; i++) arc = arc * 0x80 + (bytes[i] & 0x7f);
  return arc;
}
