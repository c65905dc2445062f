import { toHex } from '../text/hex.ts';
import { isBits } from './contents/bits.ts';
import type { Constraint } from './model.ts';
import { builtinName } from './tags.ts';
import type { Integer } from './values.ts';

const MAX_SHOWN = 40;
const MAX_LISTED = 12;

/** A short form of anything, for a message. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(shorten(value));
  if (value instanceof Uint8Array) return `'${shorten(toHex(value.subarray(0, MAX_SHOWN)))}'H`;
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (isBits(value)) return `a string of ${value.length} bits`;
  if (typeof value === 'object' && value !== null) return `{ ${shorten(Object.keys(value).join(', '))} }`;
  return value === undefined ? 'nothing' : shorten(String(value));
}

export function listNames(names: readonly string[]): string {
  return [...names.slice(0, MAX_LISTED), ...(names.length > MAX_LISTED ? ['…'] : [])].join(', ');
}

/** A constraint in ASN.1 notation, for a message. */
export function describeConstraint(constraint: Constraint, characters = false): string {
  const recur = (inner: Constraint): string => describeConstraint(inner, characters);
  const grouped = (inner: Constraint): string => (inner.kind === 'union' ? `(${recur(inner)})` : recur(inner));
  const end = (bound: Integer): string => {
    if (bound === Infinity || bound === -Infinity) return bound > 0 ? 'MAX' : 'MIN';
    return describeValue(characters ? String.fromCodePoint(Math.min(Number(bound), 0x10ffff)) : bound);
  };
  switch (constraint.kind) {
    case 'all':
      return 'ALL';
    case 'value':
      return characters ? end(constraint.value as Integer) : describeValue(constraint.value);
    case 'table':
      return `the table {${listNames(constraint.values.map(describeValue))}}`;
    case 'range':
      return [...new Set(constraint.range)].map(end).join('..');
    case 'size':
      return `SIZE (${recur(constraint.of)})`;
    case 'from':
      return `FROM (${describeConstraint(constraint.of, true)})`;
    case 'each':
      return `WITH COMPONENT (${recur(constraint.of)})`;
    case 'union':
      return constraint.of.map(recur).join(' | ');
    case 'intersection':
      return constraint.of.map(grouped).join(' ^ ');
    case 'except':
      return `${grouped(constraint.of)} EXCEPT ${grouped(constraint.excluded)}`;
    case 'extensible':
      return `${recur(constraint.root)}, ...`;
    case 'subtype':
      return constraint.type.name ?? builtinName(constraint.type);
    case 'pattern':
      return `PATTERN "${constraint.text}"`;
    case 'components': {
      const parts = constraint.of.map(({ name, constraint: inner, presence }) =>
        [name, inner && `(${recur(inner)})`, presence].filter((word) => word).join(' '),
      );
      return `WITH COMPONENTS { ${listNames(parts)} }`;
    }
  }
}

function shorten(text: string): string {
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
}
