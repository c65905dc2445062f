import { failAt } from '../../asn1/text/cursor.ts';
import { fieldOf, type Fields, type Value } from '../../asn1/values.ts';
import { assignedClass } from '../notation/classes.ts';
import type { Name } from '../notation/modules.ts';
import { assignedObject } from '../notation/objects.ts';
import type { Replacement } from '../notation/properties.ts';
import type { Actual, EncodingObject, ObjectSet, Reference } from '../notation/scope.ts';
import type { Structure } from '../notation/structure.ts';
import { auxiliaryRecord } from './fields.ts';
import { converted, type Application, type Encodings, type Part } from './part.ts';
import { outside } from './scalars.ts';

/** Where a value lies in a larger structure, whose other fields are auxiliary. */
export interface Nest {
  /** Takes undefined for an absent value. */
  wrap(value: Value | undefined): Value;
  unwrap(value: Value): Value | undefined;
  readonly structure: Structure;
}

/** The first field of a structure, at any depth, that passes the test. */
export function nestOf(
  outer: Structure,
  wanted: (structure: Structure, name: string) => boolean,
  met = new Set<object>(),
): Nest | undefined {
  const { category, fields } = outer;
  if ((category !== 'concatenation' && category !== 'alternatives') || met.has(fields)) return undefined;
  met.add(fields);
  for (const { name, structure, optionality } of fields) {
    const inner = wanted(structure, name) ? undefined : nestOf(structure, wanted, met);
    if (!inner && !wanted(structure, name)) continue;
    const { [name]: _, ...others } = category === 'concatenation' ? auxiliaryRecord(outer) : ({} as Fields);
    const whole: Record<string, Value | undefined> = { ...others, [name]: null };
    return {
      structure: inner?.structure ?? structure,
      wrap(value) {
        if (value === undefined && optionality) return others;
        if (value === undefined && !inner) outside(`${name} replaces an absent value, but is not optional`);
        const record = { ...whole };
        record[name] = inner ? inner.wrap(value) : value;
        return record;
      },
      unwrap(record) {
        const value = fieldOf(record as Fields, name);
        return inner && value !== undefined ? inner.unwrap(value) : value;
      },
    };
  }
  return undefined;
}

/** X.692 22.1.3.2: the structure takes the place of the parameter of another. */
export function instantiated({ structure: name, scope }: Replacement, original: Structure): [Structure, Structure] {
  return scope.specification.once(['replacement', scope, name.at.start, original], () => {
    const [assignment, home] = scope.lookUp(name) ?? failAt(name.at, `${name.name} is not a replacement structure`);
    if (!name.name.startsWith('#')) failAt(name.at, 'expected a class, which begins with #');
    const parameter = { ...original, replaced: {} };
    return [assignedClass(assignment, home.given(assignment, [{ structure: parameter }], name.at)), parameter];
  });
}

/** Encodes a structure as its replacement. An absent component is written and read as undefined. */
export function replaced(
  application: Application,
  replacement: Replacement,
  original: Structure,
  { set }: Encodings,
  { head, optional }: { readonly head?: Reference; readonly optional?: boolean } = {},
): Part {
  const [structure, parameter] = instantiated(replacement, original);
  const holds = (candidate: Structure): boolean => candidate.replaced === parameter.replaced;
  const object = replacement.object && objectFor(replacement, replacement.object, parameter, set, head);
  const part = application.part(structure, { set, object });
  if (holds(structure) && !optional) return part;
  const { name, at } = replacement.structure;
  const { wrap, unwrap } = nestOf(structure, holds) ?? failAt(at, `${name} has no field for its parameter`);
  return converted(part, wrap, (record) => {
    const value = unwrap(record);
    return value === undefined && !optional ? outside(`${name} lacks the value that it replaces`) : value;
  }) as Part;
}

/** X.692 22.1.3.7. */
function objectFor(
  { scope }: Replacement,
  name: Name,
  structure: Structure,
  set: ObjectSet,
  head?: Reference,
): EncodingObject {
  const [assignment, home] = scope.lookUp(name) ?? failAt(name.at, `${name.name} is not an encoding object`);
  if (!assignment.governor) failAt(name.at, `${name.name} is not an encoding object`);
  const actuals = assignment.parameters.map(({ governor }): Actual => {
    if (governor === '#ENCODINGS') return { set };
    if (governor !== 'REFERENCE') return { structure };
    return { reference: head ?? failAt(name.at, `${name.name} takes a REFERENCE, so it needs INSERT AT HEAD`) };
  });
  return assignedObject(assignment, home.given(assignment, actuals, name.at));
}
