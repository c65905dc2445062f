import type { Coder } from '../asn1/coder.ts';
import { getInteger, integerLength, putInteger } from '../asn1/contents/integer.ts';
import { fixedValueBounds } from '../asn1/effective.ts';
import type { EnumeratedType, IntegerType } from '../asn1/model.ts';
import type { Reader } from '../asn1/reader.ts';
import { fault } from '../asn1/coding-state.ts';
import { UNKNOWN, type Integer, type Value } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import { tolerate } from '../asn1/lenient.ts';

export type AxdrCoder<V = Value> = Coder<Writer, Reader, V>;

const LONG_FORM = 0x80;
const MAX_OCTETS = 0x7f;

/** 6.2. */
export const BOOLEAN: AxdrCoder<boolean> = {
  write: (writer, value) => writer.octet(value ? 1 : 0),
  read: (reader) => reader.octet() !== 0,
};

/** 6.1. With both bounds, it takes the fewest octets that hold any value of the range. */
export function integerCoder(type: IntegerType): AxdrCoder<Integer> {
  const { min, max } = fixedValueBounds(type);
  if (min === -Infinity || max === Infinity) {
    return {
      write: (writer, value) => writeVariable(writer, value, true),
      read: (reader) => readVariable(reader, true),
    };
  }
  const signed = min < 0;
  const length = Math.max(integerLength(min, signed), integerLength(max, signed));
  return {
    write: (writer, value) => writeFixed(writer, length, value),
    read: (reader) => getInteger(reader.bytes, reader.skip(length), length, signed),
  };
}

/** 6.3. */
export function enumeratedCoder({ items }: EnumeratedType): AxdrCoder<string> {
  const outside = items.find(({ number }) => number < 0 || number > 0xff);
  if (outside) throw fault('unsupported', `A-XDR needs items from 0 to 255, and ${outside.name} is ${outside.number}`);
  const numbers = new Map(items.map(({ name, number }) => [name, number]));
  const names = new Map(items.map(({ name, number }) => [number, name]));
  return {
    write: (writer, name) => writer.octet(numbers.get(name) as number),
    read(reader) {
      const number = reader.octet();
      const name = names.get(number);
      if (!name) tolerate(reader, fault('bad-encoding', `no item has the number ${number}`, reader.position - 1));
      return name ?? UNKNOWN;
    },
  };
}

/** A length has the form of a variable-length integer, but no sign: 131 is 81 83 (6.4.2, 6.5.2). */
export function writeLength(writer: Writer, length: number): void {
  writeVariable(writer, length, false);
}

export function readLength(reader: Reader): number {
  return Number(readVariable(reader, false));
}

/** 6.1.2. */
function writeVariable(writer: Writer, value: Integer, signed: boolean): void {
  if (value >= 0 && value < LONG_FORM) return writer.octet(Number(value));
  const length = integerLength(value, signed);
  if (length > MAX_OCTETS) throw fault('limit', `an INTEGER may take ${MAX_OCTETS} octets in A-XDR, not ${length}`);
  writer.octet(LONG_FORM | length);
  writeFixed(writer, length, value);
}

function readVariable(reader: Reader, signed: boolean): Integer {
  const first = reader.octet();
  if (first < LONG_FORM) return first;
  const length = first - LONG_FORM;
  if (length === 0) reader.fail('bad-encoding', 'A-XDR has no indefinite length', reader.position - 1);
  return getInteger(reader.bytes, reader.skip(length), length, signed);
}

function writeFixed(writer: Writer, length: number, value: Integer): void {
  const at = writer.reserve(length);
  putInteger(writer.bytes, at, length, value);
}
