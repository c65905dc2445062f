import { checkOpen } from './checks.ts';
import type { Coder, CoderOf } from './coder.ts';
import { sameValue } from './equality.ts';
import type { OpenType, Relation, TableRow } from './model.ts';
import { descend, fault, inside, type Context, type CodingState } from './coding-state.ts';
import { fieldOf, isFields, type Encoded, type Fields, type Value } from './values.ts';

/** What a rule supplies for open types. `Held` is whatever it needs to come back to a value that it stepped over. */
export interface OpenParts<W, R, Held> {
  write(writer: W, coder: Coder<W, R>, value: Value, row: TableRow): void;
  writeUnknown(writer: W, value: Encoded): void;
  /** Steps over the value, whose type may depend on components that are yet to come. */
  hold(reader: R): Held;
  read(held: Held, coder: Coder<W, R>, row: TableRow): Value;
  readUnknown(held: Held): Encoded;
  /** For text that names the type of its value: used where no relation selects a row. */
  nameOf?(held: Held): string | undefined;
}

/** The coder of an open type (X.681 14, X.682 10). The type of each row is compiled when it is first met. */
export function openCoder<W extends Context, R extends Context, Held>(
  type: OpenType,
  coderOf: CoderOf<W, R>,
  parts: OpenParts<W, R, Held>,
): Coder<W, R> {
  const within = <T>(context: Context, row: TableRow, work: (coder: Coder<W, R>) => T): T => {
    try {
      descend(context);
      const result = work(coderOf(row.type, row.name));
      context.coding.depth--;
      return result;
    } catch (error) {
      throw inside(error, row.name);
    }
  };
  return {
    checksShape: true,
    write(writer, value) {
      const fields = checkOpen(value) as Fields;
      if (fields.encoded instanceof Uint8Array) return parts.writeUnknown(writer, value as Encoded);
      const row = rowToWrite(type, Object.keys(fields)[0], writer.coding);
      within(writer, row, (coder) => parts.write(writer, coder, fields[row.name] as Value, row));
    },
    read(reader) {
      const { coding } = reader;
      const { dump, depth } = coding;
      const held = parts.hold(reader);
      const result: Record<string, Value> = {};
      const resolve = (scope: Fields | undefined): void => {
        const outer = { dump: coding.dump, depth: coding.depth };
        Object.assign(coding, { dump, depth });
        const row = scope ? selectedRow(type, scope) : namedRow(type, parts.nameOf?.(held));
        if (row) result[row.name] = within(reader, row, (coder) => parts.read(held, coder, row));
        else Object.assign(result, parts.readUnknown(held));
        Object.assign(coding, outer);
      };
      if (type.relation) (coding.pending ??= []).push({ relation: type.relation, resolve });
      else resolve(undefined);
      return result;
    },
  };
}

/** The octets of a value of unknown type, if they may be sent in this family of rules. */
export function octetsFor(family: string, { encoded, rule }: Encoded): Uint8Array {
  if (rule === undefined || rule === family) return encoded;
  throw fault(
    'unsupported',
    `the type of this value is not known, so it cannot be converted from ${rule} to ${family}`,
  );
}

/** Decodes the values that waited for `scope`, or with no scope all that are left. */
export function resolvePending(coding: CodingState, from = 0, relations?: readonly Relation[], scope?: Fields): void {
  const { pending = [] } = coding;
  for (const waiting of pending.splice(from)) {
    try {
      if (!relations || relations.includes(waiting.relation)) waiting.resolve(scope);
      else pending.push(waiting);
    } catch (error) {
      throw inside(error, waiting.relation.place);
    }
  }
}

function rowToWrite(type: OpenType, name: string, coding: CodingState): TableRow {
  const scope = type.relation && coding.scopes?.get(type.relation);
  const row = scope ? selectedRow(type, scope) : namedRow(type, name);
  if (row?.name === name) return row;
  if (!scope) throw fault('bad-value', `${name} is not a type in the table of this open type`);
  const selectors = type.relation?.paths.map((path) => path.join('.')).join(' and ');
  throw fault('constraint', `${selectors} selects ${row?.name ?? 'no known type'}, not ${name}`);
}

function namedRow(type: OpenType, name: string | undefined): TableRow | undefined {
  if (name === undefined) return type.fixed ? type.rows[0] : undefined;
  const found = type.rows.length === 0 && !type.relation ? type.lookUp?.(name) : undefined;
  return found ? { name, type: found, keys: [] } : type.rows.find((row) => row.name === name);
}

function selectedRow({ rows, relation }: OpenType, scope: Fields): TableRow | undefined {
  const keys = relation?.paths.map((path) => path.reduce<Value | undefined>(step, scope)) ?? [];
  if (keys.includes(undefined)) return undefined;
  return rows.find((row) => keys.every((key, i) => sameValue(key, row.keys[i])));
}

function step(value: Value | undefined, name: string): Value | undefined {
  return isFields(value) ? fieldOf(value, name) : undefined;
}
