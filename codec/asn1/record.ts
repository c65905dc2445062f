import { inside } from './coding-state.ts';
import { fieldOf, isFields, type Fields, type Value } from './values.ts';

// A loop over names makes every property access and call a slow, many-shaped one. So the few lines that walk a
// SEQUENCE are generated for each type. No part of a schema enters them but names, as JSON strings. Where generating
// code is forbidden, as by a content security policy, the plain loops do the same work.

export interface FieldReader<R, S> {
  readonly name: string;
  /** Whether `read` may return undefined, for an absent component. */
  readonly optional: boolean;
  /** `state` is the rule's own, such as where the presence bits are. */
  read(reader: R, state: S): Value | undefined;
}

export interface FieldWriter<W, S> {
  readonly name: string;
  /** For speed: `write` does nothing for an absent component, and so need not be called. */
  readonly ignoresAbsent?: boolean;
  /** Is given undefined for an absent component. */
  write(writer: W, value: Value | undefined, state: S): void;
}

/** Reads the fields in turn, adding a field's name to the path of an error. The keys come out in `keyOrder`. */
export function recordReader<R, S = void>(
  fields: readonly FieldReader<R, S>[],
  keyOrder: readonly string[] = fields.map(({ name }) => name),
): (reader: R, state: S) => Record<string, Value> {
  const names = fields.map(({ name }) => name);
  const places = new Map(names.map((name, i) => [name, i]));
  const order = keyOrder.flatMap((name) => places.get(name) ?? []);
  const firstOptional = order.findIndex((i) => fields[i].optional);
  const leading = firstOptional < 0 ? order : order.slice(0, firstOptional);
  const source = `
    ${names.map((_, i) => `const read${i} = fields[${i}].read;`).join('\n')}
    return (reader, state) => {
      let at = 0;
      try {
        ${names.map((_, i) => `at = ${i}; const value${i} = read${i}(reader, state);`).join('\n')}
        const record = { ${leading.map((i) => `${quote(names[i])}: value${i}`).join(', ')} };
        ${order
          .slice(leading.length)
          .map((i) => `if (value${i} !== undefined) record[${quote(names[i])}] = value${i};`)
          .join('\n')}
        return record;
      } catch (error) {
        throw inside(error, fields[at].name);
      }
    };`;
  return (
    generate(source, fields) ??
    ((reader, state) => {
      const values = fields.map(({ name, read }) => named(name, () => read(reader, state)));
      return Object.fromEntries(order.flatMap((i) => (values[i] === undefined ? [] : [[names[i], values[i]]])));
    })
  );
}

/** Writes the fields in turn, adding a field's name to the path of an error. */
export function recordWriter<W, S = void>(
  fields: readonly FieldWriter<W, S>[],
): (writer: W, record: Fields, state: S) => void {
  const step = ({ name, ignoresAbsent }: FieldWriter<W, S>, i: number): string =>
    `at = ${i}; value = ${access(name)}; ${ignoresAbsent ? 'if (value !== undefined)' : ''} write${i}(writer, value, state);`;
  const source = `
    ${fields.map((_, i) => `const write${i} = fields[${i}].write;`).join('\n')}
    return (writer, record, state) => {
      let at = 0, value;
      try {
        ${fields.map(step).join('\n')}
      } catch (error) {
        throw inside(error, fields[at].name);
      }
    };`;
  return (
    generate(source, fields) ??
    ((writer, record, state) => {
      for (const { name, write } of fields) named(name, () => write(writer, fieldOf(record, name), state));
    })
  );
}

/** A fast `fieldOf` for one name. */
export function fieldGetter(name: string): (record: Fields) => Value | undefined {
  return generate(`return (record) => ${access(name)};`, []) ?? ((record) => fieldOf(record, name));
}

/**
 * `write` behind a quick test that the value is an object with every required name and no key outside `names`. Any
 * other value goes to `check` first, which says what is wrong. A plain object is told by its constructor, which costs
 * nothing once V8 knows its shape.
 */
export function guardedWriter<W>(
  write: (writer: W, value: Value) => void,
  check: (value: Value) => Value,
  { names, required }: { readonly names: readonly string[]; readonly required: readonly string[] },
): (writer: W, value: Value) => void {
  const source = `
    const [write, check, isFields] = fields;
    return (writer, record) => {
      let fits = (record?.constructor === Object || isFields(record))
        ${required.map((name) => `&& ${access(name)} !== undefined`).join(' ')};
      if (fits) for (const key in record) if (true ${names.map((name) => `&& key !== ${quote(name)}`).join(' ')}) fits = false;
      write(writer, fits ? record : check(record));
    };`;
  return generate(source, [write, check, isFields]) ?? ((writer, value) => write(writer, check(value)));
}

function named<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw inside(error, name);
  }
}

function quote(name: string): string {
  return JSON.stringify(name);
}

function access(name: string): string {
  return name in Object.prototype ? `fieldOf(record, ${quote(name)})` : `record[${quote(name)}]`;
}

let forbidden = false;
let generated = 0;

function generate<F>(source: string, fields: readonly object[]): F | undefined {
  if (forbidden) return undefined;
  try {
    // The number keeps V8 from sharing one compiled body, and so its feedback, between types that look alike.
    const make = new Function('fields', 'inside', 'fieldOf', `'use strict'; /* ${generated++} */ ${source}`);
    return make(fields, inside, fieldOf) as F;
  } catch (error) {
    if (!(error instanceof EvalError)) throw error;
    forbidden = true;
    return undefined;
  }
}
