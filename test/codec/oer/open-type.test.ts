import { describe, expect, it } from 'vitest';
import { coer, ntcipOer, oer } from '../../../codec/oer/index.ts';
import { decodeHex, failureOf, hexOf } from '../asn1/samples.ts';

describe.each([
  ['oer', oer],
  ['coer', coer],
  ['ntcip-oer', ntcipOer],
])('the length around an extension in %s', (_, rule) => {
  it.each([
    [127, '7F'],
    [128, '8180'],
    [255, '81FF'],
    [256, '820100'],
  ])('of %i octets is %s', (size, length) => {
    const type = `SEQUENCE { ..., a OCTET STRING (SIZE (${size})) }`;
    const octets = 'AB'.repeat(size);
    const encoding = `80020780${length}${octets}`;
    expect(hexOf(rule, type, `{ a '${octets}'H }`)).toBe(encoding);
    expect(decodeHex(rule, type, encoding)).toEqual({ a: new Uint8Array(size).fill(0xab) });
  });

  it('has to be filled, so that an octet left over cannot begin the next value', () => {
    const type = 'SEQUENCE { inner SEQUENCE { ..., a INTEGER (0..255) }, b INTEGER (0..255) }';
    expect(decodeHex(rule, type, '80020780010509')).toEqual({ inner: { a: 5 }, b: 9 });
    expect(failureOf(() => decodeHex(rule, type, '80020780020509'))).toMatch(/^trailing/);
  });
});
