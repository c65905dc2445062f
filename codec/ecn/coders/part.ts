import { at, type Context } from '../../asn1/coding-state.ts';
import { failAt } from '../../asn1/text/cursor.ts';
import type { Value } from '../../asn1/values.ts';
import type { BitReader } from '../../per/bit-reader.ts';
import type { BitWriter } from '../../per/bit-writer.ts';
import { nonEcn } from '../notation/defined-syntax.ts';
import type { EncodingObject, ObjectSet, Specification } from '../notation/scope.ts';
import type { Structure } from '../notation/structure.ts';
import type { Interval } from '../notation/values.ts';

/** Bits that tell one encoding from others (X.692 22.9). They are counted from a boundary of `unit`. */
export interface Handle {
  readonly name: string;
  readonly positions: readonly number[];
  readonly values: readonly Interval[];
  readonly unit: number;
}

/** How one structure is written and read. */
export interface Part<V = Value> {
  write(writer: BitWriter, value: V): void;
  read(reader: BitReader): V;
  /** Not to be called while parts are being made: a recursive one is not finished yet. */
  readonly handle?: () => Handle | undefined;
}

/** The objects that ENCODE STRUCTURE names for one thing, and the set that encodes whatever it does not name. */
export interface Encodings {
  readonly set: ObjectSet;
  readonly object?: EncodingObject;
  readonly tag?: EncodingObject;
  readonly optionality?: EncodingObject;
}

/** Gives the encodings of each field of a constructor, by name. */
export type FieldEncodings = (name: string) => Encodings;

/** Applies encodings to structures (X.692 13.2). */
export interface Application {
  readonly specification: Specification;
  /** With the checks of the structure's type. A label makes it show in a dump. */
  part(structure: Structure, encodings: Encodings, label?: string): Part;
  /** For values that have been checked. */
  bare(structure: Structure, encodings: Encodings): Part;
  /** Puts off work until every part has been made. */
  later(work: () => void): void;
}

/** The way back to a value. In lenient decoding it is told where the value began, to note what that breaks. */
export type Back<T = Value, V = Value> = (value: T, lenient?: Context) => V;

/** A part that encodes its values as those of another. */
export function converted<V, T>(part: Part<T>, to: (value: V) => T, from: Back<T, V>): Part<V> {
  return {
    write: (writer, value) => part.write(writer, to(value)),
    read(reader) {
      const { coding, bitOffset } = reader;
      const value = part.read(reader);
      try {
        return from(value, coding.broken && { coding, bitOffset });
      } catch (error) {
        throw at(error, bitOffset >>> 3);
      }
    },
    handle: part.handle,
  };
}

/** For an object in foreign notation (17.8). The types round it still work, for values that do not reach it. */
export function refusing(object: EncodingObject): Part<never> {
  const refuse = (): never => failAt(object.span, nonEcn(object), 'unsupported');
  return { write: refuse, read: refuse };
}
