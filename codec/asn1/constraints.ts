import { abstractExternal, abstractType } from './associated.ts';
import { sentTest } from './components.ts';
import { realParts } from './contents/real.ts';
import { sameValue } from './equality.ts';
import type { ComponentConstraint, Constraint, Type } from './model.ts';
import { fieldOf, toInteger, type Bits, type Fields, type Integer, type Real, type Value } from './values.ts';

type Test = (value: Value) => boolean;

const ANY: Test = () => true;
const NUMBER: Type = { kind: 'integer', tags: [] };

/**
 * The exact test of one constraint, for a value of the right kind. With `open`, an extension marker admits any value,
 * since a later version of the type may have added it.
 */
export function constraintTest(constraint: Constraint, type: Type, open: boolean): Test {
  const recur = (inner: Constraint, of = type): Test => constraintTest(inner, of, open);
  switch (constraint.kind) {
    case 'all':
      return ANY;
    case 'value':
      return (value) => sameValue(value, constraint.value, type);
    case 'table':
      return (value) => constraint.values.some((other) => sameValue(value, other, type));
    case 'range': {
      const [min, max] = constraint.range;
      if (type.kind !== 'real') return (value) => (value as Integer) >= min && (value as Integer) <= max;
      return (value) => Number(value) >= min && Number(value) <= max && !constraint.excludes?.includes(Number(value));
    }
    case 'size': {
      const test = recur(constraint.of, NUMBER);
      return (value) => test(sizeOf(value));
    }
    case 'from':
      return alphabetTest(recur(constraint.of, NUMBER));
    case 'each': {
      const test = 'item' in type ? recur(constraint.of, type.item.type) : ANY;
      return (value) => (value as Value[]).every(test);
    }
    case 'union': {
      const tests = constraint.of.map((inner) => recur(inner));
      return (value) => tests.some((test) => test(value));
    }
    case 'intersection': {
      const tests = constraint.of.map((inner) => recur(inner));
      return (value) => tests.every((test) => test(value));
    }
    case 'except': {
      const [included, excluded] = [recur(constraint.of), constraintTest(constraint.excluded, type, false)];
      return (value) => included(value) && !excluded(value);
    }
    case 'extensible':
      return open ? ANY : recur(constraint.root);
    case 'subtype': {
      const tests = (constraint.type.constraints ?? []).map((inner) => constraintTest(inner, type, false));
      return (value) => tests.every((test) => test(value));
    }
    case 'pattern':
      return (value) => constraint.pattern.test(value as string);
    case 'components': {
      if (!constraint.abstract) return componentsTest(constraint.of, type, open);
      const parts = constraint.of.map((part) => (part.name === 'data-value' ? { ...part, presence: undefined } : part));
      const test = componentsTest(parts, abstractType('EXTERNAL'), open);
      return (value) => test(abstractExternal(value as Fields));
    }
  }
}

/** In characters, bits, octets or items. */
export function sizeOf(value: Value): number {
  if (typeof value !== 'string') return (value as Bits).length;
  let size = value.length;
  for (let i = 0; i < value.length; i++) if ((value.charCodeAt(i) & 0xfc00) === 0xdc00) size--;
  return size;
}

function alphabetTest(test: Test): Test {
  const ascii = Uint8Array.from({ length: 128 }, (_, code) => Number(test(code)));
  return (value) => {
    const text = value as string;
    for (let i = 0; i < text.length; i++) {
      const code = text.codePointAt(i) ?? 0;
      if (code < 128 ? ascii[code] === 0 : !test(code)) return false;
      if (code > 0xffff) i++;
    }
    return true;
  };
}

function componentsTest(parts: readonly ComponentConstraint[], type: Type, open: boolean): Test {
  if (type.kind === 'real') return realTest(parts, open);
  const members = 'components' in type ? type.components : type.kind === 'choice' ? type.alternatives : [];
  const tests = parts.map(({ name, presence, constraint }): Test => {
    const member = members.find((candidate) => candidate.name === name);
    const test = constraint && member ? constraintTest(constraint, member.type, open) : ANY;
    const isSent = sentTest({ name, type, optional: true, ...member });
    return (record) => {
      const value = fieldOf(record as Fields, name);
      if (value === undefined) return presence !== 'PRESENT';
      return presence === 'ABSENT' ? !isSent(value) : test(value);
    };
  });
  return (value) => tests.every((test) => test(value));
}

/** No real type in use has room to move its point further than this. */
const MAX_SHIFT = 128;

/** One number has many mantissas and exponents; it fits if any pair does. */
function realTest(parts: readonly ComponentConstraint[], open: boolean): Test {
  const [mantissaFits, baseFits, exponentFits] = ['mantissa', 'base', 'exponent'].map((name) => {
    const constraint = parts.find((part) => part.name === name)?.constraint;
    return constraint ? constraintTest(constraint, NUMBER, open) : ANY;
  });
  return (value) => {
    if (typeof value === 'number' && !Number.isFinite(value)) return false;
    if (value === 0) return mantissaFits(0);
    const { mantissa, base, exponent } = realParts(value as Real);
    if (!baseFits(base)) return false;
    for (let shift = 0, scaled = mantissa; shift <= MAX_SHIFT; shift++, scaled *= BigInt(base)) {
      if (exponentFits(exponent - shift) && mantissaFits(toInteger(scaled))) return true;
    }
    return false;
  };
}
