import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { parseXdr } from '../../../codec/xdr/index.ts';
import { formatJson } from '../../../manager/cli/formats/json.ts';
import { describeNeeding } from '../../support/needs.ts';
import { readVectors, refusal } from '../other-encodings/support.ts';
import { samples, SPECIFICATION } from './samples.ts';

const codecOf = (text: string, limits = {}) => parseXdr(text).compile('t', limits);

describeNeeding(['shared'], 'the XDR vectors', () => {
  for (const { id, schema, type, value, hex } of readVectors('xdr')) {
    it(id, () => {
      const codec = parseXdr(schema).compile(type);
      expect(toHex(codec.encode(value))).toBe(hex);
      expect(JSON.parse(formatJson(codec.decode(fromHex(hex))))).toEqual(value);
    });
  }
});

it('gives back any value, directly and by way of JSON', () => {
  const codec = parseXdr(SPECIFICATION).compile('sample');
  fc.assert(
    fc.property(samples, (value) => {
      const octets = codec.encode(value);
      expect(codec.decode(octets)).toEqual(value);
      expect(codec.encode(JSON.parse(formatJson(value)))).toEqual(octets);
    }),
  );
});

it('loses no bit of a quadruple', () => {
  const codec = codecOf('typedef quadruple t;');
  const finite = fc.uint8Array({ minLength: 16, maxLength: 16 }).filter((b) => (b[0] & 0x7f) !== 0x7f);
  fc.assert(fc.property(finite, (octets) => void expect(codec.encode(codec.decode(octets))).toEqual(octets)));
  fc.assert(fc.property(fc.double(), (value) => void expect(codec.decode(codec.encode(value))).toBe(value)));
  expect(codec.decode(fromHex('3FFD5555555555555555555555555555'))).toBe('0x1.5555555555555555555555555555p-2');
  expect(toHex(codec.encode('0x1p-16494'))).toBe('00000000000000000000000000000001');
  expect(refusal(() => codec.encode('0x1p-16495')).code).toBe('bad-value');
});

it('keeps the octets of a string that is not UTF-8', () => {
  const codec = codecOf('typedef string t<>;');
  expect(codec.decode(fromHex('00000001E9000000'))).toEqual({ hex: 'E9' });
  expect(toHex(codec.encode({ hex: 'E9' }))).toBe('00000001E9000000');
});

it('tells an absent optional from one that holds an absent optional', () => {
  const codec = codecOf('typedef int *p; typedef p *t;');
  expect([codec.decode(fromHex('00000000')), codec.decode(fromHex('0000000100000000'))]).toEqual([[], [null]]);
});

it('follows a list far deeper than the call stack', () => {
  const codec = codecOf('struct t { t *next; };');
  const octets = fromHex(`${'00000001'.repeat(30_000)}00000000`);
  expect(Buffer.from(codec.encode(JSON.parse(formatJson(codec.decode(octets))))).equals(octets)).toBe(true);
});

it.each([
  ['struct t { int a<2>; };', { a: [1, 2, 3] }, 'a: the size is 3 but must be at most 2'],
  ['struct t { int a<>; };', { a: [1, 1.5] }, 'a[1]: expected an integer, not 1.5'],
  ['struct t { int a; };', {}, 'a: expected an integer, not nothing'],
  ['struct t { int *a; };', { b: 1 }, '"b" is not one of a'],
  ['typedef unsigned t;', -1, '-1 is outside 0..4294967295'],
  ['typedef hyper t;', 2 ** 53, 'as text if it is beyond 2^53'],
  ['typedef float t;', 1e39, 'too large for a float'],
  ['union t switch (int k) { case 1: void; };', { k: 2 }, 'k: the union has no arm for 2'],
])('refuses a bad value of %s', (text, value, reason) => {
  expect(refusal(() => codecOf(text).encode(value)).message).toContain(reason);
});

it.each([
  ['struct t { int a; bool b; };', '0000000000000002', { code: 'bad-encoding', path: 'b', offset: 4 }],
  ['struct t { string s<2>; };', '0000000361626300', { code: 'constraint', path: 's', offset: 0 }],
  ['typedef opaque t<>;', 'FFFFFFFF', { code: 'truncated' }],
  ['typedef int t<>;', 'FFFFFFFF', { code: 'truncated' }],
  ['typedef int t;', '0000000000', { code: 'trailing-data', offset: 4 }],
  ['typedef opaque z[0]; typedef z y[4000]; typedef y t[4000];', '', { code: 'limit' }],
  ['struct t { t a; t b; };', '', { code: 'limit' }],
])('refuses bad octets for %s', (text, hex, expected) => {
  expect(refusal(() => codecOf(text).decode(fromHex(hex)))).toMatchObject(expected);
});

it('refuses a value that holds itself', () => {
  const value = { next: {} };
  value.next = value;
  expect(refusal(() => codecOf('struct t { t *next; };', { depth: 500 }).encode(value)).code).toBe('limit');
});
