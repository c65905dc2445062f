import { dirname } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../codec/errors.ts';
import { loadMib } from '../../../mibs/catalog/index.ts';
import { definitionsOf } from './published.ts';
import { ACME, moduleOf, objectOf, saved, tableOf } from './vendor-mib.ts';

function loadFiles(files, options = {}) {
  const loaded = loadMib(saved(files)[0], options);
  const definitions = definitionsOf(loaded);
  return {
    oids: Object.fromEntries(
      definitions.filter(({ name }) => name !== 'acme').map(({ name, oid }) => [name, oid.replace(`${ACME}.`, '')]),
    ),
    find: (name) => definitions.find((each) => each.name === name),
    problems: loaded.problems.map(({ line, severity, reason }) => `${line} ${severity}: ${reason}`),
  };
}

const load = (body: string) => loadFiles({ 'a.mib': moduleOf(body) });
const second = objectOf('b', 'INTEGER', 'acme 2', '\nDESCRIPTION "Second."\n');

it('loads a row or an object whose type has its own name, with a warning', () => {
  const table = tableOf('cell', ['mode', 'mode']).replaceAll('Line', 'line');
  const { oids, find, problems } = load(`${table}\nmode ::= INTEGER (1..4)`);
  expect(oids).toEqual({ grid: '9', line: '9.1', mode: '9.1.1', cell: '9.1.2' });
  expect(find('mode').object.syntax.ranges).toEqual([[1, 4]]);
  expect(problems).toEqual(
    Array(2).fill(expect.stringMatching(/warning: \w+ is the name of both a type and an object/)),
  );
});

describe('a SYNTAX clause', () => {
  it.each([
    ['INTEGER(0..128)', { base: 'INTEGER', ranges: [[0, 128]] }],
    [
      'INTEGER (10..20 | -5 | 0..1)',
      {
        base: 'INTEGER',
        ranges: [
          [-5, -5],
          [0, 1],
          [10, 20],
        ],
      },
    ],
    ["INTEGER ('00'H..'FF'h)", { base: 'INTEGER', ranges: [[0, 255]] }],
    ['INTEGER (0…0xFF)', { base: 'INTEGER', ranges: [[0, 255]] }],
    ['INTEGER (1..MAX)', { base: 'INTEGER', ranges: [[1, 2147483647]] }],
    ['INTEGER (SIZE (0..9))', { base: 'INTEGER', ranges: [[0, 9]] }],
    ['INTEGER { up(1) down (2), }', { base: 'INTEGER', labels: { up: 1, down: 2 } }],
    ['INTEGER { not used(1), 9600(2), a_b(-3) }', { base: 'INTEGER', labels: { 'not-used': 1, 9600: 2, a_b: -3 } }],
    ['INTEGER { spare(1), spare(2) }', { base: 'INTEGER', labels: { spare: 1, 'spare-2': 2 } }],
    ['INTEGER { a(1), -- first -- b(2)\n}', { base: 'INTEGER', labels: { a: 1, b: 2 } }],
    ['INTEGER { a(1) } (0..65535)', { base: 'INTEGER', labels: { a: 1 }, ranges: [[0, 65535]] }],
    ['Integer32 { a(1) }', { base: 'INTEGER', convention: 'Integer32', labels: { a: 1 } }],
    ['octet string (size(4))', { base: 'OCTET STRING', sizes: [[4, 4]] }],
    ['OCTET STRING SIZE (0..8)', { base: 'OCTET STRING', sizes: [[0, 8]] }],
    [
      'DisplayString (0..8)',
      { base: 'OCTET STRING', convention: 'DisplayString', displayHint: '255a', sizes: [[0, 8]] },
    ],
    ['Unsigned32 (1..5)', { base: 'Gauge', convention: 'Unsigned32', ranges: [[1, 5]] }],
    ['COUNTER', { base: 'Counter', convention: 'COUNTER' }],
    ['BITS { red(0), green(9) }', { base: 'BITS', labels: { red: 0, green: 9 } }],
    ['Ubyte', { base: 'INTEGER', convention: 'Ubyte', ranges: [[0, 255]] }],
  ])('%s is read for what it means', (syntax, expected) => {
    expect(load(objectOf('a', syntax, 'acme 1')).find('a').object.syntax).toEqual(expected);
  });

  it('follows conventions and constants, whichever is defined first', () => {
    const { find, problems } = load(`${objectOf('a', 'Level', 'acme 1')}
      Level ::= TEXTUAL-CONVENTION DISPLAY-HINT "d-1" STATUS current DESCRIPTION "x" SYNTAX Tenths (0..top)
      Tenths ::= INTEGER (0..1000)
      top INTEGER ::= 99`);
    expect(find('a').object.syntax).toEqual({
      base: 'INTEGER',
      convention: 'Level',
      displayHint: 'd-1',
      ranges: [[0, 99]],
    });
    expect(problems).toEqual([]);
  });

  it.each(['Mystery', 'INTEGER (0..65,535)', 'INTEGER { a(1), b( }', 'Loop'])(
    '%s costs the type but not the OID',
    (syntax) => {
      const { oids, find, problems } = load(`${objectOf('a', syntax, 'acme 1')}\nLoop ::= Loop`);
      expect([oids, find('a').object]).toEqual([{ a: '1' }, undefined]);
      expect(problems.at(-1)).toMatch(/^4 warning: .*no type for a$/);
    },
  );
});

describe('a DEFVAL clause', () => {
  it.each([
    ['INTEGER { march(3) }', '{ March }', 3],
    ['INTEGER', "{ 'FF'H }", 255],
    ['OCTET STRING', '{ "a ""b""" }', Uint8Array.from(Buffer.from('a "b"'))],
    ['OCTET STRING', "{ '101'B }", Uint8Array.of(0xa0)],
    ['IpAddress', "{ 'C0000201'H }", Uint8Array.of(192, 0, 2, 1)],
    ['IpAddress', '{ 192.0.2.1 }', Uint8Array.of(192, 0, 2, 1)],
    ['OBJECT IDENTIFIER', '{ null }', '0.0'],
    ['OBJECT IDENTIFIER', '{ { acme 4 } }', `${ACME}.4`],
    ['BITS { a(0), b(9) }', '{ { b } }', Uint8Array.of(0, 0x40)],
    ['Counter64', '{ 18446744073709551615 }', 2n ** 64n - 1n],
  ])('of %s reads %s', (syntax, text, value) => {
    expect(load(objectOf('a', syntax, 'acme 1', `DEFVAL ${text}`)).find('a').object.defval).toEqual(value);
  });

  it('is dropped, with a warning, when it does not fit', () => {
    const { find, problems } = load(objectOf('a', 'INTEGER (1..5)', 'acme 1', 'DEFVAL { 0 }'));
    expect([find('a').object.defval, problems]).toEqual([
      undefined,
      ['4 warning: a: its DEFVAL is ignored: 0 is outside 1..5'],
    ]);
  });
});

describe('untidy text', () => {
  const described = (prose: string) => `${objectOf('a', 'INTEGER', 'acme 1', `\nDESCRIPTION ${prose}\n`)}\n${second}`;

  it.each([
    ['::= in a description', described('"x OBJECT IDENTIFIER ::= { acme 7 } -- no"'), 0],
    ['a bracket and a quote in a comment', `-- (see "notes\n${described('"x"')}`, 0],
    ['a rule of odd length', `-----\n${described('"x"')} -- one -- two`, 0],
    ['a dash for a comment', `– as Word leaves it\n${described('“x”')}`, 0],
    ['no-break spaces and a Ctrl-Z', `${described('"x"').replaceAll(' ', '\u00a0')}\x1a`, 0],
    ['quotes inside a description', described('"the "fast" mode"'), 1],
    ['an inch mark', described('"a 12" lens"'), 1],
    ['a description left open', described('"never closed'), 1],
    ['a description never opened', described('never opened"'), 2],
    ['a page footer', `${objectOf('a', 'INTEGER', 'acme 1')}\nAcme Corp [Page 3]\n${second}`, 1],
    ['a misspelt clause', `${objectOf('a', 'INTEGER', 'acme 1', 'DESCRIPTON "x"')}\n${second}`, 1],
  ])('with %s keeps its OIDs', (_, body, warnings) => {
    const { oids, problems } = load(body);
    expect(oids).toEqual({ a: '1', b: '2' });
    expect(problems.map((problem) => /^\d+ warning/.test(problem))).toEqual(Array(warnings).fill(true));
  });

  it.each([
    ['byte order mark', (text) => `\ufeff${text}`],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
    ['bare CR', (text) => text.replaceAll('\n', '\r')],
    ['title', (text) => `Acme's "controller" MIB, rev. 2\n${text}`],
  ])('reads the same with a %s', (_, save) => {
    const { oids, find } = loadFiles({ 'a.txt': save(moduleOf(described('"20 °C"'))) });
    expect([oids, find('a').description]).toEqual([{ a: '1', b: '2' }, '20 °C']);
  });

  it('reads every way of writing an OID', () => {
    const { oids, problems } = load(`
      a OBJECT IDENTIFIER::={iso org(3) dod(6) 1 4 1 99999 1}
      b OBJECT IDENTIFIER ::= { 1.3.6.1.4.1.99999.2 }
      c ::= { later 3 }
      later OBJECT IDENTIFIER ::= { ACME-MIB.acme 4 }
      d TRAP-TYPE ENTERPRISE acme VARIABLES { a } ::= 7
      e NOTIFICATION-TYPE OBJECTS { a } STATUS current DESCRIPTION "x" ::= { acme 0 8 }`);
    expect([oids, problems]).toEqual([{ a: '1', b: '2', c: '4.3', later: '4', d: '0.7', e: '0.8' }, []]);
  });
});

describe('a definition that cannot be placed', () => {
  it.each([
    ['a OBJECT-TYPE SYNTAX INTEGER ACCESS read-only', /a is left out: expected ::=/],
    ['a OBJECT IDENTIFIER ::= { acme 1', /a is left out: expected a number or }/],
    ['a OBJECT IDENTIFIER ::= { nowhere 1 }', /nowhere is neither defined nor imported; no OID for a/],
    ['a OBJECT IDENTIFIER ::= { a 1 }', /a is defined in terms of itself/],
    ['a OBJECT IDENTIFIER ::= { acme 4294967296 }', /not a valid OID/],
    ['a OBJECT IDENTIFIER ::= { acme -1 }', /not a valid OID/],
    ['a OBJECT-TYPE SYNTAX INTEGER c OBJECT-TPYE SYNTAX INTEGER ::= { acme 3 }', /a is left out/],
  ])('is reported, and takes no other OID: %s', (body, reason) => {
    const { oids, problems } = load(`${body}\n${second}`);
    expect(oids).toEqual({ b: '2' });
    expect(problems.find((problem) => problem.includes('error'))).toMatch(reason);
  });

  it('is never given a wrong OID without a word, whatever is cut from the file', () => {
    const names = ['alpha', 'beta', 'gamma'];
    const body = names.map((name, i) =>
      objectOf(name, 'INTEGER { on(1) }', `acme ${i + 1}`, '\nDESCRIPTION "Words."\n'),
    );
    const text = moduleOf(body.join('\n'));
    const start = text.indexOf('alpha');
    // A cut within one definition. One that spans two can leave a module with nothing wrong in it.
    const cut = fc.tuple(fc.integer({ min: start, max: text.length }), fc.integer({ min: 1, max: 30 }));
    fc.assert(
      fc.property(cut, ([at, length]) => {
        const { oids, problems } = loadFiles({ 'a.mib': text.slice(0, at) + text.slice(at + length) });
        const wrong = names.filter((name, i) => oids[name] && oids[name] !== `${i + 1}` && oids[name] !== ACME);
        expect(problems.length > 0 ? [] : wrong).toEqual([]);
      }),
      { numRuns: 150 },
    );
  });

  it('is reported when a name is used twice, or the file is cut short', () => {
    const twice = 'a OBJECT IDENTIFIER ::= { acme 1 }\na OBJECT IDENTIFIER ::= { acme 2 }';
    expect(load(twice).problems).toEqual(['5 warning: a is also defined at line 4']);
    expect(loadFiles({ a: moduleOf('').replace('END', '') }).problems[0]).toMatch(/has no END/);
  });

  it('is refused at once when names nest without end', () => {
    const chain = Array.from({ length: 5000 }, (_, i) => `n${i} OBJECT IDENTIFIER ::= { n${i + 1} }`);
    expect(load(chain.join('\n')).problems[0]).toMatch(/nested more than 256 deep/);
  });

  it('is no MIB at all without a module', () => {
    expect(() => loadFiles({ 'a.mib': 'name,oid\n' })).toThrow(InputError);
  });
});

describe('an import', () => {
  const importer = (from: string, name = 'root') =>
    `USER DEFINITIONS ::= BEGIN\nIMPORTS ${name} FROM ${from};\na OBJECT IDENTIFIER ::= { ${name} 1 }\nEND`;
  const provider = (arc: number, name = 'ROOTS') => moduleOf(`root OBJECT IDENTIFIER ::= { acme ${arc} }`, name);

  it('is found by its module, whatever the file is called', () => {
    const files = { 'user.mib': importer('ROOTS'), 'ROOTS.mib': provider(4, 'OTHER'), 'copy (2)': provider(5) };
    expect(loadFiles(files)).toMatchObject({ oids: { a: '5.1' }, problems: [] });
  });

  it('is taken from a named folder before the folder of the file', () => {
    const folders = [dirname(saved({ x: provider(6) })[0])];
    expect(loadFiles({ user: importer('ROOTS'), y: provider(5) }, { folders }).oids).toEqual({ a: '6.1' });
  });

  it('draws a warning when two files have the module', () => {
    expect(loadFiles({ user: importer('ROOTS'), x: provider(5), y: provider(6) }).problems[0]).toMatch(
      /ROOTS is in both/,
    );
  });

  it('brings with it the doubts about its own module', () => {
    const twice = moduleOf('root OBJECT IDENTIFIER ::= { acme 5 }\nroot OBJECT IDENTIFIER ::= { acme 6 }', 'ROOTS');
    expect(loadFiles({ user: importer('ROOTS'), twice }).problems).toEqual([
      '5 warning: root is also defined at line 4',
    ]);
  });

  it('falls back on the built-in names for an NTCIP module, and says so', () => {
    expect(loadFiles({ user: importer('NTCIP8004v02', 'devices') })).toMatchObject({
      oids: { a: '1.3.6.1.4.1.1206.4.2.1' },
      problems: ['2 warning: NTCIP8004v02 was not found; the built-in NTCIP definitions are used'],
    });
  });

  it("does not take a vendor's name for the NTCIP one of the same spelling", () => {
    const { oids, problems } = loadFiles({ user: importer('ACME-SMI', 'devices') });
    expect([oids, problems]).toEqual([{}, ['3 error: devices comes from ACME-SMI, which was not found; no OID for a']]);
  });

  it('comes to an end when modules import it from each other', () => {
    const other = 'ROOTS DEFINITIONS ::= BEGIN IMPORTS root FROM USER; END';
    expect(loadFiles({ user: importer('ROOTS'), other }).problems[0]).toMatch(/ROOTS, which does not define it/);
  });

  it('survives a missing comma and semicolon', () => {
    const text = `U DEFINITIONS ::= BEGIN IMPORTS enterprises OBJECT-TYPE FROM SNMPv2-SMI\n${objectOf('a', 'INTEGER', 'enterprises 99999 1')} END`;
    expect(loadFiles({ text })).toMatchObject({ oids: { a: '1' }, problems: [] });
  });
});

describe('a column', () => {
  it("has its row's index, IMPLIED and AUGMENTS included", () => {
    const { find } = load(`${tableOf('n, IMPLIED s', ['n', 'INTEGER (1..4)'], ['s', 'OCTET STRING'])}
      more OBJECT-TYPE SYNTAX More MAX-ACCESS not-accessible STATUS current AUGMENTS { line } ::= { acme 8 1 }
      extra OBJECT-TYPE SYNTAX Counter UNITS "cars" MAX-ACCESS read-create STATUS current ::= { more 1 }`);
    const index = [
      { name: 'n', syntax: { base: 'INTEGER', ranges: [[1, 4]] } },
      { name: 's', syntax: { base: 'OCTET STRING' }, implied: true },
    ];
    expect(['grid', 'line', 'cell', 'more'].map((name) => find(name).kind)).toEqual(['table', 'row', 'column', 'row']);
    expect(find('cell').object.index).toEqual(index);
    expect(find('extra').object).toMatchObject({ column: true, index, access: 'read-write', units: 'cars' });
  });

  it('can be indexed by an object of a standard that is not at hand', () => {
    const text = moduleOf(tableOf('dayPlanNumber')).replace('IMPORTS', 'IMPORTS dayPlanNumber FROM NTCIP1201-v03');
    expect(loadFiles({ text }).find('cell').object.index[0].syntax.ranges).toEqual([[1, 255]]);
  });
});

it('leaves out a textual convention that a stray ::= cuts short, and reads on', () => {
  const { oids, problems } = load(`Flags ::= TEXTUAL-CONVENTION STATUS current ::= { acme 1 }\n${second}`);
  expect(oids).toEqual({ b: '2' });
  expect(problems).toEqual(['4 error: Flags is left out: expected SYNTAX but found ::=']);
});
