import { expect, it } from 'vitest';
import { compileSchema } from '../../../codec/asn1/index.ts';
import { fromHex, loadRule, RULE_NAMES } from '../../../codec/index.ts';

const ECN = `E ENCODING-DEFINITIONS ::= BEGIN EXPORTS Set; Set #ENCODINGS ::= { flag }
  flag #BOOLEAN ::= { ENCODING-SPACE SIZE 1 TRUE-PATTERN bits:'0'B FALSE-PATTERN bits:'1'B } END
  L LINK-DEFINITIONS ::= BEGIN IMPORTS Set FROM E #T FROM M; ENCODE #T WITH Set COMPLETED BY PER-BASIC-UNALIGNED END`;

/** The two sets of bounds give the same layout in every rule. */
function planOf(most, size) {
  return compileSchema(`M DEFINITIONS AUTOMATIC TAGS ::= BEGIN T ::= SEQUENCE {
    open BOOLEAN,
    lanes SEQUENCE (SIZE (0..${size})) OF SEQUENCE { speed INTEGER (0..${most}) },
    pick CHOICE { none NULL, name IA5String (SIZE (0..${size})) } } END ${ECN}`).type('T');
}

it.each(RULE_NAMES)('%s gives the value with each constraint that it breaks', async (name) => {
  const rule = await loadRule(name);
  const [wide, narrow] = [rule.compile(planOf(254, 3)), rule.compile(planOf(200, 2))];
  const value = { open: true, lanes: [{ speed: 1 }, { speed: 250 }, { speed: 2 }], pick: { name: 'Elm' } };
  const input = wide.encode(value);
  expect(() => narrow.decode(input)).toThrow('is outside');
  const result = narrow.decodeLeniently(input);
  expect(result.value).toEqual(value);
  expect(result.violations.map(({ path, reason }) => `${path}: ${reason}`)).toEqual([
    'lanes: a size of 3 is outside (SIZE (0..2))',
    'lanes[1].speed: 250 is outside (0..200)',
    'pick.name: a size of 3 is outside (SIZE (0..2))',
  ]);
  expect(wide.decodeLeniently(input)).toEqual({ value, violations: [] });
  expect(() => narrow.decodeLeniently(input.slice(0, -1))).toThrow();
  if (rule.text) expect(narrow.encodeLeniently(value)).toBe(input);
  else expect(() => narrow.encodeLeniently(value)).toThrow('is outside');
});

it.each([
  ['uper', 'ENUMERATED { a, b, c }', 'C0', '...', 1],
  ['oer', 'ENUMERATED { a, b, c }', '03', '...', 1],
  ['der', 'ENUMERATED { a, b, c }', '0A0103', '...', 1],
  ['axdr', 'ENUMERATED { a, b, c }', '03', '...', 1],
  ['axdr', '[APPLICATION 1] IMPLICIT INTEGER (0..5)', '410107', 7, 1],
  ['uper', 'INTEGER (0..5, ...)', '70', 7, 1],
  ['per', 'PrintableString', '024140', 'A@', 1],
  ['uper', 'NumericString', '021F', '0\ufffd', 1],
  ['oer', 'PrintableString', '024040', '@@', 1],
  ['der', 'PrintableString (SIZE (1))', '13024140', 'A@', 2],
  ['der', 'BIT STRING { a(0) }', '03020080', { bytes: fromHex('80'), length: 1 }, 1],
  ['der', 'OCTET STRING (SIZE (1)) (CONTAINING NULL)', '04020500', null, 1],
])('%s reads past a broken %s', async (name, type, hex, value, count) => {
  const codec = (await loadRule(name)).compile(compileSchema(`T ::= ${type}`).type('T'));
  expect(() => codec.decode(fromHex(hex))).toThrow();
  const result = codec.decodeLeniently(fromHex(hex));
  expect([result.value, result.violations.length]).toEqual([value, count]);
});

it('gives the path of a fault inside an open type, which is read late', async () => {
  const schema =
    compileSchema(`C ::= CLASS { &id INTEGER, &V }  Small ::= INTEGER (0..5)  S C ::= { { &id 1, &V Small } }
    T ::= SEQUENCE OF SEQUENCE { id C.&id({S}), v C.&V({S}{@.id}) }`);
  const { violations } = (await loadRule('oer')).compile(schema.type('T')).decodeLeniently(fromHex('010101010109'));
  expect(violations).toEqual([{ path: '[0].v.Small', reason: '9 is outside (0..5)', offset: 5 }]);
});

it('refuses a flood of faults', async () => {
  const codec = (await loadRule('jer')).compile(compileSchema('T ::= SEQUENCE OF INTEGER (0..5)').type('T'));
  expect(() => codec.decodeLeniently(JSON.stringify(Array(1001).fill(9)))).toThrow('limit of 1000');
});
