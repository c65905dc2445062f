import { InputError } from '../errors.ts';
import type { Relation, Type } from './model.ts';
import type { Fields, Value } from './values.ts';

export interface Limits {
  /** How many times types may recur within one another, open types included. */
  readonly depth: number;
  /** The octets, or characters, of one whole encoding. */
  readonly length: number;
  /** The items of all the lists of one value together. */
  readonly items: number;
}

export const DEFAULT_LIMITS: Limits = { depth: 100, length: 64 * 1024 * 1024, items: 1_000_000 };

/** An INTEGER or an arc may take this many octets, which is twice the modulus of a 16384-bit RSA key. */
export const MAX_INTEGER_OCTETS = 4096;

export type CodecErrorCode =
  /** The value to encode is not of the type. */
  | 'bad-value'
  /** The value is of the right kind but breaks a constraint. */
  | 'constraint'
  | 'truncated'
  | 'trailing-data'
  | 'bad-encoding'
  | 'not-canonical'
  | 'limit'
  | 'unsupported'
  | 'bad-schema';

/** A decoded field and where it lay. Offsets are in bits, for the sake of PER; in text a character counts as 8. */
export interface DumpedField {
  /** An identifier, or `[3]` for an item. */
  readonly name: string;
  readonly type: Type;
  readonly start: number;
  /** Absent, like the value, if decoding failed inside the field. */
  end?: number;
  value?: Value;
  readonly fields: DumpedField[];
}

/** An open type value that waits for the end of the sequence that selects its type. */
export interface Pending {
  readonly relation: Relation;
  resolve(scope: Fields | undefined): void;
}

/** The state of one encoding or decoding, shared by any readers or writers that it nests. */
export class CodingState {
  readonly limits: Limits;
  depth = 0;
  items = 0;
  /** Whether OER has stepped over an extension that the type lacks. */
  skipped = false;
  pending: Pending[] | undefined = undefined;
  /** While encoding: the value of the innermost sequence at which each relation starts. */
  scopes: Map<Relation, Fields | undefined> | undefined = undefined;
  /** While dumping: the list that the next field joins. */
  dump: DumpedField[] | undefined = undefined;
  /** While lenient: the constraints that each field breaks, by that field's own `dump`. */
  broken: Map<DumpedField[] | undefined, readonly InputError[]> | undefined = undefined;

  constructor(limits: Limits = DEFAULT_LIMITS) {
    this.limits = limits;
  }
}

/** What the reader and the writer of every rule have. */
export interface Context {
  readonly coding: CodingState;
  /** A reader's place in the whole input, in bits. Used only for errors and dumps. */
  readonly bitOffset?: number;
}

export function fault(code: CodecErrorCode, reason: string, offset?: number): InputError {
  return new InputError(code, reason, offset === undefined ? {} : { offset });
}

export function offsetOf({ bitOffset }: Context): number | undefined {
  return bitOffset === undefined ? undefined : Math.floor(bitOffset / 8);
}

const MAX_PATH = 200;

/** The error with a component's name or an item's index put before its path. Use as `throw inside(error, name)`. */
export function inside(error: unknown, step: string | number): unknown {
  if (!(error instanceof InputError)) return error;
  const { path = '' } = error.place;
  if (path.startsWith('…')) return error;
  const head = path.length > MAX_PATH ? '…' : typeof step === 'number' ? `[${step}]` : step;
  const joined = path === '' || path.startsWith('[') ? head + path : `${head}.${path}`;
  return new InputError(error.code, error.reason, { ...error.place, path: joined });
}

/** The error with an offset, unless it has a place in the input already. */
export function at(error: unknown, offset: number | undefined): unknown {
  if (!(error instanceof InputError) || offset === undefined) return error;
  if (error.place.offset !== undefined || error.place.line !== undefined) return error;
  return new InputError(error.code, error.reason, { ...error.place, offset });
}

/** Goes one level down. Undo it with `coding.depth--`. */
export function descend(context: Context): void {
  const { coding } = context;
  if (++coding.depth > coding.limits.depth) {
    throw fault('limit', `nested deeper than the limit of ${coding.limits.depth}`, offsetOf(context));
  }
}

/** Call before making room for the items of a list. */
export function countItems(context: Context, count: number): void {
  const { coding } = context;
  coding.items += count;
  if (coding.items > coding.limits.items) {
    throw fault('limit', `more items than the limit of ${coding.limits.items}`, offsetOf(context));
  }
}

export function checkLength(length: number, limits: Limits): void {
  if (length > limits.length) throw fault('limit', `a length of ${length} is over the limit of ${limits.length}`);
}
