import { sameValue } from './equality.ts';
import type { Alternative, ChoiceType, Component, SequenceType } from './model.ts';
import { fault } from './coding-state.ts';
import { copyValue, fieldOf, type Fields, type Value } from './values.ts';

/** One extension addition: a component, or the components of a `[[ ]]` group. */
export interface Addition {
  readonly grouped: boolean;
  readonly components: readonly Component[];
}

export function rootOf<M extends Alternative>(members: readonly M[]): M[] {
  return members.filter(({ addition }) => addition === undefined);
}

export function additionsOf({ components }: SequenceType): Addition[] {
  const additions: { grouped: boolean; components: Component[] }[] = [];
  for (const component of components) {
    if (component.addition === undefined) continue;
    (additions[component.addition] ??= { grouped: component.grouped ?? false, components: [] }).components.push(
      component,
    );
  }
  return additions;
}

/** A group as the SEQUENCE that PER and OER encode it as. Its value is `pick(record, components)`. */
export function groupType({ components }: Addition): SequenceType {
  const plain = components.map((component) => ({ ...component, addition: undefined, grouped: false }));
  return { kind: 'sequence', tags: [], components: plain, extensible: false };
}

export function pick(record: Fields, components: readonly Component[]): Fields {
  return Object.fromEntries(components.map(({ name }) => [name, fieldOf(record, name)]));
}

/** Tells whether a component's value goes on the wire: it is there and is not the default. */
export function sentTest({ type, defaultValue }: Component): (value: Value | undefined) => boolean {
  if (defaultValue === undefined) return (value) => value !== undefined;
  if (Array.isArray(defaultValue) && defaultValue.length === 0) {
    return (value) => value !== undefined && !(Array.isArray(value) && value.length === 0);
  }
  return (value) => value !== undefined && !sameValue(value, defaultValue, type);
}

/** What an absent component decodes to: a fresh copy of its default, if it has one. */
export function absentValue({ defaultValue }: Component): Value | undefined {
  return defaultValue === undefined ? undefined : copyValue(defaultValue);
}

/**
 * For a rule that gathers components in any order: refuses a missing one, fills in the defaults, and puts the keys in
 * the order of definition.
 */
export function completeRecord(type: SequenceType, found: ReadonlyMap<string, Value>, offset?: number): Fields {
  const missing = missingComponent(type, (name) => found.get(name));
  if (missing) throw fault('bad-encoding', `${missing.name} is missing`, offset);
  const record: Record<string, Value> = {};
  for (const component of type.components) {
    const value = found.has(component.name) ? found.get(component.name) : absentValue(component);
    if (value !== undefined) record[component.name] = value;
  }
  return record;
}

/** A value of an earlier version lacks whole additions, but never part of a group. */
export function missingComponent(
  { components }: SequenceType,
  valueOf: (name: string) => Value | undefined,
): Component | undefined {
  const begun = (group: number): boolean =>
    components.some((other) => other.addition === group && sentTest(other)(valueOf(other.name)));
  return components.find(
    ({ name, optional, addition, grouped }) =>
      !optional && valueOf(name) === undefined && (addition === undefined || (grouped && begun(addition))),
  );
}

/** The only key of a CHOICE value that has passed its check. */
export function chosenName(value: Value): string {
  for (const name in value as Fields) return name;
  return '';
}

/** Something for each alternative, by name. */
export function byAlternative<T>(type: ChoiceType, make: (alternative: Alternative) => T): (name: string) => T {
  const made = new Map(type.alternatives.map((alternative) => [alternative.name, make(alternative)]));
  return (name) => made.get(name) as T;
}
