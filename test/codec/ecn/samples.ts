import fc from 'fast-check';
import { parseBits } from '../../../codec/asn1/contents/bits.ts';
import { toInteger } from '../../../codec/asn1/values.ts';

interface Shape {
  text: string;
  values: fc.Arbitrary<unknown>;
}

const SIZES = [
  ['', 0, 300],
  ['(SIZE (0..5))', 0, 5],
  ['(SIZE (3))', 3, 3],
] as const;

/** Seeded types of the kinds that the spelt-out rules cover, each with values. OER needs tags, and has no bit strings. */
export function generatedTypes(rules: 'uper' | 'oer', count: number, seed: number) {
  const integer = fc
    .tuple(
      fc.constantFrom(0n, 1n, -1n, -128n, 250n, -70000n),
      fc.constantFrom(0n, 1n, 7n, 255n, 256n, 65535n, 2n ** 32n, 2n ** 70n),
      fc.nat(5),
    )
    .map(([min, span, form]) => ({
      text: `INTEGER ${['', `(${min}..MAX)`, `(MIN..${min + span})`][form] ?? `(${min}..${min + span})`}`,
      values: fc.bigInt(min, min + span).map(toInteger),
    }));
  const string = (name: string, make: (size: object) => fc.Arbitrary<unknown>, sizes = SIZES.slice(0)) =>
    fc.constantFrom(...sizes).map(([size, minLength, maxLength]) => ({
      text: `${name} ${size}`,
      values: make({ minLength, maxLength, size: 'max' }),
    }));
  const leaves: fc.Arbitrary<Shape>[] = [
    integer,
    integer,
    fc.constantFrom<Shape>(
      { text: 'BOOLEAN', values: fc.boolean() },
      { text: 'NULL', values: fc.constant(null) },
      { text: 'ENUMERATED { a, b, c }', values: fc.constantFrom('a', 'b', 'c') },
    ),
    string('OCTET STRING', fc.uint8Array),
    string('IA5String', fc.string, SIZES.slice(0, 2)),
  ];
  if (rules === 'uper')
    leaves.push(string('BIT STRING', (size) => fc.string({ ...size, unit: fc.constantFrom('0', '1') }).map(parseBits)));
  const sequence = (inner: fc.Arbitrary<Shape>) =>
    fc.array(fc.tuple(inner, fc.boolean()), { minLength: 1, maxLength: 9, size: 'small' }).map((members) => ({
      text: `SEQUENCE { ${members.map(([{ text }, optional], i) => `m${i} ${text} ${optional ? 'OPTIONAL' : ''}`)} }`,
      values: fc.record(Object.fromEntries(members.map(([{ values }], i) => [`m${i}`, values])), {
        requiredKeys: members.flatMap(([, optional], i) => (optional ? [] : `m${i}`)),
        noNullPrototype: true,
      }),
    }));
  const shape = (depth: number): fc.Arbitrary<Shape> => {
    if (depth === 0) return fc.oneof(...leaves);
    const inner = shape(depth - 1);
    const choice = fc.array(inner, { minLength: 3, maxLength: 4 }).map((members) => ({
      text: `CHOICE { ${members.map(({ text }, i) => `m${i} ${rules === 'oer' ? `[${9 * i}]` : ''} ${text}`)} }`,
      values: fc.oneof(...members.map(({ values }, i) => values.map((value) => ({ [`m${i}`]: value })))),
    }));
    const list = fc.tuple(inner, fc.constantFrom(...SIZES)).map(([{ text, values }, [size, minLength, max]]) => ({
      text: `SEQUENCE ${size} OF ${text}`,
      values: fc.array(values, { minLength, maxLength: Math.min(max, 6) }),
    }));
    return fc.oneof(fc.oneof(...leaves), sequence(inner), choice, list);
  };
  return fc.sample(shape(2), { numRuns: count, seed }).map(({ text, values }, i) => ({
    name: `T${i}`,
    // The flag keeps an encoding from being empty.
    text: `T${i} ::= SEQUENCE { flag BOOLEAN, value ${text} }`,
    values: fc.sample(values, { numRuns: 5, seed }).map((value) => ({ flag: true, value })),
  }));
}
