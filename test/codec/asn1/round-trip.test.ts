import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compileSchema, sameValue, valueNotation, type Rule } from '../../../codec/asn1/index.ts';
import type { Encoding } from '../../../codec/asn1/rule.ts';
import { InputError } from '../../../codec/errors.ts';
import { gser } from '../../../codec/gser/index.ts';
import { coer, ntcipOer, oer } from '../../../codec/oer/index.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { randomSchema, SEEDS, type Feature } from '../../support/random-schema.ts';
import { FRAME_SCHEMA, PERSONNEL_SCHEMA } from './samples.ts';

const RULES = [ntcipOer, oer, coer, gser, valueNotation] as Rule<Encoding>[];
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.nat(255)), { minLength: 1, maxLength: 3 });

/** Any error but our own fails the test. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function damage<T>(items: T[], changes: [number, number, number][], make: (n: number) => T) {
  const copy = [...items];
  for (const [at, how, n] of changes)
    copy.splice(at % (copy.length + 1), Math.min(how, 1), ...(how === 1 ? [] : [make(n)]));
  return copy;
}

function generate(seed: number, without: Feature[]) {
  const { text, cases } = randomSchema(seed, { types: 16, values: 3, without });
  const schema = compileSchema(text);
  return cases.map((sample) => ({
    ...sample,
    type: schema.type(sample.type),
    value: schema.parseValue(sample.type, sample.notation),
  }));
}

describe.each(SEEDS.flatMap((seed) => [seed, seed + 1, seed + 2]))('generated schema %i', (seed) => {
  const all = generate(seed, ['long-string']);
  // NTCIP 1102 sends a REAL as decimal text, so one in base 2 comes back in base 10.
  const withoutReal = generate(seed, ['long-string', 'real']);

  it.each(RULES)('comes back from $name', (rule) => {
    for (const { type, value, definition, notation } of rule === ntcipOer ? withoutReal : all) {
      const codec = rule.compile(type);
      const encoding = codec.encode(value);
      expect(sameValue(codec.decode(encoding), value, type), `${definition}\n${notation}`).toBe(true);
      expect(codec.dump(encoding).root?.end).toBe(8 * encoding.length);
    }
  });

  it('has one canonical encoding for each value, and no damage makes a decoder crash', () => {
    const samples = all.map(({ type, value, definition }) => ({
      value,
      definition,
      codecs: RULES.map((rule) => rule.compile(type)),
    }));
    const property = fc.property(fc.constantFrom(...samples), edits, ({ value, definition, codecs }, changes) => {
      for (const [i, codec] of codecs.entries()) {
        const whole = attempt(() => codec.encode(value)) ?? new Uint8Array(0);
        const input =
          typeof whole === 'string'
            ? damage([...whole], changes, (n) => '{}",:\' -0aH.'[n % 12]).join('')
            : Uint8Array.from(damage([...whole], changes, (n) => n));
        const decoded = attempt(() => codec.decode(input));
        // An extensible type may have had extensions skipped.
        if (RULES[i] !== coer || decoded === undefined || /\.\.\.|\bT\d.*\bT\d/.test(definition)) continue;
        expect(toHex(codec.encode(decoded)), definition).toBe(toHex(input as Uint8Array));
      }
    });
    fc.assert(property, { numRuns: 100 });
  });
});

it('answers a damaged schema with an error of its own, or with types that compile', () => {
  const sources = [FRAME_SCHEMA, PERSONNEL_SCHEMA].map((text) => text.match(/::=|[\w&-]+|\.+|\S/g)!);
  const property = fc.property(fc.constantFrom(...sources), edits, (words, changes) => {
    const text = damage([...words], changes, (n) => words[n % words.length]).join(' ');
    attempt(() =>
      compileSchema(text)
        .types()
        .forEach((type) => oer.compile(type)),
    );
  });
  fc.assert(property, { numRuns: 300 * SEEDS.length });
});
