import { InputError } from '../errors.ts';
import { fromHex } from '../text/hex.ts';
import { isOid } from './contents/oid.ts';

// What XER and JER share.

/** The arcs that may be given by name alone (X.660 annex A), by the arcs above them. */
const WELL_KNOWN_ARCS: Readonly<Record<string, Readonly<Record<string, number>>>> = {
  '': { 'itu-t': 0, ccitt: 0, iso: 1, 'joint-iso-itu-t': 2, 'joint-iso-ccitt': 2 },
  0: { recommendation: 0, question: 1, administration: 2, 'network-operator': 3, 'identified-organization': 4 },
  1: { standard: 0, 'registration-authority': 1, 'member-body': 2, 'identified-organization': 3 },
};

/** `iso.member-body(2).840` in numbers alone (X.680 32.3). Undefined for what is no object identifier. */
export function numericOid(text: string, relative: boolean): string | undefined {
  const arcs = text.split('.').map((arc) => /^[a-z][\w-]*\((\d+)\)$/.exec(arc)?.[1] ?? arc);
  for (let level = 0; level < (relative ? 0 : Math.min(2, arcs.length)); level++) {
    const above = level === 0 ? '' : arcs[0];
    const known = Object.hasOwn(WELL_KNOWN_ARCS, above) ? WELL_KNOWN_ARCS[above] : {};
    if (Object.hasOwn(known, arcs[level])) arcs[level] = String(known[arcs[level]]);
  }
  const oid = arcs.join('.');
  return isOid(oid, relative) ? oid : undefined;
}

/** Undefined unless the text is pairs of hexadecimal digits and nothing else. */
export function strictHex(text: string): Uint8Array | undefined {
  return text.length % 2 === 0 && !/[^0-9a-f]/i.test(text) ? fromHex(text) : undefined;
}

/** Adds to the offset of any error the line and column that it falls on. */
export function withLines<T>(source: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError) || error.place.offset === undefined) throw error;
    const { offset } = error.place;
    let [line, lineStart] = [1, 0];
    for (let at = source.indexOf('\n'); at >= 0 && at < offset; at = source.indexOf('\n', at + 1)) {
      [line, lineStart] = [line + 1, at + 1];
    }
    throw new InputError(error.code, error.reason, { ...error.place, line, column: offset - lineStart + 1 });
  }
}
