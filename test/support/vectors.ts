import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { sameValue } from '../../codec/asn1/equality.ts';
import { compileSchema } from '../../codec/asn1/notation/schema.ts';
import type { Encoding, Rule } from '../../codec/asn1/rule.ts';
import type { Value } from '../../codec/asn1/values.ts';
import { InputError } from '../../codec/errors.ts';
import { fromHex, toHex } from '../../codec/text/hex.ts';
import { describeNeeding, shared } from './needs.ts';

interface StoredVector {
  id: string;
  schema: string;
  type: string;
  value: string | null;
  hex?: string | null;
  text?: string | null;
  direction: 'both' | 'decode' | 'reject-bytes' | 'reject-value';
}

export type Vector = ReturnType<typeof loadVectors>[number];

/** The cases of a vector file. `type` and `value` are compiled from the case's text when they are read. */
export function loadVectors(name: string) {
  const stored: StoredVector[] = JSON.parse(readFileSync(shared('vectors', `${name}.json`), 'utf8'));
  return stored.map((vector) => ({
    ...vector,
    typeName: vector.type,
    notation: vector.value,
    get type() {
      return compileSchema(vector.schema).type(vector.type);
    },
    get value() {
      return compileSchema(vector.schema).parseValue(vector.type, vector.value!);
    },
    get encoding(): Encoding {
      return vector.text ?? fromHex(vector.hex!);
    },
  }));
}

type AnyRule = Rule<Uint8Array> | Rule<string>;

/** Runs every case of a vector file. `same` compares encodings where their text may differ and still be right. */
export function describeVectors(
  name: string,
  rule: AnyRule | ((vector: Vector) => AnyRule),
  {
    same = (actual, expected) => expect(actual).toBe(expected),
  }: { same?(actual: string, expected: string): void } = {},
) {
  const show = (encoding: Encoding) => (typeof encoding === 'string' ? encoding : toHex(encoding));
  describeNeeding(['shared'], `the ${name} vectors`, () => {
    for (const vector of loadVectors(name)) {
      it(`${vector.id} (${vector.direction})`, () => {
        const { type, direction } = vector;
        const codec = ((typeof rule === 'function' ? rule(vector) : rule) as Rule<Encoding>).compile(type);
        if (direction === 'reject-bytes') return expect(() => codec.decode(vector.encoding)).toThrow(InputError);
        if (direction === 'reject-value') return expect(() => codec.encode(unchecked(vector))).toThrow(InputError);
        const { value, encoding } = vector;
        const decoded = codec.decode(encoding);
        if (!sameValue(decoded, value, type)) expect(decoded).toStrictEqual(value);
        if (direction === 'both') same(show(codec.encode(value)), show(encoding));
      });
    }
  });
}

/** A value that breaks its type's constraints, so that it is the encoder that must refuse it. */
function unchecked({ schema, type, notation }: Vector): Value {
  return compileSchema(schema).parseValue({ ...type, constraints: [] }, notation!);
}
