import { shapeCheck } from '../../asn1/checks.ts';
import { constraintTest } from '../../asn1/constraints.ts';
import { chosenName } from '../../asn1/components.ts';
import type { Constraint, Type } from '../../asn1/model.ts';
import { failAt, type Span } from '../../asn1/text/cursor.ts';
import { toInteger, type Fields, type Value } from '../../asn1/values.ts';
import { nameOf, type Structure } from '../notation/structure.ts';
import type { Application } from './part.ts';
import { describeScalar, integersOf, outside } from './scalars.ts';

/** The values of a structure, numbered from zero (X.692 19.5). */
export interface Ordering {
  /** Undefined if there is no last value. */
  readonly count: bigint | undefined;
  indexOf(value: Value): bigint;
  /** The index is below the count. */
  valueAt(index: bigint): Value;
}

/** Consecutive integers, and the index of the first. */
interface Run {
  readonly min: bigint;
  readonly max: bigint | undefined;
  readonly index: bigint;
}

export function orderingOf(application: Application, structure: Structure, at: Span): Ordering {
  const { category, fields, type } = structure;
  if (category === 'null' || category === 'boolean') {
    const values: Value[] = category === 'null' ? [null] : [true, false];
    const count = BigInt(values.length);
    return { count, indexOf: (value) => BigInt(values.indexOf(value)), valueAt: (index) => values[Number(index)] };
  }
  if (category === 'integer') return integerOrdering(type, at);
  const single = category === 'concatenation' && fields.length === 1 && !fields[0].optionality;
  if (category === 'real') failAt(at, 'ORDERED VALUES of a REAL is not supported', 'unsupported');
  if (category !== 'alternatives' && !single) failAt(at, `the values of ${nameOf(structure)} have no order`);
  let count: bigint | undefined = 0n;
  const members = fields.map(({ name, structure: inner }) => {
    const ordering = application.specification.step(at, () => orderingOf(application, inner, at));
    const first = count ?? failAt(at, `${name} follows an alternative that has no last value`);
    count = ordering.count === undefined ? undefined : first + ordering.count;
    return { name, first, ordering, check: shapeCheck(inner.type) };
  });
  return {
    count,
    indexOf(value) {
      const chosen = chosenName(value);
      const { name, first, ordering, check } =
        members.find((member) => member.name === chosen) ?? outside(`${chosen} is unknown`);
      return first + ordering.indexOf(check((value as Fields)[name] as Value));
    },
    valueAt(index) {
      const { name, first, ordering } = members.findLast((member) => member.first <= index) ?? members[0];
      return { [name]: ordering.valueAt(index - first) };
    },
  };
}

function integerOrdering(type: Type, at: Span): Ordering {
  const { to, from, sort } = integersOf(type);
  const least = sort.min ?? failAt(at, 'ORDERED VALUES needs an integer with a lower bound');
  const tests = (type.constraints ?? []).map((constraint) => constraintTest(constraint, type, false));
  const numbers = type.kind === 'enumerated' ? new Set(type.items.map(({ number }) => BigInt(number))) : undefined;
  const isValue = (n: bigint): boolean =>
    (numbers?.has(n) ?? true) && tests.every((test) => test(numbers ? from(n) : toInteger(n)));
  // Whether a number is a value can change only at, or just after, a number that a constraint names.
  const named = numbers ? [...numbers] : (type.constraints ?? []).flatMap(numbersIn);
  const edges = [...new Set([least, ...named.flatMap((n) => [n, n + 1n])])].sort((a, b) => (a < b ? -1 : 1));
  const runs: Run[] = [];
  let count: bigint | undefined = 0n;
  edges.forEach((min, i) => {
    if (min < least || !isValue(min) || count === undefined) return;
    const max = i + 1 < edges.length ? edges[i + 1] - 1n : undefined;
    runs.push({ min, max, index: count });
    count = max === undefined ? undefined : count + max - min + 1n;
  });
  return {
    count,
    indexOf(value) {
      const number = to(value);
      const run = runs.find(({ min, max }) => min <= number && number <= (max ?? number));
      return run ? run.index + number - run.min : outside(`${describeScalar(number)} is not among the ordered values`);
    },
    valueAt(index) {
      const run = runs.findLast((candidate) => candidate.index <= index) ?? runs[0];
      return from(run.min + index - run.index);
    },
  };
}

function numbersIn(constraint: Constraint): bigint[] {
  const finite = (values: readonly Value[]): bigint[] =>
    values.flatMap((value) => (typeof value === 'bigint' || Number.isInteger(value) ? BigInt(value as number) : []));
  switch (constraint.kind) {
    case 'value':
      return finite([constraint.value]);
    case 'range':
      return finite(constraint.range);
    case 'table':
      return finite(constraint.values);
    case 'union':
    case 'intersection':
      return constraint.of.flatMap(numbersIn);
    case 'except':
      return [constraint.of, constraint.excluded].flatMap(numbersIn);
    case 'extensible':
      return numbersIn(constraint.root);
    case 'subtype':
      return (constraint.type.constraints ?? []).flatMap(numbersIn);
    default:
      return [];
  }
}
