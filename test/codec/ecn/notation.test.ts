import { describe, expect, it } from 'vitest';
import { asn1, compileSchema } from '../../../codec/asn1/index.ts';
import { ecn } from '../../../codec/ecn/index.ts';
import { FEATURES } from './features.ts';
import { modules, octets, padded, specified, UPER } from './support.ts';

const featured = (name: string, limits = {}) => {
  const { types, definitions, encodings } = FEATURES[name];
  return specified(types, definitions, encodings, 'T', limits);
};

const withObject = (type: string, object: string, more = '', limits = {}) =>
  specified(`T ::= ${type}`, `t #T ::= ${object} ${more}`, `{ t } COMPLETED BY ${UPER}`, 'T', limits);

const failure = (code: string, message: RegExp) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

const TO_THE_END =
  '{ REPETITION-ENCODING { REPETITION-SPACE SIZE variable-with-determinant DETERMINED BY container USING OUTER } }';

it.each(Object.keys(FEATURES))('encodes and decodes %s', (name) => {
  const { codec, value, encode } = featured(name);
  for (const [notation, bits] of Object.entries(FEATURES[name].encodes)) {
    expect(encode(notation)).toBe(padded(bits));
    expect(codec.decode(octets(bits))).toEqual(value(notation));
  }
});

describe('a decoder', () => {
  it('takes what another encoder may choose', () => {
    expect(featured('a boolean that is anything but zero').codec.decode(octets('1010 1'))).toEqual({
      a: true,
      b: false,
    });
    const anyOrder = featured('tagged fields in any order, and a list that lasts while its tag does').codec;
    expect(anyOrder.decode(octets('10 00 01 0'))).toEqual({ a: false, b: { items: [], end: null } });
    const pointers = featured('pointers at the head, which also show presence').codec;
    expect(pointers.decode(octets('00000011 00000000 11111111 0'))).toEqual({ a: false });
    const forms = featured('a short form where it will do, and otherwise a long one').codec;
    expect(forms.decode(octets('1 0000001 00001111'))).toEqual(Uint8Array.of(15));
  });

  it('refuses octets after the value, unless #OUTER says to ignore them', () => {
    const input = octets('1 0000000 11111111');
    expect(() => specified('T ::= BOOLEAN', '', UPER).codec.decode(input)).toThrow(
      failure('trailing-data', /1 octet .*offset 1/),
    );
    const outer = (added: string) =>
      specified('T ::= BOOLEAN', `o #OUTER ::= { ADDED BITS DECODING ${added} }`, `{ o } COMPLETED BY ${UPER}`).codec;
    expect(outer('silently-ignore').decode(input)).toBe(true);
    expect(() => outer('next-value').decode(input)).toThrow(failure('unsupported', /next-value/));
  });

  it('shows auxiliary fields in a dump', () => {
    const { codec } = featured('a length that counts itself, and a count of unused bits');
    const { root } = codec.dump(octets('00010 111 1111111 0'));
    expect(root?.fields.map(({ name, start, end }) => [name, start, end])).toEqual([
      ['n', 0, 5],
      ['u', 5, 8],
      ['b', 8, 16],
    ]);
  });
});

describe('a value with no encoding', () => {
  it.each([
    ['text that is padded with spaces', '"a "', /misled by padding/],
    ['text backwards, ended by a zero', '{ "a", { 0, 0 } }', /misled by the pattern/],
    [
      'a length that counts itself, and a count of unused bits',
      `{ b '${'00'.repeat(31)}'H }`,
      /^n: 32 is outside \(0..31\)/,
    ],
    ['a short form where it will do, and otherwise a long one', `'${'00'.repeat(128)}'H`, /128 is outside/],
    [
      'a determinant in a nested header',
      "{ head { kind 10, n 2 }, body b : TRUE, rest 'FF'H }",
      /^rest: head.n gives the count as 2, but it is 1/,
    ],
  ])('is refused in %s', (name, notation, reason) => {
    expect(() => featured(name).encode(notation)).toThrow(failure('constraint', reason));
  });

  it('is refused if something follows the end of its container, or it is too wide, or a field is never set', () => {
    const early = withObject(
      'SEQUENCE { a OCTET STRING, b INTEGER }',
      `{ ENCODE STRUCTURE { a ${TO_THE_END} } WITH ${UPER} }`,
    );
    expect(() => early.encode("{ a '00'H, b 1 }")).toThrow(/misled by the end of a container/);
    expect(() => withObject('INTEGER', '{ ENCODING { ENCODING-SPACE SIZE 8 } }').encode('128')).toThrow(
      /128 does not fit 8 signed bits/,
    );
    const unset = withObject(
      'SEQUENCE { a NULL }',
      `{ USE #S MAPPING FIELDS WITH ${UPER} }`,
      '#S ::= #SEQUENCE { n #BOOL, a #NULL }',
    );
    expect(() => unset.encode('{ a NULL }')).toThrow(/^n: no value is mapped to this field/);
  });
});

describe('a specification', () => {
  const space = '{ ENCODING-SPACE SIZE 1 }';

  it.each([
    ['BOOLEAN', '{ ENCODING-SPACE SIZE 1 TRUE-PATERN }', /^b.edm:2:34: expected one of .*TRUE-PATTERN/],
    ['BOOLEAN', 'missing', /missing is not defined/],
    ['BOOLEAN', 'i i #INT ::= { }', /i is an object of #INT, where one of the boolean category is needed/],
    [
      'BOOLEAN',
      `{ ENCODE WITH { a | b } } a #BOOL ::= ${space} b #BOOL ::= ${space}`,
      /a and b are both objects of #BOOL/,
    ],
    ['SEQUENCE { a NULL }', '{ ENCODE WITH { } }', /no object encodes #T/],
    ['SEQUENCE { a NULL }', `{ ENCODE STRUCTURE { b USE-SET } WITH ${UPER} }`, /expected a field of #T: a/],
    ['INTEGER', '{ ENCODING { ENCODING-SPACE SIZE fixed-to-max } }', /fixed-to-max needs/],
    ['INTEGER', '{ ENCODING { IF bounded-with-negatives ENCODING-SPACE SIZE 8 } }', /no encoding here has a condition/],
    ['INTEGER', '{ ENCODING { ENCODING-SPACE SIZE 8 TRANSFORMS {{ INT-TO-INT modulo:2 }} } }', /cannot be reversed/],
    ['INTEGER', `{ USE #BITS MAPPING TO BITS { 0 TO '0'B, 1 TO '01'B } WITH ${UPER} }`, /'01'B cannot be told from/],
    ['CHOICE { a NULL }', '{ ALTERNATIVE DETERMINED BY handle }', /a does not exhibit the handle/],
    ['CHOICE { a NULL }', '{ ALTERNATIVE USING n }', /n is not a field/],
    ['SEQUENCE OF NULL', '{ REPETITION-ENCODING { REPETITION-SPACE } }', /the count of items varies/],
  ])('of %s as %s is refused with its place', (type, object, reason) => {
    expect(() => withObject(type, object)).toThrow(failure('bad-schema', reason));
  });

  it.each([
    [
      'SEQUENCE { a BOOLEAN }',
      `{ ENCODE STRUCTURE { a ${space} } WITH BER }`,
      /BER round parts that other objects encode/,
    ],
    ['SEQUENCE { a BOOLEAN }', `{ ENCODE WITH { b } COMPLETED BY DER } b #BOOLEAN ::= ${space}`, /DER round parts/],
    ['SET OF NULL', '{ ENCODE WITH PER-CANONICAL-ALIGNED }', /SET OF in PER-CANONICAL-ALIGNED/],
    ['SEQUENCE { a NULL OPTIONAL }', '{ ENCODING-SPACE }', /give the field an OPTIONAL-ENCODING/],
    [
      'SEQUENCE { a NULL }',
      '{ ENCODING-SPACE MULTIPLE OF octet BIT-REVERSAL reverse-half-units }',
      /BIT-REVERSAL of a self-delimiting/,
    ],
    ['SEQUENCE { a NULL }', '{ ENCODING-SPACE SIZE 8 VALUE-PADDING }', /JUSTIFIED right/],
  ])('of %s as %s is refused by name', (type, object, reason) => {
    expect(() => withObject(type, object)).toThrow(failure('unsupported', reason));
  });

  it('must link the type', () => {
    expect(() => ecn.compile(asn1.boolean())).toThrow(/includes a link module/);
    const schema = compileSchema(modules('T ::= NULL U ::= NULL', '', UPER));
    expect(() => ecn.compile(schema.type('U'))).toThrow(/C has no ENCODE #U; it encodes #T/);
  });

  it('may share a file with its ASN.1, and leaves alone the values that do not reach foreign notation', () => {
    const foreign = 'f #BOOLEAN ::= NON-ECN-BEGIN { 1 2 } if (a && b) { END $ NON-ECN-END';
    const sources = modules('T ::= CHOICE { a NULL, b BOOLEAN }', foreign, `{ f } COMPLETED BY ${UPER}`);
    const codec = ecn.compile(compileSchema(sources.map(({ text }) => text).join('\n')).type('T'));
    expect(codec.encode({ a: null })).toEqual(octets('0'));
    expect(() => codec.encode({ b: true })).toThrow(failure('unsupported', /f is defined outside ECN/));
  });
});

describe('limits', () => {
  it('bound the depth, the items and the length, both ways', () => {
    const nested = (depth: number) => (depth === 0 ? [] : [nested(depth - 1)]);
    const recursive = (limits = {}) => featured('a recursive type with a length at each level', limits).codec;
    const deep = recursive().encode(nested(90));
    expect(recursive().decode(deep)).toEqual(nested(90));
    for (const limits of [{ depth: 20 }, { items: 20 }, { length: 20 }]) {
      expect(() => recursive(limits).decode(deep)).toThrow(failure('limit', /limit of 20/));
      expect(() => recursive(limits).encode(nested(90))).toThrow(failure('limit', /limit of 20/));
    }
  });

  it('stop options within options that all fail', () => {
    const { types, definitions } = FEATURES['a short form where it will do, and otherwise a long one'];
    const object = definitions
      .replaceAll('#OCTETS', '#REPETITION')
      .replaceAll(`WITH ${UPER}`, `WITH { t } COMPLETED BY ${UPER}`);
    const { codec } = specified(
      types.replace('OCTET STRING', 'SEQUENCE OF T'),
      object,
      `{ t } COMPLETED BY ${UPER}`,
      'T',
      { items: 500 },
    );
    const nested = (depth: number) => (depth === 0 ? 'not a list' : [nested(depth - 1)]);
    expect(() => codec.encode(nested(40))).toThrow(failure('limit', /more items/));
  });

  it('stop items that take no bits', () => {
    const { codec } = withObject('SEQUENCE OF NULL', TO_THE_END, '', { items: 100 });
    expect(() => codec.decode(Uint8Array.of(1))).toThrow(failure('limit', /more items/));
  });

  it.each([
    ['an object', 'u u #T ::= t'],
    ['a set', '{ ENCODE WITH S } S #ENCODINGS ::= { t }'],
    ['a class', `{ USE #S MAPPING FIELDS WITH ${UPER} } #S ::= #SEQUENCE { a #S }`],
    ['a parameter', 'p {< 1 >} p {< INTEGER:n >} #T ::= p {< n >}'],
  ])('stop %s that is defined in terms of itself', (_, object) => {
    expect(() => withObject('BOOLEAN', object)).toThrow(failure('limit', /in terms of itself/));
  });
});

describe('lenient decoding', () => {
  const broken = ({ codec }, bits) => {
    expect(() => codec.decode(octets(bits))).toThrow(failure('constraint', /./));
    const { value, violations } = codec.decodeLeniently(octets(bits));
    return [value, ...violations.map(({ path, reason, offset }) => `${path}: ${reason} at ${offset}`)];
  };

  it('goes through MAPPING FIELDS, and names each field once', () => {
    const mapped = withObject(
      'SEQUENCE { a INTEGER (0..200), l SEQUENCE (SIZE (2)) OF INTEGER (0..9), e ENUMERATED { x, y } }',
      `{ USE #S MAPPING FIELDS WITH ${UPER} }`,
      '#S ::= #SEQUENCE { a #INT (0..200), l #SEQUENCE-OF { #INT (0..255) } (SIZE (2)), e #INT (0..255) }',
    );
    expect(broken(mapped, '11111111 00000001 00001010 00000111')).toEqual([
      { a: 255, l: [1, 10], e: '...' },
      'a: 255 is outside (0..200) at 0',
      'l[1]: 10 is outside (0..9) at 2',
      'e: no enumeration is numbered 7 at 3',
    ]);
  });

  it('goes past the size of a string that contains a value', () => {
    const carrier = withObject('OCTET STRING (SIZE (1)) (CONTAINING INTEGER (0..65535))', TO_THE_END);
    expect(broken(carrier, '00000001 00000010')).toEqual([258, ': a size of 2 is outside (SIZE (1)) at 0']);
  });

  it('goes past a number that an enumeration lacks', () => {
    const numbered = withObject('ENUMERATED { a(1), b(16) }', '{ ENCODING { ENCODING-SPACE SIZE 8 } }');
    expect(broken(numbered, '00000010')).toEqual(['...', ': no enumeration is numbered 2 at 0']);
  });
});

it.each(['UPER', 'OER', 'PER-UNALIGNED'])('lists the built-in sets when %s is taken for one', (name) => {
  expect(() => specified('T ::= BOOLEAN', '', name)).toThrow(/the built-in sets are .*PER-BASIC-UNALIGNED/);
});

it('sends zero for a count whose list is absent', () => {
  const { codec, encode } = withObject(
    'SEQUENCE { l L OPTIONAL } L ::= SEQUENCE OF BOOLEAN',
    `{ USE #S MAPPING FIELDS WITH { ENCODE STRUCTURE {
      l { REPETITION-ENCODING { REPETITION-SPACE SIZE variable-with-determinant USING n } }
        OPTIONAL-ENCODING { PRESENCE USING f } } WITH ${UPER} } }`,
    '#S ::= #CONCATENATION { n #INT (0..7), f #BOOL, l #L OPTIONAL-ENCODING #OPTIONAL }',
  );
  expect(encode('{ l { TRUE } }')).toBe(padded('001 1 1'));
  expect(encode('{ }')).toBe(padded('000 0'));
  expect(codec.decode(octets('101 0'))).toEqual({});
});
