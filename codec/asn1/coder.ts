import { codeOf } from '../errors.ts';
import { constraintCheck, eachConstraintCheck, shapeCheck, type Check } from './checks.ts';
import { rootOf } from './components.ts';
import { sameValue } from './equality.ts';
import { overlooking, tolerate } from './lenient.ts';
import type { Relation, Type } from './model.ts';
import { resolvePending } from './open.ts';
import { guardedWriter } from './record.ts';
import { at, descend, fault, offsetOf, type Context, type DumpedField } from './coding-state.ts';
import { UNKNOWN, type Fields, type Value } from './values.ts';

/** How one rule writes and reads one type. The functions are called unbound. */
export interface Coder<W, R, V = Value> {
  write(writer: W, value: V): void;
  read(reader: R): V;
  /**
   * For speed: the coder itself refuses a value of the wrong kind, both ways, as `shapeCheck` would. Only the subtype
   * constraints are then checked round it.
   */
  readonly checksShape?: boolean;
  /** For speed: makes a coder that both checks and codes the commonest values, and hands the rest to `checked`. */
  readonly shortcut?: (checked: Coder<W, R>) => Coder<W, R>;
}

/**
 * The finished coder of a nested type. Give the name of a component or alternative, or '' for an item of a list, and
 * it will show in a dump.
 */
export type CoderOf<W, R> = (type: Type, label?: string) => Coder<W, R>;

/**
 * The heart of a rule: the bare coder of one type. It is handed only values that fit the type, in their normal form,
 * and what it reads is checked after it. Recursion, depth, relations and dumps are also seen to.
 */
export type Build<W, R> = (type: Type, coderOf: CoderOf<W, R>) => Coder<W, R>;

const MAX_NESTING = 400;

/** Makes the coder of each type once. */
export class Compiler<W extends Context, R extends Context> {
  private readonly build: Build<W, R>;
  private readonly dumping: boolean;
  /** Only text is ever written leniently, so the binary rules are spared the means to. */
  private readonly text: boolean;
  private readonly coders = new Map<Type, Coder<W, R>>();
  private nesting = 0;

  constructor(build: Build<W, R>, dumping = false, text = false) {
    this.text = text;
    this.build = build;
    this.dumping = dumping;
  }

  readonly coderOf: CoderOf<W, R> = (type, label) => {
    const coder = this.coders.get(type) ?? this.compile(type);
    return this.dumping && label !== undefined ? dumped(coder, type, label) : coder;
  };

  private compile(type: Type): Coder<W, R> {
    // Whatever meets the type again while it is being built gets this stand-in, so only recursion pays for depth.
    this.coders.set(
      type,
      recurring(() => coder),
    );
    let coder: Coder<W, R>;
    try {
      if (++this.nesting > MAX_NESTING) throw fault('limit', `types nest deeper than the limit of ${MAX_NESTING}`);
      const bare = this.build(type, this.coderOf);
      coder = checked(bare, type, this.text);
      coder = bare.shortcut?.(coder) ?? coder;
      const stray = type.strayDefault?.();
      if (stray !== undefined) coder = admitting(coder, type, stray);
    } catch (error) {
      this.coders.clear();
      throw error;
    } finally {
      this.nesting--;
    }
    if ('relations' in type && type.relations?.length) coder = scoped(coder, type.relations);
    this.coders.set(type, coder);
    return coder;
  }
}

function recurring<W extends Context, R extends Context>(target: () => Coder<W, R>): Coder<W, R> {
  return {
    write(writer, value) {
      descend(writer);
      target().write(writer, value);
      writer.coding.depth--;
    },
    read(reader) {
      descend(reader);
      const value = target().read(reader);
      reader.coding.depth--;
      return value;
    },
  };
}

function checked<W extends Context, R extends Context>(coder: Coder<W, R>, type: Type, text: boolean): Coder<W, R> {
  const { write, read } = coder;
  const constraints = constraintCheck(type);
  if (coder.checksShape && !constraints) return coder;
  const shape = shapeCheck(type);
  if ('components' in type && !constraints && !type.components.some(({ grouped }) => grouped)) {
    const names = type.components.map(({ name }) => name);
    const required = rootOf(type.components).flatMap(({ name, optional }) => (optional ? [] : [name]));
    return { write: guardedWriter(write, shape, { names, required }), read };
  }
  const both: Check = constraints ? (value) => constraints(shape(value)) : shape;
  // A decoder cannot make a malformed structure, and may make the stand-in for an unknown extension.
  const simple = ['real', 'bit-string', 'string', 'time'].includes(type.kind);
  const afterRead = simple && !coder.checksShape ? both : constraints;
  let each: Check[] | undefined;
  const excuse: Excuse = (context, error, value, offset) => {
    if (!context.coding.broken) throw at(error, offset);
    if (type.kind === 'enumerated' && value === UNKNOWN) return value;
    if (codeOf(error) !== 'constraint') throw at(error, offset);
    each ??= [...(simple ? [shape] : []), ...eachConstraintCheck(type)];
    const [normal, errors] = failuresOf(each, value);
    tolerate(context, ...errors.map((failure) => at(failure, offset)));
    return normal;
  };
  return {
    write: text ? checkedWrite(write, both, excuse) : (writer, value) => write(writer, both(value)),
    read: afterRead ? checkedRead(read, afterRead, excuse) : read,
  };
}

/** Deals with a failed check: throws, or if the coding is lenient gives the value to go on with. */
type Excuse = (context: Context, error: unknown, value: Value, offset?: number) => Value;

function failuresOf(checks: readonly Check[], value: Value): [normal: Value, errors: unknown[]] {
  const errors: unknown[] = [];
  let normal = value;
  for (const check of checks) {
    try {
      normal = check(normal);
    } catch (error) {
      errors.push(error);
    }
  }
  return [normal, errors];
}

function checkedWrite<W extends Context>(
  write: (writer: W, value: Value) => void,
  check: Check,
  excuse: Excuse,
): (writer: W, value: Value) => void {
  return (writer, value) => {
    let normal: Value;
    try {
      normal = check(value);
    } catch (error) {
      normal = excuse(writer, error, value);
    }
    write(writer, normal);
  };
}

function checkedRead<R extends Context>(
  read: (reader: R) => Value,
  check: Check,
  excuse: Excuse,
): (reader: R) => Value {
  return (reader) => {
    const start = reader.bitOffset;
    const value = read(reader);
    try {
      return check(value);
    } catch (error) {
      return excuse(reader, error, value, offsetOf({ coding: reader.coding, bitOffset: start }));
    }
  };
}

/** A component takes its own DEFAULT even if its constraints exclude it, as one of IEEE 1609.2-2016 needs. */
function admitting<W extends Context, R extends Context>(coder: Coder<W, R>, type: Type, stray: Value): Coder<W, R> {
  return {
    write(writer, value) {
      if (sameValue(value, stray, type)) overlooking(writer, () => coder.write(writer, value));
      else coder.write(writer, value);
    },
    read(reader) {
      const { coding } = reader;
      const [value, broken] = overlooking(reader, () => [coder.read(reader), coding.broken] as const);
      if (sameValue(value, stray, type)) return value;
      for (const [field, errors] of broken ?? []) {
        if (!coding.broken) throw errors[0];
        coding.broken.set(field, errors);
      }
      return value;
    },
  };
}

/** Lets the open types inside a sequence see the components that select their types. */
function scoped<W extends Context, R extends Context>(coder: Coder<W, R>, relations: readonly Relation[]): Coder<W, R> {
  return {
    write(writer, value) {
      const scopes = (writer.coding.scopes ??= new Map<Relation, Fields | undefined>());
      const outer = relations.map((relation) => scopes.get(relation));
      for (const relation of relations) scopes.set(relation, value as Fields);
      coder.write(writer, value);
      relations.forEach((relation, i) => scopes.set(relation, outer[i]));
    },
    read(reader) {
      const from = reader.coding.pending?.length ?? 0;
      const value = coder.read(reader);
      resolvePending(reader.coding, from, relations, value as Fields);
      return value;
    },
  };
}

function dumped<W, R extends Context>(coder: Coder<W, R>, type: Type, label: string): Coder<W, R> {
  return {
    write: coder.write,
    read(reader) {
      const { coding } = reader;
      const siblings = coding.dump ?? [];
      const name = label || `[${siblings.length}]`;
      const field: DumpedField = { name, type, start: reader.bitOffset ?? 0, fields: [] };
      siblings.push(field);
      coding.dump = field.fields;
      field.value = coder.read(reader);
      field.end = reader.bitOffset ?? 0;
      coding.dump = siblings;
      return field.value;
    },
  };
}
