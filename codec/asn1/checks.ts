import { missingComponent } from './components.ts';
import { constraintTest, sizeOf } from './constraints.ts';
import { hasCleanPadding, isBits, resizeBits, significantBits } from './contents/bits.ts';
import { isOid } from './contents/oid.ts';
import { normalReal } from './contents/real.ts';
import { repertoireCheck } from './contents/string.ts';
import { checkTime } from './contents/time.ts';
import { describeConstraint, describeValue, listNames } from './describe.ts';
import { fixedSizeBounds, sizeBounds } from './effective.ts';
import type { BitStringType, ChoiceType, Constraint, EnumeratedType, Range, SequenceType, Type } from './model.ts';
import { fault } from './coding-state.ts';
import { fieldOf, isFields, toInteger, UNKNOWN, type Bits, type Fields, type Value } from './values.ts';

/** Throws, or returns the value in its normal form. It looks at one level; each nested type has its own. */
export type Check = (value: Value) => Value;

export function wrongKind(expected: string, value: unknown): never {
  throw fault('bad-value', `expected ${expected}, not ${describeValue(value)}`);
}

/** Whether a value is of the built-in type at all. */
export function shapeCheck(type: Type): Check {
  switch (type.kind) {
    case 'boolean':
      return (value) => (typeof value === 'boolean' ? value : wrongKind('true or false', value));
    case 'null':
      return (value) => (value === null ? value : wrongKind('null', value));
    case 'integer':
      return checkInteger;
    case 'enumerated':
      return enumeratedCheck(type);
    case 'real':
      return (value) => normalReal(value, type) ?? wrongKind('a number or decimal text', value);
    case 'bit-string':
      return bitsCheck(type);
    case 'octet-string':
      return (value) => (value instanceof Uint8Array ? value : wrongKind('a Uint8Array', value));
    case 'oid':
      return (value) => (isOid(value, type.relative) ? value : wrongKind('an object identifier like "1.3.6"', value));
    case 'string': {
      const check = repertoireCheck(type.stringKind);
      return (value) => (typeof value === 'string' ? check(value) : wrongKind('a string', value));
    }
    case 'time':
      return (value) => (typeof value === 'string' ? checkTime(type.timeKind, value) : wrongKind('a string', value));
    case 'sequence':
    case 'set':
      return recordCheck(type);
    case 'choice':
      return choiceCheck(type);
    case 'sequence-of':
    case 'set-of':
      return (value) => (Array.isArray(value) ? (value as Value[]) : wrongKind('an array', value));
    case 'containing':
      return (value) => value;
    case 'open':
      return checkOpen;
  }
}

/** The subtype constraints, for a value that has passed `shapeCheck`. Undefined if there are none. */
export function constraintCheck(type: Type): Check | undefined {
  const checks = eachConstraintCheck(type);
  return checks.length > 1 ? (value) => checks.reduce((passed, check) => check(passed), value) : checks[0];
}

export function eachConstraintCheck(type: Type): Check[] {
  const { constraints = [] } = type;
  return constraints.map((constraint, index): Check => {
    if (type.kind === 'integer' && constraint.kind === 'range') return rangeCheck(constraint, constraint.range);
    const test = constraintTest(constraint, type, index === constraints.length - 1);
    return (value) => (passes(test, value) ? value : outside(constraint, value));
  });
}

/** The commonest constraint by far. */
function rangeCheck(constraint: Constraint, [min, max]: Range): Check {
  return (value) => ((value as number) >= min && (value as number) <= max ? value : outside(constraint, value));
}

/** An inner constraint reaches components before their own checks have. One of the wrong kind is left to those. */
function passes(test: (value: Value) => boolean, value: Value): boolean {
  try {
    return test(value);
  } catch (error) {
    if (error instanceof TypeError) return true;
    throw error;
  }
}

function outside(constraint: Constraint, value: Value): never {
  const shown = constraint.kind === 'size' ? `a size of ${sizeOf(value)}` : describeValue(value);
  throw fault('constraint', `${shown} is outside (${describeConstraint(constraint)})`);
}

function checkInteger(value: Value): Value {
  if (Number.isSafeInteger(value)) return (value as number) + 0;
  if (typeof value === 'bigint') return toInteger(value);
  return wrongKind(Number.isInteger(value) ? 'a bigint, since a number this large is not exact' : 'an integer', value);
}

function unknownExtension(): never {
  throw fault('unsupported', 'this value comes from a later version of the type, so it cannot be encoded');
}

function enumeratedCheck({ items }: EnumeratedType): Check {
  const names = new Set<unknown>(items.map(({ name }) => name));
  return (value) => {
    if (names.has(value)) return value;
    return value === UNKNOWN ? unknownExtension() : wrongKind(`one of ${listNames(items.map((i) => i.name))}`, value);
  };
}

/** Named bits come out with the fewest trailing zeros that the size allows (X.680 22.7). */
function bitsCheck(type: BitStringType): Check {
  const { min, max } = sizeBounds(type);
  const { min: least, max: most } = fixedSizeBounds(type);
  const fits = (type.constraints ?? []).map((constraint) => constraintTest(constraint, type, false));
  const padded = (bits: Bits): Bits => {
    const shortest = Math.max(min, bits.length);
    for (let length = shortest; length <= Math.min(max, shortest + 1024); length++) {
      const candidate = resizeBits(bits, length);
      if (fits.every((test) => test(candidate))) return candidate;
    }
    return resizeBits(bits, shortest);
  };
  const named = (bits: Bits): Bits => {
    const significant = significantBits(bits);
    const normal = padded(significant);
    const { sent = normal.length } = bits;
    const fitting = Number.isInteger(sent) && sent >= Math.max(least, significant.length) && sent <= most;
    return fitting && sent !== normal.length ? { ...normal, sent } : normal;
  };
  return (value) => {
    if (!isBits(value)) return wrongKind('{ bytes, length } with just enough bytes for the bits', value);
    if (type.names) return named(value);
    return hasCleanPadding(value) ? value : resizeBits(value, value.length);
  };
}

function recordCheck(type: SequenceType): Check {
  const names = new Set(type.components.map(({ name }) => name));
  return (value) => {
    if (!isFields(value)) return wrongKind('an object', value);
    const stray = Object.keys(value).find((key) => !names.has(key));
    if (stray !== undefined) throw fault('bad-value', `${describeValue(stray)} is not one of ${listNames([...names])}`);
    const missing = missingComponent(type, (name) => fieldOf(value, name));
    if (missing) throw fault('bad-value', `${missing.name} is missing`);
    return value;
  };
}

function choiceCheck({ alternatives }: ChoiceType): Check {
  const names = new Set(alternatives.map(({ name }) => name));
  return (value) => {
    const keys = isFields(value) ? Object.keys(value) : [];
    if (keys.length === 1 && names.has(keys[0])) return value;
    if (keys[0] === UNKNOWN) unknownExtension();
    return wrongKind(`an object with one of the keys ${listNames([...names])}`, value);
  };
}

export function checkOpen(value: Value): Value {
  const fits = isFields(value) && ((value as Fields).encoded instanceof Uint8Array || Object.keys(value).length === 1);
  return fits ? value : wrongKind('{ TypeName: value } or { encoded }', value);
}
