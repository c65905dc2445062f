import type { Bounds } from '../asn1/effective.ts';
import type { BitReader } from './bit-reader.ts';
import type { BitWriter } from './bit-writer.ts';
import { constrainedNumber, FRAGMENT, readLength, writeLength, type PerCoder } from './whole-numbers.ts';

// The length determinant (X.691 11.9) before a run of bits, octets, characters or items.

export interface Size extends Bounds<number> {
  /** Whether the run starts on an octet boundary after a constrained length. Never so in the UNALIGNED variant. */
  readonly alignsRun: boolean;
}

export const ANY_SIZE: Size = { min: 0, max: Infinity, extensible: false, alignsRun: false };

/** From this upper bound on, a length is sent as if it had none (11.9.4.2). */
const LARGE_BOUND = 65536;

/** The units of a value `V`, which is written from its form `W`. */
export interface Run<W, V = W> {
  /** Writes `count` units, from the unit `from`. */
  put(writer: BitWriter, value: W, from: number, count: number): void;
  /** Reads `count` units, which `before` others came before. */
  take(reader: BitReader, count: number, before: number): V;
  /** Puts fragments together. */
  join(parts: V[]): V;
}

export interface SizedCoder<W, V = W> {
  write(writer: BitWriter, value: W): void;
  read(reader: BitReader): V;
}

interface Countable {
  readonly length: number;
}

export function sizedCoder<W extends Countable, V = W>(size: Size, aligned: boolean, run: Run<W, V>): SizedCoder<W, V> {
  const { min, max, extensible } = size;
  const unbounded = unboundedCoder(run);
  const root = max < LARGE_BOUND ? boundedCoder(size, aligned, run) : unbounded;
  if (!extensible) return root;
  return {
    write(writer, value) {
      const inRoot = value.length >= min && value.length <= max;
      writer.bits(inRoot ? 0 : 1, 1);
      (inRoot ? root : unbounded).write(writer, value);
    },
    read: (reader) => (reader.bits(1) === 0 ? root : unbounded).read(reader),
  };
}

function boundedCoder<W extends Countable, V>(size: Size, aligned: boolean, run: Run<W, V>): SizedCoder<W, V> {
  const { min, max, alignsRun } = size;
  const { put, take } = run;
  const { write, read } = constrainedNumber(max - min, aligned) as PerCoder<number>;
  return {
    write(writer, value) {
      write(writer, value.length - min);
      // An empty run brings no padding (11.9.3.3, note 2).
      if (alignsRun && value.length > 0) writer.align();
      put(writer, value, 0, value.length);
    },
    read(reader) {
      const start = reader.position;
      const count = min + read(reader);
      if (count > max) reader.breach(`a size of ${count} is outside (SIZE (${min}..${max}))`, start);
      if (alignsRun && count > 0) reader.align();
      return take(reader, count, 0);
    },
  };
}

function unboundedCoder<W extends Countable, V>({ put, take, join }: Run<W, V>): SizedCoder<W, V> {
  const readFragments = (reader: BitReader, first: number): V => {
    const parts = [take(reader, first, 0)];
    for (let count = first, before = first; count >= FRAGMENT; before += count) {
      count = readLength(reader);
      parts.push(take(reader, count, before));
    }
    return join(parts);
  };
  return {
    write(writer, value) {
      const { length } = value;
      for (let from = 0, count = FRAGMENT; count >= FRAGMENT; from += count) {
        count = writeLength(writer, length - from);
        put(writer, value, from, count);
      }
    },
    read(reader) {
      const count = readLength(reader);
      return count < FRAGMENT ? take(reader, count, 0) : readFragments(reader, count);
    },
  };
}
