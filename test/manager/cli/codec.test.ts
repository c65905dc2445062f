import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { RULE_NAMES } from '../../../codec/rules.ts';
import { FRAME_SCHEMA, moduleOf, PERSONNEL_RECORD, PERSONNEL_SCHEMA } from '../../codec/asn1/samples.ts';
import { ROOT } from '../../support/needs.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';

const LANE = moduleOf(
  'T ::= SEQUENCE { lane INTEGER { kerb(1) } (0..7), open BOOLEAN, name IA5String OPTIONAL } most INTEGER ::= 7',
);

function saved(text: string | Uint8Array, name = 'm.asn', folder = scratchFolder()) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const convert = (
  schema: string,
  type: string,
  from: string,
  to: string,
  input: string | Uint8Array,
  ...more: string[]
) => ntcip(['codec', 'convert', '--schema', schema, '--type', type, '--from', from, '--to', to, ...more], { input });

describe('ntcip codec convert', () => {
  const json = JSON.stringify(PERSONNEL_RECORD);

  it('passes PersonnelRecord from rule to rule unchanged, at the sizes that the standards give', async () => {
    const schema = saved(PERSONNEL_SCHEMA);
    const sizes: Record<string, number> = {};
    let [from, input] = ['jer', Buffer.from(json)];
    for (const to of [...RULE_NAMES.filter((rule) => rule !== 'axdr' && rule !== 'ecn'), 'jer']) {
      const { status, stderr, bytes } = await convert(schema, 'PersonnelRecord', from, to, input);
      expect([to, status, stderr]).toEqual([to, 0, '']);
      [from, input, sizes[to]] = [to, bytes, bytes.length];
    }
    expect(JSON.parse(input.toString())).toEqual(PERSONNEL_RECORD);
    expect(sizes).toMatchObject({ uper: 84, per: 94, oer: 95, ber: 136 });
  });

  it('reads and writes hexadecimal, and knows the values of the schema', async () => {
    const schema = saved(LANE);
    expect((await convert(schema, 'T', 'asn1', 'OER', '{ lane most, open TRUE }\n', '--hex')).stdout).toBe('0007FF\n');
    expect((await convert(schema, 'T', 'oer', 'asn1', '0x00 07:ff\r\n', '--hex')).stdout).toBe(
      '{ lane 7, open TRUE }\n',
    );
  });

  it('reads a schema and a value saved as UTF-16', async () => {
    const utf16 = (text: string) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(
      (await convert(saved(utf16(LANE)), 'T', 'asn1', 'uper', utf16('{ lane 1,\nopen TRUE }'), '--hex')).stdout,
    ).toBe('18\n');
  });

  it('finds an imported module beside the schema', async () => {
    const folder = scratchFolder();
    saved('-- not this: Base DEFINITIONS\n???', 'a.asn', folder);
    saved('Base { 1 2 } -- v1\nDEFINITIONS ::= BEGIN N ::= INTEGER (0..255) END', 'other.ASN1', folder);
    const schema = saved(moduleOf('IMPORTS N FROM Base; T ::= N'), 'm.asn', folder);
    expect((await convert(schema, 'T', 'asn1', 'oer', '5', '--hex')).stdout).toBe('05\n');
  });

  it.each([
    ['T', 'oer', '0009FF', ['--hex'], /lane: 9 is outside \(0..7\) \(at offset 1\)/],
    ['T', 'oer', '0007FF\n', [], /looks like hexadecimal, which needs --hex/],
    ['T', 'oer', '', [], /the input ends early/],
    ['T', 'asn1', '{ lane 1 }', [], /line 1:1: open is missing/],
    ['T', 'cbor', '', [], /"cbor" is not a rule; choose from ntcip-oer/],
    ['Lane', 'oer', '', [], /the schema has no type Lane; it has T/],
  ])('exits with 2 for %s in %s from %j', async (type, from, input, more, message) => {
    const result = await convert(saved(LANE), type, from, 'jer', input, ...more);
    expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  });
});

describe('ntcip codec dump', () => {
  const dump = (from: string, input: string) =>
    ntcip(['codec', 'dump', '--schema', saved(LANE), '--type', 'T', '--from', from, '--hex'], { input });

  it('shows each field with its offset', async () => {
    expect((await dump('oer', '80 01 FF 02 41 1B')).stdout.split('\n')).toEqual([
      'offset  length  encoding  field',
      '     0       6            T: SEQUENCE',
      '     1       1  01          lane = 1 -- kerb',
      '     2       1  FF          open = TRUE',
      '     3       3  02 41 1B    name = { "A", {1, 11} }',
      '',
    ]);
  });

  it('counts bits in PER', async () => {
    expect((await dump('uper', '38')).stdout).toMatch(/ 0\.1 +0\.3 +'011'B +lane = 3\n +0\.4 +0\.1 +'1'B +open = TRUE/);
  });

  it('shows what came before a fault', async () => {
    const { status, stdout, stderr } = await dump('oer', '80 02 FF 05 41');
    expect([status, stdout, stderr]).toEqual([
      2,
      expect.stringMatching(/open = TRUE\n +3 +\? +name: IA5String/),
      expect.stringMatching(/name: .*ends early/),
    ]);
  });

  it('shows BER without a schema, and no other rule', async () => {
    const { stdout } = await ntcip(['codec', 'dump', '--hex'], { input: '3006 020105 8001AB' });
    expect(stdout).toMatch(/0 +8 +30 06 +SEQUENCE\n +2 +3 +02 01 05 +INTEGER = 5\n +5 +3 +80 01 AB +\[0\] = 'AB'H\n/);
    expect((await ntcip(['codec', 'dump', '--from', 'oer'])).status).toBe(2);
  });
});

it('declares types that TypeScript holds values to, as it does those of the builder', async () => {
  const folder = scratchFolder();
  const more = moduleOf(
    'Uint8Array ::= OCTET STRING My-List ::= List {Uint8Array} List {X} ::= SEQUENCE { the-head X, tail List {X} OPTIONAL }',
  );
  const { stdout } = await ntcip(['codec', 'types', '--schema', saved(FRAME_SCHEMA + '\n' + more, 'm.asn', folder)]);
  saved(stdout, 'types.mts', folder);
  const use = `import type { Frame, My_List } from './types.mts';
    import * as asn1 from ${JSON.stringify(join(ROOT, 'codec/asn1/builder.ts'))};
    import type { ValueOf } from ${JSON.stringify(join(ROOT, 'codec/asn1/model.ts'))};
    export const a: Frame = { id: 19, value: { Timing: { seconds: 1, regional: [{ region: 1, extra: { Note: '' } }] } } };
    export const b: My_List = { 'the-head': new Uint8Array(), tail: { 'the-head': new Uint8Array() } };
    // @ts-expect-error
    export const c: Frame = { id: 19, value: { Timing: { seconds: '1' } } };
    const Lane = asn1.sequence({ id: asn1.integer([0, 7]), use: asn1.optional(asn1.choice({ bus: asn1.enumerated(['am', 'pm']) })) });
    export const d: ValueOf<typeof Lane> = { id: 1, use: { bus: 'am' } };
    // @ts-expect-error
    export const e: ValueOf<typeof Lane> = { id: 1, use: { bus: 'noon' } };
    // @ts-expect-error
    export const f: ValueOf<typeof Lane> = {};`;
  const options = {
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: [],
  };
  const program = ts.createProgram([saved(use, 'use.mts', folder)], options);
  const faults = ['use.mts', 'types.mts'].flatMap((name) => {
    const file = program.getSourceFile(join(folder, name));
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
  });
  expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
});
