import { describe, expect, it } from 'vitest';
import { compileSchema, sameValue, valueNotation } from '../../../codec/asn1/index.ts';
import { fromHex, loadRule, toHex } from '../../../codec/index.ts';
import { parseXdr } from '../../../codec/xdr/index.ts';

// What published modules do, each cut down to a few lines.

const RULES = ['oer', 'coer', 'ntcip-oer', 'ber', 'cer', 'der', 'per', 'uper', 'xer', 'cxer', 'jer', 'gser', 'asn1'];
const moduleOf = (body, tags = 'AUTOMATIC TAGS') => `M DEFINITIONS ${tags} ::= BEGIN\n${body}\nEND\n`;

/** The value encodes to the octets, and they come back unchanged, directly and by way of value notation. */
async function expectBothWays(text, rule, value, hex) {
  const schema = compileSchema(text);
  const codec = (await loadRule(rule)).compile(schema.type('T'));
  expect(toHex(codec.encode(schema.parseValue('T', value)))).toBe(hex);
  const decoded = codec.decode(fromHex(hex));
  expect(toHex(codec.encode(decoded))).toBe(hex);
  const printed = valueNotation.compile(schema.type('T')).encode(decoded);
  expect(toHex(codec.encode(schema.parseValue('T', printed)))).toBe(hex);
}

async function expectEveryRule(text, value, rules = RULES) {
  const schema = compileSchema(text);
  const [type, parsed] = [schema.type('T'), schema.parseValue('T', value)];
  for (const rule of rules) {
    const codec = (await loadRule(rule)).compile(type);
    expect(sameValue(codec.decode(codec.encode(parsed)), parsed, type), rule).toBe(true);
  }
}

describe('a DEFAULT outside its own constraint', () => {
  const text = moduleOf(`Roles ::= BIT STRING { app(0), enrol(1) } (SIZE (8)) (ALL EXCEPT {})
    none INTEGER (1..9) ::= 0
    T ::= SEQUENCE {
      roles Roles DEFAULT '00'H, n INTEGER (1..9) DEFAULT none,
      inner SEQUENCE { s IA5String (SIZE (1..4)) } DEFAULT { s "" } }`);

  it('is taken by that component in every rule', async () => {
    await expectBothWays(text, 'coer', "{ roles '40'H }", '8040');
    await expectBothWays(text, 'coer', "{ roles '00'H, n 0 }", '00');
    await expectEveryRule(text, '{ }');
  });

  it('may be a NULL that the table of an open type lacks', async () => {
    const schema = compileSchema(`X ::= CLASS { &id INTEGER, &Type }  Xs X ::= { { &id 1, &Type BOOLEAN }, ... }
      T ::= SEQUENCE { id X.&id({Xs}), v X.&Type({Xs}{@id}) DEFAULT NULL : NULL }`);
    const value = (await loadRule('der')).compile(schema.type('T')).decode(fromHex('3003800102'));
    expect(valueNotation.compile(schema.type('T')).encode(value)).toBe('{ id 2, v NULL : NULL }');
  });

  it('excuses no other value, and no other use of the type', () => {
    const schema = compileSchema(text);
    expect(() => schema.parseValue('T', '{ n 10 }')).toThrow('n: 10 is outside');
    expect(() => schema.parseValue('T', '{ inner { s "abcde" } }')).toThrow('a size of 5');
    expect(() => schema.parseValue('Roles', "'00'H")).toThrow('is outside');
  });
});

describe('a string that contains a type from a table', () => {
  const of = (carrier) =>
    moduleOf(
      `ALG ::= CLASS { &id INTEGER UNIQUE, &Value OPTIONAL }
      Algs ALG ::= { { &id 1 } | { &id 2, &Value INTEGER }, ... }
      T ::= SEQUENCE { id ALG.&id({Algs}), s ${carrier} STRING (CONTAINING ALG.&Value({Algs}{@id})) }`,
      '',
    );

  it.each([
    ['BIT', 'der', "{ id 1, s 'FEDC'H }", '3008020101030300FEDC'],
    ['BIT', 'der', "{ id 9, s 'FEDC'H }", '3008020109030300FEDC'],
    ['BIT', 'der', "{ id 1, s '101'B }", '3007020101030205A0'],
    ['BIT', 'der', '{ id 2, s CONTAINING INTEGER : 5 }', '3009020102030400020105'],
    ['OCTET', 'der', "{ id 1, s ''H }", '30050201010400'],
    ['BIT', 'per', "{ id 1, s '101'B }", '010103A0'],
    ['BIT', 'oer', "{ id 9, s '101'B }", '01090205A0'],
  ])('%s STRING in %s: %s', (carrier, rule, value, hex) => expectBothWays(of(carrier), rule, value, hex));

  it('holds plain bits in every rule when the object gives no type', async () => {
    await expectEveryRule(of('BIT'), "{ id 1, s '10111'B }");
    await expectEveryRule(of('OCTET'), "{ id 1, s '7B7D'H }");
    await expectEveryRule(of('OCTET'), '{ id 2, s CONTAINING INTEGER : 5 }');
  });
});

describe('runs of hyphens', () => {
  it.each([
    'a NULL -- x ---- y --, b NULL',
    'a NULL -- x -------- y --, b NULL',
    'a NULL, -- x ------ b NULL',
    'a NULL, -------- b NULL',
    'a NULL, -- x ----- y\n b NULL',
    'a NULL, --- x --- b NULL',
    'a NULL,\n---------\n b NULL',
    'a NULL,\n---- The second part ----\n b NULL',
    'a NULL, -------- the second part\n b NULL',
  ])('%j', (members) => {
    const type = compileSchema(moduleOf(`T ::= SEQUENCE { ${members} }`)).type('T');
    expect(type.components.map(({ name }) => name)).toEqual(['a', 'b']);
  });
});

it.each([
  [24, '-149..104', '3FC00000'],
  [24, '-126..127', '3FC00000'],
  [24, '-149..127', '3FF8000000000000'],
  [53, '-1074..971', '3FF8000000000000'],
  [53, '-1022..1023', '3FF8000000000000'],
  [53, '-1074..1023', '0380FF03'],
])('gives an OER REAL of %i bits and exponent %s the form of the tools that bound it so', (bits, exponent, hex) => {
  const most = 2 ** bits - 1;
  const text = `T ::= REAL (WITH COMPONENTS { mantissa (-${most}..${most}), base (2), exponent (${exponent}) })`;
  return expectBothWays(text, 'oer', '{ mantissa 3, base 2, exponent -1 }', hex);
});

it.each(['@c, @.k', '@.k, @c', '@...c, @.k', '@..c, @.k'])(
  'follows the relation {%s} through a list',
  async (paths) => {
    const text = moduleOf(`E ::= CLASS { &c INTEGER, &k INTEGER, &V }
    S E ::= { { &c 1, &k 2, &V BOOLEAN } | { &c 1, &k 3, &V INTEGER } | { &c 2, &k 2, &V NULL } }
    T ::= SEQUENCE { l SEQUENCE OF SEQUENCE { k E.&k({S}), v E.&V({S}{${paths}}) }, c E.&c({S}) }`);
    await expectEveryRule(text, '{ l { { k 2, v BOOLEAN : TRUE }, { k 3, v INTEGER : 4 } }, c 1 }');
    expect(() => compileSchema(text).parseValue('T', '{ l { { k 2, v BOOLEAN : TRUE } }, c 2 }')).toThrow(
      'selects NULL',
    );
  },
);

it('constrains an EXTERNAL by the components of X.680, or by those that are sent', async () => {
  const text = moduleOf(`T ::= EXTERNAL (WITH COMPONENTS {
      identification (WITH COMPONENTS { ..., syntax ABSENT }), data-value (SIZE (1)) })
    Old ::= EXTERNAL (WITH COMPONENTS { ..., direct-reference PRESENT })
    Pdv ::= EMBEDDED PDV (WITH COMPONENTS { ..., data-value-descriptor ABSENT })`);
  const value = "{ identification presentation-context-id : 3, data-value 'CD'H }";
  await expectBothWays(text, 'ber', value, '28060201038101CD');
  const schema = compileSchema(text);
  expect([...schema.types().keys()]).toEqual(['T', 'Old', 'Pdv']);
  expect(() => schema.parseValue('T', "{ identification syntax : { 1 2 }, data-value 'CD'H }")).toThrow('outside');
  expect(() => schema.parseValue('T', value.replace('CD', 'CDEF'))).toThrow('outside');
  expect(() => schema.parseValue('Old', value)).toThrow('outside');
});

it.each([
  ['{ id 1, p nothing }', '0500'],
  ['{ 1, NULL }', '0500'],
  ['{ id 1, p NULL NULL }', '0500'],
  ['{ id 1, p INTEGER 7 }', '020107'],
  ['{ id 1, p pair }', '3003020107'],
  ['{ id 1, p Pair { n 7 } }', '3003020107'],
  ['{ id 1, p Pair : { n 7 } }', '3003020107'],
  ['{ id 1, p tagged }', 'A503020107'],
])('reads %s as the value of an ANY from another module', async (value, hex) => {
  const base = 'B DEFINITIONS ::= BEGIN A ::= SEQUENCE { id INTEGER, p ANY DEFINED BY id OPTIONAL } END\n';
  const body = `IMPORTS A FROM B; Pair ::= SEQUENCE { n INTEGER }
    nothing NULL ::= NULL  pair Pair ::= { n 7 }  tagged [5] INTEGER ::= 7  usual A ::= ${value}
    T ::= SEQUENCE { a [0] A DEFAULT usual, n INTEGER }`;
  const text = base + moduleOf(body, '');
  await expectBothWays(text, 'der', '{ n 6 }', '3003020106');
  const schema = compileSchema(text);
  const codec = (await loadRule('der')).compile(schema.type('A'));
  expect(toHex(codec.encode(schema.value('usual'))).slice(10)).toBe(hex);
});

it('steps over whatever a section of XER instructions holds', () => {
  const text = moduleOf('T ::= SEQUENCE OF INTEGER\nENCODING-CONTROL XER NAME T.* AS "END" LIST T.*.*:ALL');
  return expectBothWays(text, 'uper', '{ }', '00');
});

it.each([
  ['uper', '(SIZE (8, ...))', "''B", '8000'],
  ['uper', '(SIZE (8, ...))', "'1000000000'B", '854000'],
  ['uper', '(SIZE (8, ...))', '{ a }', '4000'],
  ['uper', '(SIZE (8))', "'1'B", '80'],
  ['uper', '', "'1000'B", '0180'],
  ['der', '(SIZE (8, ...))', "'1000000000'B", '03020780'],
  ['axdr', '', "'1000'B", '0480'],
])('sends named bits in %s %s, given as %s', (rule, size, value, hex) =>
  expectBothWays(`T ::= BIT STRING { a(0), b(1) } ${size}`, rule, value, hex),
);

it.each([
  ['last(23)', '{ read }'],
  ['last(9)', "'100000'H"],
])('sends a DLMS conformance block whole, with %s and %s', (last, value) =>
  expectBothWays(`T ::= [APPLICATION 31] IMPLICIT BIT STRING { read(3), ${last} }`, 'axdr', value, '5F1F0400100000'),
);

describe('XDR', () => {
  it('knows the names of the RPC headers, unless the file defines them', () => {
    const text = 'union T switch (unsigned kind) { case AUTH_NONE: void; case AUTH_SYS: authsys_parms who; };';
    const value = { kind: 1, who: { stamp: 9, machinename: '', uid: 3, gid: 4, gids: [] } };
    expect(toHex(parseXdr(text).compile('T').encode(value))).toBe('000000010000000900000000000000030000000400000000');
    const own = parseXdr(`const AUTH_SYS = 5; typedef int authsys_parms; ${text}`).compile('T');
    expect(toHex(own.encode({ kind: 5, who: 2 }))).toBe('0000000500000002');
  });

  it('reads several files in any order, each once', () => {
    const base = { file: 'base.x', text: 'typedef unsigned int count;' };
    const main = { file: 'main.x', text: '#include "base.x"\nstruct T { count n; };' };
    for (const files of [
      [base, main],
      [main, base],
    ]) {
      expect(
        toHex(
          parseXdr(files, { include: () => base })
            .compile('T')
            .encode({ n: 7 }),
        ),
      ).toBe('00000007');
    }
  });
});
