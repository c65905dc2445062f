import { at as atOffset, fault, offsetOf, type Context } from '../../asn1/coding-state.ts';
import { sameValue } from '../../asn1/equality.ts';
import { failAt } from '../../asn1/text/cursor.ts';
import type { Value } from '../../asn1/values.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import type { BitWriter } from '../../per/bit-writer.ts';
import type { Determination } from '../notation/properties.ts';
import type { Reference } from '../notation/scope.ts';
import type { Field, Structure } from '../notation/structure.ts';
import { keyOf, progressOf, type Cell } from './progress.ts';
import { describeScalar, scalarsOf, type Scalar } from './scalars.ts';
import { chainOf } from './transforms.ts';

/** A field that tells a decoder something about another (X.692 21.3 to 21.7). */
export interface Determinant<V> {
  /** Sets the field, or checks the value that it has. */
  put(writer: BitWriter, value: V): void;
  get(reader: BitReader): V;
  /** Where the field begins. */
  start(context: Context): number;
}

/** The way to a field from a constructor that encloses it. An empty step is the latest item of a repetition. */
interface Route {
  /** Absent for the constructor at hand. */
  readonly from?: readonly Field[];
  readonly path: readonly string[];
  readonly structure: Structure;
  readonly field?: Field;
}

const MAX_SEARCHED = 10_000;

/** A size, an index or an offset. `what` names it in messages, and `subject` is the structure that it describes. */
export function countDeterminant(determination: Determination, subject: Structure, what: string): Determinant<number> {
  const route = routeOf(determination, subject);
  const { put, get, start } = determinant<bigint>(determination, route, 'integer', what);
  return {
    put: (writer, count) => put(writer, BigInt(count)),
    get(reader) {
      const count = get(reader);
      return count >= 0n ? Number(count) : reader.fail('bad-encoding', `${what} is given as ${describeScalar(count)}`);
    },
    start,
  };
}

export function presenceDeterminant(determination: Determination, subject: Structure): Determinant<boolean> {
  return determinant(determination, routeOf(determination, subject), 'boolean', 'the presence');
}

/** A field of the latest item of a repetition, which is TRUE if another follows (21.7.6). */
export function flagDeterminant(determination: Determination, item: Structure): Determinant<boolean> {
  const using = referenceOf(determination);
  const { path, structure } = search(using, item, true) ?? notFound(using, 'the repeated item');
  return determinant(determination, { path: ['', ...path], structure }, 'boolean', '"another item follows"');
}

/** What is determined by a container ends with the innermost one, so the reference need only make sense. */
export function checkContainer(determination: Determination): void {
  const using = referenceOf(determination);
  if (!['OUTER', 'STRUCTURE'].includes(using.path[0])) routeOf(determination);
}

function referenceOf({ using, at }: Determination): Reference {
  return using ?? failAt(at, 'this needs USING and the field that determines it');
}

function notFound({ at, path }: Reference, where: string): never {
  failAt(at, `${path.join('.')} is not a field of ${where}`);
}

/** X.692 17.5.16 to 17.5.19. The nearest structure that has the field comes first, then any that has it deeper. */
function routeOf(determination: Determination, subject?: Structure): Route {
  const using = referenceOf(determination);
  if (using.head) return { from: using.enclosing[0].fields, path: using.path, structure: using.head };
  for (const deep of [false, true]) {
    for (const structure of using.enclosing) {
      const route = structure.fields === subject?.fields ? undefined : search(using, structure, deep);
      if (route) return { ...route, from: structure.fields };
    }
  }
  return notFound(using, 'any structure that an ENCODE STRUCTURE round it encodes');
}

/** Breadth first (17.5.17). */
function search({ path: [first, ...rest] }: Reference, root: Structure, deep: boolean): Route | undefined {
  const inside = ({ path, structure }: Route, field: Field): Route => ({
    path: [...path, structure.category === 'repetition' ? '' : field.name],
    structure: field.structure,
    field,
  });
  const named = (route: Route | undefined, name: string): Route | undefined => {
    const field = route?.structure.fields.find((candidate) => candidate.name === name);
    return route && field && inside(route, field);
  };
  const queue: Route[] = [{ path: [], structure: root }];
  const met = new Set<readonly Field[]>();
  for (const route of queue) {
    const { fields } = route.structure;
    const found = named(route, first);
    if (found) return rest.reduce(named, found);
    if (!deep || met.size > MAX_SEARCHED) break;
    if (!met.has(fields)) for (const field of fields) queue.push(inside(route, field));
    met.add(fields);
  }
  return undefined;
}

function determinant<V extends Scalar>(
  determination: Determination,
  { from, path, structure, field: target }: Route,
  kind: 'integer' | 'boolean',
  what: string,
): Determinant<V> {
  const { at, by = 'field-to-be-set', transforms } = determination;
  const name = path.filter((step) => step).join('.');
  const keys = path.map((step) => step && keyOf(step));
  const field = scalarsOf(structure, at);
  const sets = by.endsWith('set');
  if (sets && target) determination.using?.specification?.settable.add(target);
  const chain = sets
    ? chainOf(transforms, { kind }, field.sort.kind, at)
    : chainOf(transforms, field.sort, kind, at, true);
  const meaning = (value: Value): V => (sets ? chain.backward : chain.forward)(field.to(value)) as V;

  function cellOf(context: Context): Cell {
    let cell: Cell | undefined = progressOf(context).cell;
    while (from && cell && cell.fields !== from) cell = cell.parent;
    for (const key of keys) cell = key ? cell?.children?.[key] : cell?.item;
    if (cell && (cell.value !== undefined || cell.setIn !== undefined)) return cell;
    throw fault('constraint', `${name} determines ${what}, but is absent or comes later`);
  }

  function put(writer: BitWriter, wanted: V): void {
    const progress = progressOf(writer);
    const cell = cellOf(writer);
    const settable = sets && cell.setIn !== undefined && cell.setIn !== progress.pass;
    progress.attempt(writer, () => {
      if (settable) {
        const value = field.from(chain.forward(wanted));
        progress.changed ||= !sameValue(value, cell.value);
        cell.value = value;
        cell.setIn = progress.pass;
      } else if (cell.value !== undefined && meaning(cell.value) !== wanted) {
        const [said, truth] = [meaning(cell.value), wanted].map(describeScalar);
        progress.refuse(`${name} gives ${what} as ${said}, but it is ${truth}`);
      }
    });
  }

  function get(reader: BitReader): V {
    try {
      return meaning(cellOf(reader).value as Value);
    } catch (error) {
      throw atOffset(error, offsetOf(reader));
    }
  }

  return { put, get, start: (context) => cellOf(context).start };
}
