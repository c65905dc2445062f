import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sameValue } from '../../codec/asn1/equality.ts';
import { compileSchema } from '../../codec/asn1/notation/schema.ts';
import type { Encoding, Rule } from '../../codec/asn1/rule.ts';
import { ber, cer, der } from '../../codec/ber/index.ts';

import { gser } from '../../codec/gser/index.ts';
import { jer } from '../../codec/jer/index.ts';
import { coer, ntcipOer, oer } from '../../codec/oer/index.ts';
import { per, uper } from '../../codec/per/index.ts';
import { cxer, xer } from '../../codec/xer/index.ts';
import { randomSchema, SEEDS, type Feature } from '../support/random-schema.ts';
import { PERSONNEL_RECORD, PERSONNEL_SCHEMA, schemaOf } from './asn1/samples.ts';

const RULES = [ber, cer, der, per, uper, xer, cxer, jer] as Rule<Encoding>[];
const CANONICAL = [cer, der, cxer] as Rule<Encoding>[];

it.each([
  [uper, 84],
  [per, 94],
  [oer, 95],
  [ber, 136],
  [der, 136],
  [cer, 161],
  [xer, 653],
])('PersonnelRecord in $name has the size that the standards give', (rule, size) => {
  expect(rule.compile(compileSchema(PERSONNEL_SCHEMA).type('PersonnelRecord')).encode(PERSONNEL_RECORD)).toHaveLength(
    size,
  );
});

it('passes one value from each rule to the next unchanged', () => {
  const schema = schemaOf(`
    KIND ::= CLASS { &id INTEGER UNIQUE, &Type }
    Kinds KIND ::= { { &id 1, &Type Tree } | { &id 2, &Type BIT STRING } }
    Tree ::= CHOICE { leaf NULL, branch SEQUENCE OF Tree }
    T ::= SET {
      body KIND.&Type ({Kinds}{@kind}), kind KIND.&id ({Kinds}), inner OCTET STRING (CONTAINING KIND.&Type ({Kinds}{@kind})),
      big INTEGER, colour ENUMERATED { red, ..., blue }, flags BIT STRING { a(0), z(9) }, raw OCTET STRING,
      oid OBJECT IDENTIFIER, text UTF8String, wide BMPString, old TeletexString, day DATE, moment GeneralizedTime,
      link OID-IRI, outside EXTERNAL, level INTEGER (0..7) DEFAULT 3, ..., [[ x BOOLEAN, y REAL ]] }`);
  const value = {
    body: { Tree: { branch: [{ leaf: null }, { branch: [] }] } },
    kind: 1,
    inner: { Tree: { leaf: null } },
    big: -(2n ** 100n),
    colour: 'blue',
    flags: { bytes: Uint8Array.of(0x80, 0x40), length: 10 },
    raw: Uint8Array.of(0, 255),
    oid: '2.25.329800735698586629295641978511506172918',
    text: '<"é😀">',
    wide: '€',
    old: 'é',
    day: '2024-02-29',
    moment: '20240229120000.5Z',
    link: '/ISO/a',
    outside: { 'direct-reference': '1.3', encoding: { 'octet-aligned': Uint8Array.of(1) } },
    level: 3,
    x: true,
    y: Infinity,
  };
  for (const rule of [...RULES, oer, coer, gser] as Rule<Encoding>[]) {
    const codec = rule.compile(schema.type('T'));
    expect(codec.decode(codec.encode(value)), rule.name).toStrictEqual(value);
  }
  // NTCIP 1102 has no form for an infinity.
  const ntcip = ntcipOer.compile(schema.type('T'));
  expect(ntcip.decode(ntcip.encode({ ...value, y: '1.5' }))).toStrictEqual({ ...value, y: '1.5' });
});

describe.each(SEEDS.flatMap((seed) => [seed, seed + 1, seed + 2]))('generated schema %i', (seed) => {
  const generate = (without: Feature[]) => {
    const { text, cases } = randomSchema(seed, { types: 16, values: 3, without });
    const schema = compileSchema(text);
    return cases.map((sample) => ({
      ...sample,
      type: schema.type(sample.type),
      value: schema.parseValue(sample.type, sample.notation),
    }));
  };

  it.each(RULES)('comes back from $name', (rule) => {
    // XML does not say the base of a REAL.
    for (const { type, value, definition } of generate(
      rule.name.endsWith('xer') ? ['decimal-real', 'long-string'] : ['long-string'],
    )) {
      const codec = rule.compile(type);
      const encoding = codec.encode(value);
      expect(sameValue(codec.decode(encoding), value, type), definition).toBe(true);
      expect(Math.max(1, Math.ceil(codec.dump(encoding).root!.end! / 8)), definition).toBe(encoding.length);
    }
  });

  it('survives damage, after which a canonical rule accepts only what it would write', () => {
    const samples = generate(['long-string']).flatMap(({ type, value, definition }) =>
      RULES.map((rule) => ({ rule, definition, codec: rule.compile(type), value })),
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.nat(255)), { minLength: 1, maxLength: 2 });
    const property = fc.property(fc.nat(samples.length - 1), edits, (index, changes) => {
      const { rule, definition, codec, value } = samples[index];
      const units: unknown[] = [...codec.encode(value)];
      for (const [at, how, n] of changes) {
        const unit = rule.text ? '<>/&"{}[],: -0e.'[n % 16] : n;
        units.splice(at % units.length, Math.min(how, 1), ...(how === 1 ? [] : [unit]));
      }
      const input = rule.text ? units.join('') : Uint8Array.from(units as number[]);
      const { root, error } = codec.dump(input);
      if (error) return void expect(error.place.offset, error.message).toBeTypeOf('number');
      // An extensible type may have had extensions skipped.
      if (!CANONICAL.includes(rule) || /\.\.\.|\bT\d.*\bT\d/.test(definition)) return;
      expect(codec.encode(root!.value!), definition).toEqual(input);
    });
    fc.assert(property, { numRuns: 1500 });
  });
});
