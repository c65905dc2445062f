import { ALPHABETS, isKnownMultiplier } from './alphabets.ts';
import type { Constraint, Range, StringType, Type } from './model.ts';
import { fault } from './coding-state.ts';
import type { Integer } from './values.ts';

// The effective constraints of X.691 10.3 and X.696 8.2. They shape encodings; constraints.ts decides what is valid.

/** The least and greatest value of the extension root. An open end is an infinity. */
export interface Bounds<N extends Integer = Integer> {
  readonly min: N;
  readonly max: N;
  readonly extensible: boolean;
}

type Aspect = 'value' | 'size' | 'alphabet' | 'mantissa' | 'base' | 'exponent';

/** Undefined stands for a constraint that is not visible. */
type Visible = { readonly ranges: readonly Range[]; readonly extensible: boolean } | undefined;

const EVERYTHING: readonly Range[] = [[-Infinity, Infinity]];

/** The PER-visible bounds of an INTEGER. */
export function valueBounds(type: Type): Bounds {
  return boundsOf(serial(type, 'value', false));
}

/** The PER-visible size of a string or list. */
export function sizeBounds(type: Type): Bounds<number> {
  return sizeOf(type, false);
}

/** The OER-visible bounds of an INTEGER: an extensible constraint does not count. */
export function fixedValueBounds(type: Type): Bounds {
  return boundsOf(serial(type, 'value', true));
}

/** The size that is visible to OER and JER: an extensible constraint does not count. */
export function fixedSizeBounds(type: Type): Bounds<number> {
  return sizeOf(type, true);
}

/** The effective permitted alphabet (X.691 10.3.12), as ascending ranges of code points. */
export function permittedAlphabet(type: StringType): (readonly [number, number])[] {
  const permitted = isKnownMultiplier(type.stringKind) ? serial(type, 'alphabet', true)?.ranges : undefined;
  return intersect(ALPHABETS[type.stringKind], permitted ?? EVERYTHING).map(([min, max]) => [Number(min), Number(max)]);
}

/** The bounds of one component of a REAL (X.696 12.1). */
export function realBounds(type: Type, component: 'mantissa' | 'base' | 'exponent'): Bounds {
  return boundsOf(serial(type, component, true));
}

/** The base that a REAL is confined to, if any. */
export function realBase(type: Type): 2 | 10 | undefined {
  const ranges = serial(type, 'base', true)?.ranges ?? [];
  const [two, ten] = [2, 10].map((base) => ranges.some(([min, max]) => min <= base && base <= max));
  return two === ten ? undefined : two ? 2 : 10;
}

function sizeOf(type: Type, fixedOnly: boolean): Bounds<number> {
  const hidden = type.kind === 'string' && !isKnownMultiplier(type.stringKind);
  const { min, max, extensible } = boundsOf(hidden ? undefined : serial(type, 'size', fixedOnly));
  return { min: Math.max(0, Number(min)), max: Number(max), extensible };
}

function boundsOf(visible: Visible): Bounds {
  const { ranges, extensible } = visible ?? { ranges: EVERYTHING, extensible: false };
  if (ranges.length === 0) throw fault('bad-schema', 'the constraints leave the type with no values');
  return { min: ranges[0][0], max: ranges[ranges.length - 1][1], extensible };
}

/** Only the last constraint of a series can make a type extensible (X.680 50.8 to 50.11). */
function serial(type: Type, aspect: Aspect, fixedOnly: boolean, closed = false): Visible {
  const { constraints = [] } = type;
  let result: Visible;
  constraints.forEach((constraint, index) => {
    const last = !closed && index === constraints.length - 1;
    const next = visible(constraint, aspect, fixedOnly && last);
    const ranges = next ? intersect(result?.ranges ?? EVERYTHING, next.ranges) : result?.ranges;
    result = ranges && { ranges, extensible: last && (next?.extensible ?? false) };
  });
  return result;
}

function visible(constraint: Constraint, aspect: Aspect, fixedOnly: boolean): Visible {
  const recur = (inner: Constraint, as = aspect): Visible => visible(inner, as, fixedOnly);
  switch (constraint.kind) {
    case 'value':
      return visibleValue(constraint.value, aspect);
    case 'range':
      return aspect === 'value' ? { ranges: union([constraint.range]), extensible: false } : undefined;
    case 'size':
      return aspect === 'size' ? recur(constraint.of, 'value') : undefined;
    case 'from':
      return aspect === 'alphabet' ? recur(constraint.of, 'value') : undefined;
    case 'components': {
      const inner = constraint.of.find(({ name }) => name === aspect)?.constraint;
      return inner && recur(inner, 'value');
    }
    case 'union':
      return unite(constraint.of.map((inner) => recur(inner)));
    case 'intersection':
      return constraint.of.map((inner) => recur(inner)).reduce(meet, undefined);
    case 'except':
      return recur(constraint.of);
    case 'extensible': {
      const root = fixedOnly ? undefined : recur(constraint.root);
      return root && { ranges: root.ranges, extensible: true };
    }
    case 'subtype':
      return serial(constraint.type, aspect, fixedOnly, true);
    default:
      return undefined;
  }
}

function visibleValue(value: unknown, aspect: Aspect): Visible {
  if (typeof value !== 'number' && typeof value !== 'bigint') return undefined;
  if (aspect === 'value') return { ranges: [[value, value]], extensible: false };
  // Zero and the special values of a REAL have no mantissa, base or exponent (X.696 8.2.1 b).
  const special = typeof value === 'number' && (value === 0 || !Number.isFinite(value));
  return special ? { ranges: [], extensible: false } : undefined;
}

function unite(parts: readonly Visible[]): Visible {
  if (parts.includes(undefined)) return undefined;
  return { ranges: union(parts.flatMap((part) => part?.ranges ?? [])), extensible: parts.some((p) => p?.extensible) };
}

function meet(a: Visible, b: Visible): Visible {
  return a && b ? { ranges: intersect(a.ranges, b.ranges), extensible: a.extensible || b.extensible } : (a ?? b);
}

function union(ranges: readonly Range[]): Range[] {
  const merged: [Integer, Integer][] = [];
  for (const [min, max] of ranges.filter(([a, b]) => a <= b).sort(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0))) {
    const last = merged.at(-1);
    if (!last || min > last[1]) merged.push([min, max]);
    else if (max > last[1]) last[1] = max;
  }
  return merged;
}

function intersect(a: readonly Range[], b: readonly Range[]): Range[] {
  return union(
    a.flatMap(([min, max]) => b.map(([low, high]): Range => [min > low ? min : low, max < high ? max : high])),
  );
}
