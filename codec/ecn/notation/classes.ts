import type { Constraint, Range } from '../../asn1/model.ts';
import { failAt, type Cursor } from '../../asn1/text/cursor.ts';
import { toInteger, type Integer } from '../../asn1/values.ts';
import { Generator } from './generated.ts';
import { here, parseName, seesClass, type Assignment, type Name } from './modules.ts';
import { readAll, type Scope } from './scope.ts';
import {
  builtInClass,
  classesOf,
  isBuiltIn,
  isConstructor,
  nameOf,
  withFields,
  type Category,
  type Field,
  type Structure,
} from './structure.ts';
import { readCount, readInteger } from './values.ts';

/** A reference to a class (X.692 10.9.1). */
export function readClass(cursor: Cursor, scope: Scope, category?: Category): Structure {
  const at = here(cursor);
  const supplied = scope.supplied(cursor);
  let structure: Structure;
  if (supplied) structure = 'structure' in supplied ? supplied.structure : failAt(at, 'this parameter is not a class');
  else if (!seesClass(cursor)) cursor.unexpected('a class, which begins with #');
  else if (scope.actuals.has(cursor.token.text)) structure = scope.read(cursor, readStructure);
  else structure = classNamed(parseName(cursor), scope);
  if (category && structure.category !== category) failAt(at, `expected a class of the ${category} category`);
  return structure;
}

function classNamed(name: Name, scope: Scope): Structure {
  if (name.module === undefined && isBuiltIn(name.name)) return builtInClass(name.name);
  if (scope.lookUp(name)) return assignedClass(...scope.instance(name));
  const { specification, module } = scope;
  const home = scope.homeOf(name);
  const source = specification.scopes.get(name.module ?? module.imports.get(name.name) ?? '')?.module;
  const renaming = [module, source].find((candidate) => candidate?.renames.has(home));
  return new Generator(specification, renaming).structureOf(specification.asn1.type(home, name.name.slice(1)));
}

export function assignedClass({ name, body }: Assignment, scope: Scope): Structure {
  return scope.specification.once(['class', scope, name], () => {
    const structure = readAll({ span: body, scope }, readStructure);
    return { ...structure, steps: [`${scope.module.name}.${name}`, ...structure.steps] };
  });
}

/** X.692 16.2. */
export function readStructure(cursor: Cursor, scope: Scope): Structure {
  if (cursor.accept('[')) {
    const classes = classesOf(readClass(cursor, scope, 'tag'));
    const number = cursor.at('(') ? inParentheses(cursor, () => readCount(cursor, scope, 0, 2 ** 28 - 1)) : undefined;
    cursor.expect(']');
    const inner = readStructure(cursor, scope);
    return { ...inner, steps: [{ classes, number }, ...inner.steps] };
  }
  let structure = readClass(cursor, scope);
  if (cursor.at('{') && structure.abstract && isConstructor(structure)) {
    const { category } = structure;
    const fields = scope.specification.step(here(cursor), () => readFields(cursor, scope, category));
    structure = withFields(structure, fields);
  }
  return cursor.at('(') ? bounded(structure, cursor, scope) : structure;
}

/** X.692 16.3 to 16.5. */
function readFields(cursor: Cursor, scope: Scope, category: Category): Field[] {
  const start = here(cursor);
  const fields = new Map<string, Field>();
  cursor.list(() => {
    const at = here(cursor);
    const unnamed = category === 'repetition' && !cursor.sees('identifier');
    const name = unnamed ? '' : cursor.take('identifier', 'the name of a field');
    if (fields.has(name)) failAt(at, `the name ${name} is used twice`);
    const structure = readStructure(cursor, scope);
    if (structure.abstract) failAt(at, `${nameOf(structure)} has no values, so it cannot be a field as it stands`);
    const optional = category === 'concatenation' && cursor.accept('OPTIONAL-ENCODING');
    const optionality = optional ? classesOf(readClass(cursor, scope, 'optionality')) : undefined;
    fields.set(name, { name, structure, optionality });
  });
  if (category === 'repetition' && fields.size !== 1) failAt(start, 'a repetition has one field');
  if (category === 'alternatives' && fields.size === 0) failAt(start, 'there are no alternatives');
  return [...fields.values()];
}

/** X.692 16.2.10. */
function bounded(structure: Structure, cursor: Cursor, scope: Scope): Structure {
  const { type, category } = structure;
  const end = (open: string, infinity: number): Integer =>
    cursor.accept(open) ? infinity : toInteger(readInteger(cursor, scope));
  const range = (): Constraint => {
    const at = here(cursor);
    const min = end('MIN', -Infinity);
    const ends: Range = [min, cursor.accept('..') ? end('MAX', Infinity) : min];
    if (ends[0] > ends[1] || ends[1] === -Infinity) failAt(at, 'this range has no values');
    return { kind: 'range', range: ends };
  };
  const sized = category === 'repetition' || category.endsWith('string');
  if (!sized && type.kind !== 'integer') cursor.fail(`${nameOf(structure)} cannot have bounds`);
  const constraint = inParentheses(cursor, (): Constraint => {
    if (!sized) return range();
    cursor.expect('SIZE');
    return { kind: 'size', of: inParentheses(cursor, range) };
  });
  return { ...structure, type: { ...type, constraints: [...(type.constraints ?? []), constraint] } };
}

function inParentheses<T>(cursor: Cursor, read: () => T): T {
  cursor.expect('(');
  const result = read();
  cursor.expect(')');
  return result;
}
