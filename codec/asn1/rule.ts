import { InputError } from '../errors.ts';
import { Compiler, type Build, type Coder } from './coder.ts';
import { violationsIn, type Violation } from './lenient.ts';
import type { Type, ValueOf } from './model.ts';
import { resolvePending } from './open.ts';
import {
  checkLength,
  DEFAULT_LIMITS,
  fault,
  CodingState,
  type Context,
  type DumpedField,
  type Limits,
} from './coding-state.ts';
import type { Value } from './values.ts';

export type Encoding = Uint8Array | string;

export interface Dump {
  /** The whole value, as far as it could be read. */
  readonly root: DumpedField | undefined;
  readonly error?: InputError;
  /** In a lenient dump. */
  readonly violations?: readonly Violation[];
}

export interface LenientResult<V = Value> {
  readonly value: V;
  /** Empty if `decode` would have given the value too. */
  readonly violations: readonly Violation[];
}

/** One type in one rule. Every failure is an `InputError` with a field path and, when decoding, an offset. */
export interface Codec<V = Value, E extends Encoding = Uint8Array> {
  encode(value: V): E;
  /** The input must hold one value and nothing more. */
  decode(input: E): V;
  /** Goes on past a broken constraint, and lists it. An encoding that cannot be followed is still refused. */
  decodeLeniently(input: E): LenientResult<V>;
  /** In a text rule, writes a value that breaks its constraints. In a binary rule it is the same as `encode`. */
  encodeLeniently(value: V): E;
  /** Decodes, and says where each field lay. */
  dump(input: E): Dump;
  dumpLeniently(input: E): Dump;
}

export interface Rule<E extends Encoding = Uint8Array> {
  readonly name: string;
  /** Whether encodings are strings, not octets. */
  readonly text: E extends string ? true : false;
  /** Does the work that depends on the type alone. Keep the result. */
  compile<T extends Type>(type: T, limits?: Partial<Limits>): Codec<ValueOf<T>, E>;
}

/** What a rule supplies. `W` and `R` are its own writer and reader. */
export interface RuleParts<E extends Encoding, W extends Context, R extends Context> {
  readonly name: string;
  readonly text: E extends string ? true : false;
  readonly build: Build<W, R>;
  /** Makes a writer with the coding state, calls the coder, and returns the complete encoding. */
  encode(coder: Coder<W, R>, value: Value, coding: CodingState, type: Type): E;
  /** Makes a reader with the coding state, calls the coder, and refuses anything left over. */
  decode(coder: Coder<W, R>, input: E, coding: CodingState, type: Type): Value;
}

export function defineRule<E extends Encoding, W extends Context, R extends Context>(
  parts: RuleParts<E, W, R>,
): Rule<E> {
  const { name, text, build } = parts;

  function compile<T extends Type>(type: T, options?: Partial<Limits>): Codec<ValueOf<T>, E> {
    const limits = { ...DEFAULT_LIMITS, ...options };
    const coder = new Compiler(build, false, text).coderOf(type);
    const decode = (using: Coder<W, R>, input: E, coding: CodingState): Value => {
      if (text ? typeof input !== 'string' : !(input instanceof Uint8Array)) {
        throw fault('bad-value', `${name} decodes ${text ? 'a string' : 'a Uint8Array'}`);
      }
      checkLength(input.length, limits);
      try {
        const value = parts.decode(using, input, coding, type);
        if (coding.pending) resolvePending(coding);
        return value;
      } catch (error) {
        throw overflowAsLimit(error);
      }
    };
    const encode = (value: Value, coding: CodingState): E => {
      try {
        const encoding = parts.encode(coder, value, coding, type);
        checkLength(encoding.length, limits);
        return encoding;
      } catch (error) {
        throw overflowAsLimit(error);
      }
    };
    const lenient = (): CodingState => Object.assign(new CodingState(limits), { broken: new Map() });
    let dumper: Coder<W, R> | undefined;
    const dump = (input: E, coding: CodingState): Dump => {
      const fields: DumpedField[] = (coding.dump = []);
      const found = (): Dump => ({
        root: fields[0],
        ...(coding.broken && { violations: violationsIn(fields[0], { coding }) }),
      });
      try {
        decode((dumper ??= new Compiler(build, true).coderOf(type, type.name ?? 'value')), input, coding);
        return found();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return { ...found(), error };
      }
    };
    return {
      encode: (value) => encode(value as Value, new CodingState(limits)),
      encodeLeniently: (value) => encode(value as Value, text ? lenient() : new CodingState(limits)),
      decode: (input) => decode(coder, input, new CodingState(limits)) as ValueOf<T>,
      decodeLeniently(input) {
        try {
          return { value: decode(coder, input, new CodingState(limits)) as ValueOf<T>, violations: [] };
        } catch (error) {
          if (!(error instanceof InputError) || error.code === 'limit') throw error;
        }
        // Only a dump knows the path of each field, so the slower way is kept for input that needs it.
        const { root, error, violations = [] } = dump(input, lenient());
        if (error) throw error;
        return { value: root?.value as ValueOf<T>, violations };
      },
      dump: (input) => dump(input, new CodingState(limits)),
      dumpLeniently: (input) => dump(input, lenient()),
    };
  }

  return { name, text, compile };
}

/** The depth limit counts recursions, so a type with a very long cycle, or a raised limit, can run out of stack first. */
function overflowAsLimit(error: unknown): unknown {
  const overflow = error instanceof RangeError && error.message.includes('call stack');
  return overflow ? fault('limit', 'nested deeper than the stack allows') : error;
}
