import { formatBits, parseBits } from '../../asn1/contents/bits.ts';
import { describeValue } from '../../asn1/describe.ts';
import { valueNotation } from '../../asn1/notation/rule.ts';
import { failAt, type Cursor, type Span } from '../../asn1/text/cursor.ts';
import { copyValue, type Bits, type Fields, type Value } from '../../asn1/values.ts';
import { InputError } from '../../errors.ts';
import { here } from '../notation/modules.ts';
import { readObjects } from '../notation/defined-syntax.ts';
import type { Scope } from '../notation/scope.ts';
import { classesOf, isBuiltIn, isConstructor, nameOf, type Structure } from '../notation/structure.ts';
import { digitsOf, numberOf, readBits, readInteger, readInterval, readList, readWord } from '../notation/values.ts';
import { codeOf } from './bits.ts';
import { auxiliaryRecord } from './fields.ts';
import { matching, withTagOf, type Mapping } from './matching.ts';
import { orderingOf } from './ordering.ts';
import type { Application } from './part.ts';
import { nestOf } from './replacement.ts';
import { describeScalar, integersOf, outside, scalarsOf, type Scalars } from './scalars.ts';
import { chainOf } from './transforms.ts';

// The value mappings of X.692 19.

/** Reads what follows MAPPING. */
export function readMapping(
  application: Application,
  cursor: Cursor,
  scope: Scope,
  source: Structure,
  given: Structure,
): Mapping {
  const at = here(cursor);
  const target = withTagOf(source, given, at);
  switch (readWord(cursor, scope, 'VALUES', 'FIELDS', 'TRANSFORMS', 'ORDERED', 'DISTRIBUTION', 'TO')) {
    case 'VALUES':
      return explicit(cursor, scope, source, target);
    case 'FIELDS':
      return matching(application.specification, source, target, at);
    case 'TRANSFORMS': {
      const [from, to] = [scalarsOf(source, at), scalarsOf(target, at)];
      const { result, forward, backward } = chainOf(readObjects(cursor, scope), from.sort, to.sort.kind, at);
      return {
        target: target.category === 'bitstring' ? { ...target, codes: result.codes } : target,
        to: (value) => to.from(forward(from.to(value))),
        from: (value, lenient) => from.from(backward(to.to(value)), lenient),
      };
    }
    case 'ORDERED':
      cursor.expect('VALUES');
      return ordered(application, source, target, at);
    case 'DISTRIBUTION':
      return distributed(cursor, scope, integersIn(source, at), target);
    case 'TO':
      cursor.expect('BITS');
      if (target.type.kind !== 'bit-string') failAt(at, `${nameOf(target)} is not a bit string`);
      return toBits(cursor, scope, integersIn(source, at), target);
  }
}

function integersIn(structure: Structure, at: Span): Scalars<bigint> {
  return structure.category === 'integer'
    ? integersOf(structure.type)
    : failAt(at, `${nameOf(structure)} is not an integer`);
}

function unmapped(shown: string): never {
  outside(`the mapping does not include ${shown}`);
}

/** X.692 19.2. */
function explicit(outer: Cursor, outerScope: Scope, source: Structure, target: Structure): Mapping {
  const sides = [source, target].map(({ type, category }) => {
    const codec = valueNotation.compile(type);
    const read = (cursor: Cursor, scope: Scope): Value => {
      const at = here(cursor);
      try {
        if (category === 'integer' && !cursor.sees('identifier')) {
          return codec.decode(codec.encode(integersOf(type).from(readInteger(cursor, scope))));
        }
        const { start, end } = cursor.skipTo('TO', ',', '}');
        return codec.decode(cursor.source.text.slice(start, end));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return failAt(at, error.reason);
      }
    };
    return { read, keyOf: codec.encode, counterparts: new Map<string, Value>() };
  });
  readList(outer, outerScope, (cursor, scope) => {
    const at = here(cursor);
    const first = scope.read(cursor, sides[0].read);
    cursor.expect('TO');
    const pair = [first, scope.read(cursor, sides[1].read)];
    sides.forEach(({ keyOf, counterparts }, side) => {
      const key = keyOf(pair[side]);
      if (counterparts.has(key)) failAt(at, `${describeValue(pair[side])} is mapped twice`);
      counterparts.set(key, pair[1 - side]);
    });
  });
  const [to, from] = sides.map(({ keyOf, counterparts }) => (value: Value): Value => {
    const found = counterparts.get(keyOf(value));
    return found === undefined ? unmapped(describeValue(value)) : copyValue(found);
  });
  const bits = target.type.kind === 'bit-string' ? [...sides[0].counterparts.values()] : undefined;
  return { target: { ...target, codes: bits?.map((value) => codeOf(formatBits(value as Bits))) }, to, from };
}

/** X.692 19.5. */
function ordered(application: Application, source: Structure, target: Structure, at: Span): Mapping {
  // The target may be the source's own class, with tags or auxiliary fields round it (19.5.13).
  const [name] = classesOf(source);
  const isSource = ({ steps, type }: Structure): boolean =>
    steps.includes(name) &&
    type.kind === source.type.kind &&
    type.constraints === source.type.constraints &&
    (!isBuiltIn(name) || !('items' in type || isConstructor(source)));
  if (isSource(target)) return { target, to: (value) => value, from: (value) => value };
  const field =
    target.category === 'concatenation' && target.fields.find((each) => !each.optionality && isSource(each.structure));
  if (field) {
    const others = auxiliaryRecord(target);
    return {
      target,
      to: (value) => ({ ...others, [field.name]: value }),
      from: (record) => (record as Fields)[field.name] as Value,
    };
  }
  const orderings = [source, target].map((structure) => orderingOf(application, structure, at));
  const [to, from] = orderings.map((ordering, side) => (value: Value): Value => {
    const [index, other] = [ordering.indexOf(value), orderings[1 - side]];
    return index < (other.count ?? index + 1n) ? other.valueAt(index) : unmapped(describeValue(value));
  });
  return { target, to, from };
}

/** X.692 19.6. */
function distributed(outer: Cursor, outerScope: Scope, source: Scalars<bigint>, target: Structure): Mapping {
  const shares = readList(outer, outerScope, (cursor, scope) => {
    const range = cursor.accept('REMAINDER') ? undefined : readInterval(cursor, scope);
    cursor.expect('TO');
    const at = here(cursor);
    const name = cursor.take('identifier', 'the name of a field');
    const nest = nestOf(target, (_, field) => field === name) ?? failAt(at, `${nameOf(target)} has no field ${name}`);
    return { range, nest, field: integersIn(nest.structure, at) };
  });
  return {
    target,
    to(value) {
      const number = source.to(value);
      const share = shares.find(({ range }) => !range || (range[0] <= number && number <= range[1]));
      return share ? share.nest.wrap(share.field.from(number)) : unmapped(describeScalar(number));
    },
    from(record, lenient) {
      for (const { nest, field } of shares) {
        const value = nest.unwrap(record);
        if (value !== undefined) return source.from(field.to(value), lenient);
      }
      return outside('no field that the values are distributed to is present');
    },
  };
}

/** X.692 19.7. */
function toBits(outer: Cursor, outerScope: Scope, source: Scalars<bigint>, target: Structure): Mapping {
  const codes = readList(outer, outerScope, (cursor, scope) => {
    const at = here(cursor);
    const [min, max] = readInterval(cursor, scope);
    cursor.expect('TO');
    const low = readBits(cursor, scope);
    const high = cursor.accept('..') ? readBits(cursor, scope) : low;
    const [first, last] = [numberOf(low), numberOf(high)];
    if (low.length !== high.length || last - first !== max - min) {
      failAt(at, 'there must be one bit string for each number, and all of one length');
    }
    return { min, max, first, last, length: low.length };
  });
  return {
    target: { ...target, codes },
    to(value) {
      const number = source.to(value);
      const code = codes.find(({ min, max }) => min <= number && number <= max) ?? unmapped(describeScalar(number));
      return parseBits(digitsOf(code.first + number - code.min, code.length));
    },
    from(value) {
      const bits = value as Bits;
      const candidates = codes.filter(({ length }) => length === bits.length);
      const number = candidates.length > 0 ? numberOf(formatBits(bits)) : -1n;
      const code =
        candidates.find(({ first, last }) => first <= number && number <= last) ?? unmapped(describeValue(bits));
      return source.from(code.min + number - code.first);
    },
  };
}
