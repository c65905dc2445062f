import { Cursor, failAt } from '../../asn1/text/cursor.ts';
import { readClass } from './classes.ts';
import { here, parseName } from './modules.ts';
import { checkCategory, readCombined, readObject } from './objects.ts';
import {
  SIZES,
  type Condition,
  type Determination,
  type Properties,
  type Replacement,
  type SpaceProperties,
} from './properties.ts';
import type { EncodingObject, Scope } from './scope.ts';
import type { Category } from './structure.ts';
import {
  MAX_FIELD_BITS,
  numberOf,
  phrase,
  readAlternative,
  readBits,
  readBoolean,
  readCount,
  readInteger,
  readInterval,
  readList,
  readMultiple,
  readNamed,
  readNonNullPattern,
  readPadding,
  readPattern,
  readReference,
  readString,
  readUnit,
  readWord,
  type Interval,
} from './values.ts';

// The defined syntax of X.692 22, 23 and 25: groups of encoding properties, each begun by a keyword.

type Group = (cursor: Cursor, scope: Scope) => Partial<Properties>;
type Groups = Readonly<Record<string, Group>>;

const FIELD_DETERMINED = ['field-to-be-set', 'field-to-be-used'];
const REPETITION_DETERMINED = ['flag-to-be-set', 'flag-to-be-used', 'container', 'pattern', 'handle', 'not-needed'];
const DEFAULT_HANDLE = 'default-handle';
const MAX_HANDLE_BITS = 1024;

const PLACEMENT: Groups = {
  ALIGNED: readAlignment,
  'START-POINTER': (cursor, scope) => {
    const [at, using] = [here(cursor), readReference(cursor, scope)];
    const unit = readMultiple(cursor, scope) ?? 1;
    const transforms = cursor.accept('ENCODER-TRANSFORMS') ? readObjects(cursor, scope) : undefined;
    return { pointer: { at, using, unit, transforms, handle: DEFAULT_HANDLE } };
  },
};
const REPLACE: Groups = { REPLACE: (cursor, scope) => readReplace(cursor, scope, false) };
const REPLACE_PARTS: Groups = { REPLACE: (cursor, scope) => readReplace(cursor, scope, true) };
const HANDLE: Groups = { EXHIBITS: readHandle };
const REVERSAL: Groups = {
  'BIT-REVERSAL': (cursor, scope) => ({
    reversal: readWord(
      cursor,
      scope,
      'no-reversal',
      'reverse-bits-in-units',
      'reverse-half-units',
      'reverse-bits-in-half-units',
    ),
  }),
};
const FILLED: Groups = { ...PLACEMENT, ...HANDLE, ...REVERSAL, 'VALUE-PADDING': readValuePadding };
const BIT_FIELD: Groups = {
  ...REPLACE,
  ...FILLED,
  'ENCODING-SPACE': (cursor, scope) => ({ space: readSpace(cursor, scope, ['container']) }),
};
const TRANSFORMS: Groups = { TRANSFORMS: (cursor, scope) => ({ transforms: readObjects(cursor, scope) }) };
const CONDITIONS: Groups = { IF: readCondition, 'IF-ALL': readConditions, ELSE: () => ({}) };
const one: Group = (cursor, scope) => ({ conditionals: [readObject(cursor, scope)] });
const several: Group = (cursor, scope) => ({ conditionals: readObjects(cursor, scope) });
const pattern: Group = (cursor, scope) => ({ pattern: readPattern(cursor, scope) });
const REPETITION: Groups = { 'REPETITION-ENCODING': one, 'REPETITION-ENCODINGS': several };
const CHARACTERS: Groups = {
  ...PLACEMENT,
  ...TRANSFORMS,
  ...REPETITION,
  ...HANDLE,
  'VALUE-REVERSAL': (cursor, scope) => ({ valueReversal: readBoolean(cursor, scope) }),
};
const CARRIER: Groups = { ...CHARACTERS, 'CONTENTS-ENCODING': readContents };

/** X.692 23 and 25.1. Annex D aligns an #INT outside its ENCODING, and writes PATTERN for PAD-PATTERN. */
const SYNTAX: Partial<Record<Category, Groups>> = {
  null: { ...BIT_FIELD, 'NULL-PATTERN': pattern },
  pad: { ...BIT_FIELD, 'PAD-PATTERN': pattern, PATTERN: pattern },
  tag: BIT_FIELD,
  boolean: {
    ...BIT_FIELD,
    'TRUE-PATTERN': pattern,
    'FALSE-PATTERN': (cursor, scope) => ({ falsePattern: readPattern(cursor, scope) }),
  },
  integer: { ALIGNED: readAlignment, ENCODING: one, ENCODINGS: several },
  'conditional-int': {
    ...CONDITIONS,
    ...BIT_FIELD,
    ...TRANSFORMS,
    ENCODING: (cursor, scope) => ({
      encoding: readWord(
        cursor,
        scope,
        'positive-int',
        'twos-complement',
        'reverse-positive-int',
        'reverse-twos-complement',
      ),
    }),
  },
  bitstring: CARRIER,
  octetstring: CARRIER,
  characterstring: CHARACTERS,
  opentype: {
    ...BIT_FIELD,
    ENCODED: (cursor, scope) => {
      cursor.expect('WITH');
      return { contents: readCombined(cursor, scope) };
    },
    UNKNOWN: (cursor) => cursor.fail('UNKNOWN IS is not supported', undefined, 'unsupported'),
  },
  repetition: { ALIGNED: readAlignment, ...REPETITION },
  'conditional-repetition': {
    ...CONDITIONS,
    ...REPLACE_PARTS,
    ...FILLED,
    'REPETITION-SPACE': (cursor, scope) => ({ space: readSpace(cursor, scope, REPETITION_DETERMINED) }),
    PATTERN: (cursor, scope) => ({ pattern: { bits: readNonNullPattern(cursor, scope) } }),
    ALIGNMENT: (cursor, scope) => ({ alignsEach: readWord(cursor, scope, 'none', 'aligned') === 'aligned' }),
  },
  concatenation: { ...BIT_FIELD, ...REPLACE_PARTS, CONCATENATION: readConcatenation },
  alternatives: {
    ...REPLACE_PARTS,
    ...PLACEMENT,
    ...HANDLE,
    ALTERNATIVE: (cursor, scope) => ({ determination: readDetermination(cursor, scope, ['handle']) }),
  },
  optionality: {
    ...REPLACE,
    ...PLACEMENT,
    PRESENCE: (cursor, scope) => ({
      determination: readDetermination(cursor, scope, ['container', 'handle', 'pointer']),
    }),
  },
  outer: {
    ...REVERSAL,
    ALIGNMENT: (cursor, scope) => {
      const at = here(cursor);
      const reset = readWord(cursor, scope, 'unchanged', 'reset') === 'reset';
      return reset ? {} : failAt(at, 'ALIGNMENT unchanged is not supported', 'unsupported');
    },
    PADDING: (cursor, scope) => {
      const unit = readMultiple(cursor, scope) ?? 8;
      return { outerPadding: { unit, fill: cursor.accept('POST-PADDING') ? readPadding(cursor, scope) : '0' } };
    },
    ADDED: (cursor, scope) => {
      for (const word of ['BITS', 'DECODING']) cursor.expect(word);
      return {
        addedBits: readWord(cursor, scope, 'hard-error', 'signal-application', 'silently-ignore', 'next-value'),
      };
    },
  },
};

/** The first keyword of an object, which tells its form (17.1.5). */
export function formOf({ span }: EncodingObject): string {
  const cursor = new Cursor(span);
  return cursor.at('{') ? cursor.second.text : 'NON-ECN-BEGIN';
}

export function readProperties(object: EncodingObject, category: Category): Properties {
  const { span: at, scope } = object;
  checkCategory(object, category, at);
  if (formOf(object) === 'NON-ECN-BEGIN') failAt(at, nonEcn(object), 'unsupported');
  const groups = SYNTAX[category] ?? failAt(at, `a class of the ${category} category has no defined syntax`);
  const cursor = new Cursor(at);
  const properties: Properties = { at };
  cursor.expect('{');
  while (!cursor.accept('}')) {
    const keyword = cursor.token.text;
    if (!Object.hasOwn(groups, keyword)) cursor.unexpected(`one of ${Object.keys(groups).sort().join(', ')}`);
    const place = here(cursor);
    cursor.next();
    const group = groups[keyword](cursor, scope);
    if (Object.keys(group).some((key) => key in properties)) failAt(place, `${keyword} repeats what is said already`);
    Object.assign(properties, group);
  }
  const others = Object.keys(properties).filter((key) => !['at', 'replace', 'conditions'].includes(key));
  if (properties.replace?.whole && others.length > 0) failAt(at, 'REPLACE STRUCTURE allows no other property');
  return properties;
}

export function nonEcn({ name = 'this object' }: EncodingObject): string {
  return `${name} is defined outside ECN, and NON-ECN-BEGIN is not supported`;
}

export function readObjects(cursor: Cursor, scope: Scope): EncodingObject[] {
  return readList(cursor, scope, readObject);
}

/** X.692 22.2. An encoder may take the next boundary for ANY. */
function readAlignment(cursor: Cursor, scope: Scope): Partial<Properties> {
  cursor.expect('TO');
  cursor.accept('NEXT', 'ANY');
  const unit = readUnit(cursor, scope);
  return { alignment: { unit, fill: cursor.accept('PADDING') ? readPadding(cursor, scope) : '0' } };
}

/** X.692 22.4, 22.7. */
function readSpace(cursor: Cursor, scope: Scope, ways: readonly string[]): SpaceProperties {
  const size = cursor.accept('SIZE') ? readNamed(cursor, scope, SIZES, MAX_FIELD_BITS) : -1;
  const unit = readMultiple(cursor, scope, ways === REPETITION_DETERMINED);
  if (size * (unit ?? 1) > MAX_FIELD_BITS) {
    cursor.fail(`a fixed size is over the limit of ${MAX_FIELD_BITS} bits`, undefined, 'limit');
  }
  return { ...readDetermination(cursor, scope, ways), size, unit };
}

function readDetermination(cursor: Cursor, scope: Scope, ways: readonly string[]): Determination {
  const at = here(cursor);
  const by = phrase(cursor, 'DETERMINED', 'BY') ? readWord(cursor, scope, ...FIELD_DETERMINED, ...ways) : undefined;
  const handle = cursor.accept('HANDLE') ? readString(cursor, scope) : DEFAULT_HANDLE;
  const wanted = by === undefined || /^(field|flag|container)/.test(by);
  if (!cursor.at('USING')) return by && wanted ? cursor.unexpected(`USING after ${by}`) : { at, by, handle };
  if (!wanted) cursor.fail(`${by} takes no USING`);
  cursor.next();
  const using = readReference(cursor, scope);
  const tagOrder = cursor.accept('ORDER') && readWord(cursor, scope, 'textual', 'tag') === 'tag';
  const way = by ?? 'field-to-be-set';
  const keyword = way.endsWith('set') ? 'ENCODER-TRANSFORMS' : way.endsWith('used') ? 'DECODER-TRANSFORMS' : undefined;
  const transforms = keyword && cursor.accept(keyword) ? readObjects(cursor, scope) : undefined;
  if (cursor.at('ENCODER-TRANSFORMS', 'DECODER-TRANSFORMS')) cursor.fail(`${way} takes no ${cursor.token.text}`);
  return { at, by: way, handle, using, tagOrder, transforms };
}

/** X.692 22.8. */
function readValuePadding(outer: Cursor, outerScope: Scope): Partial<Properties> {
  const justified = outer.accept('JUSTIFIED')
    ? outerScope.read(outer, (cursor, scope) => ({
        side: readAlternative(cursor, scope, 'left', 'right'),
        offset: readCount(cursor, scope, 0, MAX_FIELD_BITS),
      }))
    : ({ side: 'right', offset: 0 } as const);
  const [before, after] = ['PRE-PADDING', 'POST-PADDING'].map((keyword) =>
    outer.accept(keyword) ? readPadding(outer, outerScope) : '0',
  );
  const unused = phrase(outer, 'UNUSED', 'BITS') ? readDetermination(outer, outerScope, ['not-needed']) : undefined;
  return { padding: { ...justified, before, after, unused: unused?.using && unused } };
}

/** X.692 22.9. */
function readHandle(cursor: Cursor, scope: Scope): Partial<Properties> {
  cursor.expect('HANDLE');
  const name = readString(cursor, scope);
  cursor.expect('AT');
  const at = here(cursor);
  const places = new Set<number>();
  for (const [min, max] of readList(cursor, scope, readInterval)) {
    if (min < 0 || max >= MAX_HANDLE_BITS) failAt(at, `a handle lies within bits 0 to ${MAX_HANDLE_BITS - 1}`, 'limit');
    for (let place = Number(min); place <= max; place++) places.add(place);
  }
  const positions = [...places].sort((a, b) => a - b);
  const values = cursor.accept('AS') ? readHandleValues(cursor, scope, positions.length) : undefined;
  if (values?.some(([min, max]) => min < 0 || max >> BigInt(positions.length) > 0)) {
    failAt(at, `a value of the handle does not fit its ${positions.length} bits`);
  }
  return { handle: { name, positions, values } };
}

/** X.692 21.16. Undefined for `tag:any`. */
function readHandleValues(outer: Cursor, outerScope: Scope, width: number): Interval[] | undefined {
  const range = (cursor: Cursor, scope: Scope): Interval => {
    const end = (...words: string[]): bigint => {
      for (const word of words) cursor.expect(word);
      return readInteger(cursor, scope);
    };
    const ends = [end('{', 'low'), end(',', 'high')] as const;
    cursor.expect('}');
    return ends;
  };
  return outerScope.read(outer, (cursor, scope) => {
    const kind = readAlternative(cursor, scope, 'bits', 'octets', 'number', 'tag', 'range', 'ranges');
    if (kind === 'range') return [range(cursor, scope)];
    if (kind === 'ranges') return readList(cursor, scope, range);
    if (kind === 'number') return [readInterval(cursor, scope)];
    if (kind === 'tag') {
      readWord(cursor, scope, 'any');
      return undefined;
    }
    const [at, bits] = [here(cursor), readBits(cursor, scope)];
    if (bits.length !== width) failAt(at, `the handle has ${width} bits, not ${bits.length}`);
    return [[numberOf(bits), numberOf(bits)]];
  });
}

/** X.692 22.10. */
function readConcatenation(cursor: Cursor, scope: Scope): Partial<Properties> {
  const order = cursor.accept('ORDER') ? readWord(cursor, scope, 'textual', 'tag', 'random') : 'textual';
  const alignsEach = !cursor.accept('ALIGNMENT') || readWord(cursor, scope, 'none', 'aligned') === 'aligned';
  const handle = cursor.accept('HANDLE') ? readString(cursor, scope) : DEFAULT_HANDLE;
  return { concatenation: { order, handle }, alignsEach };
}

/** X.692 22.11. */
function readContents(cursor: Cursor, scope: Scope): Partial<Properties> {
  const contents = readCombined(cursor, scope);
  const at = here(cursor);
  if (cursor.accept('OVERRIDE') && readBoolean(cursor, scope))
    failAt(at, 'OVERRIDE TRUE is not supported', 'unsupported');
  return { contents };
}

/** X.692 22.1. */
function readReplace(cursor: Cursor, scope: Scope, hasParts: boolean): Partial<Properties> {
  const parts = hasParts && cursor.at('COMPONENT', 'ALL', 'OPTIONALS', 'NON-OPTIONALS') ? cursor.next().text : '';
  if (parts === 'ALL') cursor.expect('COMPONENTS');
  if (parts === '') cursor.accept('STRUCTURE');
  const read = (): Replacement => {
    cursor.expect('WITH');
    const structure = parseName(cursor);
    const object = phrase(cursor, 'ENCODED', 'BY') ? parseName(cursor) : undefined;
    const head = parts && phrase(cursor, 'INSERT', 'AT', 'HEAD') ? readClass(cursor, scope) : undefined;
    return { structure, object, head, scope };
  };
  const first = read();
  if (parts === '') return { replace: { whole: first } };
  if (parts === 'OPTIONALS') return { replace: { optional: first } };
  if (parts !== 'NON-OPTIONALS') return { replace: { mandatory: first, optional: first } };
  return { replace: { mandatory: first, optional: phrase(cursor, 'AND', 'OPTIONALS') ? read() : undefined } };
}

function readConditionName(outer: Cursor, scope: Scope): Condition {
  return scope.read(outer, (cursor) => ({ at: here(cursor), name: cursor.take('identifier', 'a condition') }));
}

/** X.692 23.7.2.2. */
function readCondition(cursor: Cursor, scope: Scope): Partial<Properties> {
  const condition = readConditionName(cursor, scope);
  if (!condition.name.startsWith('test-')) return { conditions: [condition] };
  const comparison = readConditionName(cursor, scope).name;
  return { conditions: [{ ...condition, comparison, comparator: readInteger(cursor, scope) }] };
}

function readConditions(cursor: Cursor, scope: Scope): Partial<Properties> {
  const conditions = readList(cursor, scope, readConditionName);
  if (!conditions.some(({ name }) => name.startsWith('test-'))) return { conditions };
  const comparisons = readList(cursor, scope, readConditionName);
  const comparators = readList(cursor, scope, readInteger);
  return {
    conditions: conditions.map((each, i) => ({
      ...each,
      comparison: comparisons.at(i)?.name,
      comparator: comparators[i],
    })),
  };
}
