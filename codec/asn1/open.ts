import { checkOpen, wrongKind } from './checks.ts';
import type { Coder, CoderOf } from './coder.ts';
import { isBits, resizeBits } from './contents/bits.ts';
import { sameValue } from './equality.ts';
import type { ContainingType, OpenType, Relation, TableRow } from './model.ts';
import { descend, fault, inside, type Context, type CodingState } from './coding-state.ts';
import { fieldOf, isFields, type Bits, type Encoded, type Fields, type Value } from './values.ts';

type Keys = TableRow['keys'];

/** What a rule supplies for open types. `Held` is whatever it needs to come back to a value that it stepped over. */
export interface OpenParts<W, R, Held> {
  write(writer: W, coder: Coder<W, R>, value: Value, row: TableRow): void;
  writeUnknown(writer: W, value: Encoded): void;
  /** Steps over the value, whose type may depend on components that are yet to come. */
  hold(reader: R): Held;
  read(held: Held, coder: Coder<W, R>, row: TableRow): Value;
  /** `untyped` says that the table has the object, and gives it no type. */
  readUnknown(held: Held, untyped: boolean): Encoded;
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
      const resolve = (keys: Keys | undefined): void => {
        const outer = { dump: coding.dump, depth: coding.depth };
        Object.assign(coding, { dump, depth });
        const row = keys ? selectedRow(type, keys) : namedRow(type, parts.nameOf?.(held));
        if (row) result[row.name] = within(reader, row, (coder) => parts.read(held, coder, row));
        else Object.assign(result, parts.readUnknown(held, isUntyped(type, keys)));
        Object.assign(coding, outer);
      };
      if (type.relation) awaitKeys(coding, type.relation, [], resolve);
      else resolve(undefined);
      return result;
    },
  };
}

/** Waits for the end of each sequence that the paths start from, innermost first. */
function awaitKeys(coding: CodingState, relation: Relation, known: Keys, then: (keys: Keys | undefined) => void): void {
  (coding.pending ??= []).push({
    relation,
    resolve(scope) {
      const keys = scope && [...known, ...keysIn(scope, relation)];
      if (keys && relation.outer) awaitKeys(coding, relation.outer, keys, then);
      else then(keys);
    },
  });
}

/** The string that holds a contained value whose type is not known. It need not be an encoding at all. */
export function carriedOf({ carrier }: ContainingType, value: Encoded, family?: string): Bits | Uint8Array {
  const bytes = family ? octetsFor(family, value) : value.encoded;
  if (carrier.kind === 'octet-string') return bytes;
  const { unusedBits = 0 } = value;
  const bits = { bytes, length: 8 * bytes.length - unusedBits };
  return isBits(bits) ? resizeBits(bits, bits.length) : wrongKind('0 to 7 unused bits', unusedBits);
}

/** The way back. Plain octets have no `rule`, so that any rule will send them. */
export function encodedOf(carried: Bits | Uint8Array, rule?: string): Encoded {
  if (carried instanceof Uint8Array) return { encoded: carried, ...(rule && { rule }) };
  const unusedBits = -carried.length & 7;
  return { ...encodedOf(resizeBits(carried, carried.length).bytes, rule), ...(unusedBits > 0 && { unusedBits }) };
}

export function isEncoded(value: Value): value is Encoded {
  return isFields(value) && value.encoded instanceof Uint8Array;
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

function rowToWrite(type: OpenType, name: string, { scopes, broken }: CodingState): TableRow {
  const relations: Relation[] = [];
  for (let { relation } = type; relation; relation = relation.outer) relations.push(relation);
  const related = relations.length > 0 && relations.every((relation) => scopes?.get(relation));
  const keys = related ? relations.flatMap((relation) => keysIn(scopes?.get(relation), relation)) : undefined;
  const row = keys ? selectedRow(type, keys) : namedRow(type, name);
  if (row?.name === name) return row;
  const stray = broken && type.lookUp?.(name);
  if (stray) return { name, type: stray, keys: [] };
  if (!keys) throw fault('bad-value', `${name} is not a type in the table of this open type`);
  const selectors = relations.flatMap(({ paths }) => paths.map((path) => path.join('.'))).join(' and ');
  throw fault('constraint', `${selectors} selects ${row?.name ?? 'no known type'}, not ${name}`);
}

function namedRow(type: OpenType, name: string | undefined): TableRow | undefined {
  if (name === undefined) return type.fixed ? type.rows[0] : undefined;
  const found = type.rows.length === 0 && !type.relation ? type.lookUp?.(name) : undefined;
  return found ? { name, type: found, keys: [] } : type.rows.find((row) => row.name === name);
}

function keysIn(scope: Fields | undefined, { paths }: Relation): Keys {
  return paths.map((path) => path.reduce<Value | undefined>(step, scope));
}

function selectedRow({ rows }: OpenType, keys: Keys): TableRow | undefined {
  return rows.find((row) => selects(keys, row.keys));
}

function isUntyped({ untyped = [] }: OpenType, keys: Keys | undefined): boolean {
  return keys !== undefined && untyped.some((other) => selects(keys, other));
}

function selects(keys: Keys, ofRow: Keys): boolean {
  return keys.every((key, i) => key !== undefined && sameValue(key, ofRow[i]));
}

function step(value: Value | undefined, name: string): Value | undefined {
  return isFields(value) ? fieldOf(value, name) : undefined;
}
