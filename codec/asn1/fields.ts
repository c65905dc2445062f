import { InputError } from '../errors.ts';
import { listNames } from './describe.ts';
import type { Member, Type } from './model.ts';
import { fieldOf, isFields, type Fields, type Value } from './values.ts';

// A field's path is as in errors: `lanes[2].speed`.

export interface Field {
  readonly path: string;
  readonly type: Type;
  readonly value: Value;
}

type Step = string | number;

/** The simple values inside a value, in order. An empty structure counts as one. */
export function leavesOf(type: Type, value: Value, path = ''): Field[] {
  const steps: Step[] = Array.isArray(value) ? [...value.keys()] : membersOf(type).map(({ name }) => name);
  const leaves = steps.flatMap((step) => {
    const inner = child(value, step);
    const innerPath = typeof step === 'number' ? `${path}[${step}]` : path ? `${path}.${step}` : step;
    return inner === undefined ? [] : leavesOf(childType(type, step, path), inner, innerPath);
  });
  return leaves.length > 0 ? leaves : [{ path, type, value }];
}

export function typeAt(type: Type, path: string): Type {
  return stepsOf(path).reduce((outer, step) => childType(outer, step, path), type);
}

export function valueAt(value: Value, path: string): Value | undefined {
  return stepsOf(path).reduce<Value | undefined>(child, value);
}

/** A copy with one field changed, or removed if `field` is undefined. The index just past a list's end adds an item. */
export function withField(type: Type, value: Value, path: string, field: Value | undefined): Value {
  const change = (of: Type, outer: Value | undefined, [step, ...rest]: readonly Step[]): Value | undefined => {
    if (step === undefined) return field;
    const innerType = childType(of, step, path);
    const before = child(outer, step);
    if (field === undefined && before === undefined) return outer;
    const inner = change(innerType, before, rest);
    if (typeof step === 'string') {
      const siblings = 'components' in unwrapped(of) ? Object.entries((outer ?? {}) as Fields) : [];
      return Object.fromEntries([...new Map([...siblings, [step, inner]])].filter(([, kept]) => kept !== undefined));
    }
    const items = (outer ?? []) as readonly Value[];
    if (step > items.length)
      throw new InputError('bad-field', `the list has ${items.length} items, numbered from 0`, { path });
    return items.toSpliced(step, 1, ...(inner === undefined ? [] : [inner]));
  };
  return change(type, value, stepsOf(path)) as Value;
}

function stepsOf(path: string): Step[] {
  if (!/^(?:[A-Za-z][\w -]*|\[\d+\])(?:\.[A-Za-z][\w -]*|\[\d+\])*$/.test(path)) {
    throw new InputError('bad-field', `"${path}" is not a field; write it like lanes[0].speed`);
  }
  return [...path.matchAll(/\[(\d+)\]|[^.[]+/g)].map(([name, index]) => (index ? Number(index) : name));
}

function unwrapped(type: Type): Type {
  return type.kind === 'containing' ? type.contained.type : type;
}

function membersOf(outer: Type): readonly Member[] {
  const type = unwrapped(outer);
  if ('components' in type) return type.components;
  if (type.kind === 'open') return [...new Map(type.rows.map((row) => [row.name, row])).values()];
  return type.kind === 'choice' ? type.alternatives : [];
}

function childType(outer: Type, step: Step, path: string): Type {
  const type = unwrapped(outer);
  if ('item' in type && typeof step === 'number') return type.item.type;
  const members = membersOf(type);
  const member = members.find(({ name }) => name === step);
  if (member) return member.type;
  const instead = 'item' in type ? 'an index such as [0]' : listNames(members.map(({ name }) => name));
  const shown = typeof step === 'number' ? `[${step}]` : step;
  throw new InputError('bad-field', `there is no field ${shown}${instead && `; expected ${instead}`}`, { path });
}

function child(value: Value | undefined, step: Step): Value | undefined {
  if (typeof step === 'number') return Array.isArray(value) ? (value as readonly Value[])[step] : undefined;
  return isFields(value) ? fieldOf(value, step) : undefined;
}
