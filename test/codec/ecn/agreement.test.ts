import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { compileSchema } from '../../../codec/asn1/index.ts';
import { ecn } from '../../../codec/ecn/index.ts';
import { loadRule } from '../../../codec/rules.ts';
import { decodeTscbm } from '../../../codec/spat/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { describeNeeding, ROOT, shared } from '../../support/needs.ts';
import { ntcip } from '../../support/programs.ts';
import { randomSchema } from '../../support/random-schema.ts';
import { FRAME_SCHEMA } from '../asn1/samples.ts';
import { generatedTypes } from './samples.ts';
import { OER_IN_ECN, UPER_IN_ECN } from './spelt-out.ts';
import { modules, UPER } from './support.ts';

const SEED = Number(process.env.SEED ?? 692);

/** The example of the manual. */
const SPAT_MODULES = ['spat.asn', 'spat.edm', 'spat.elm']
  .map((name) => join(ROOT, 'docs/ecn', name))
  .map((file) => ({ file, text: readFileSync(file, 'utf8') }));

const linking = (names: string[], set: string) => ({
  text: `L LINK-DEFINITIONS ::= BEGIN ENCODE #${names.join(', #')} WITH ${set} END`,
});

function agree(rule, type, values) {
  const [ours, theirs] = [ecn.compile(type), rule.compile(type)];
  for (const value of values) {
    const expected = theirs.encode(value);
    expect(toHex(ours.encode(value)), type.name).toBe(toHex(expected));
    expect(ours.decode(expected)).toEqual(theirs.decode(expected));
  }
}

describe('a specification that overrides nothing', () => {
  it.each([
    [UPER, 'uper', 50],
    ['PER-BASIC-ALIGNED', 'per', 25],
    ['DER', 'der', 15],
    ['CER', 'cer', 15],
  ])('with %s equals %s on generated types', async (set, name, types) => {
    const { text, cases } = randomSchema(SEED, { types, values: 3, without: ['long-string'] });
    const names = [...new Set(cases.map(({ type }) => type))];
    const schema = compileSchema([{ text }, linking(names, set)]);
    const rule = await loadRule(name);
    expect(cases.length).toBeGreaterThanOrEqual(types);
    for (const name of names) {
      const values = cases.flatMap(({ type, notation }) => (type === name ? [schema.parseValue(type, notation)] : []));
      agree(rule, schema.type(name), values);
    }
  });

  it('equals UPER on open types', async () => {
    const type = compileSchema([{ text: FRAME_SCHEMA }, linking(['Frame'], UPER)]).type('Frame');
    const timing = { seconds: 5, regional: [{ region: 1, extra: { Note: 'A' } }] };
    agree(await loadRule('uper'), type, [{ id: 19, value: { Timing: timing } }]);
  });
});

it.each([
  ['uper', UPER_IN_ECN],
  ['oer', OER_IN_ECN],
] as const)('%s spelt out in ECN equals our coder on generated types and values', async (name, definitions) => {
  const types = generatedTypes(name, 20, SEED);
  const names = types.map((type) => type.name);
  const schema = compileSchema(modules(types.map(({ text }) => text).join('\n'), definitions, 'Rules', names));
  const rule = await loadRule(name);
  for (const type of types) agree(rule, schema.type(type.name), type.values);
});

describeNeeding(['shared'], 'the SPaT push written in ECN', () => {
  const codec = ecn.compile(compileSchema(SPAT_MODULES).type('Push'));
  const pushes = JSON.parse(readFileSync(shared('vectors', 'spat.json'), 'utf8')).filter(
    ({ format }) => format === 'tscbm',
  );

  it('reads and writes each recorded push as our own decoder does, in both lengths', () => {
    expect(new Set(pushes.map(({ hex }) => hex.length / 2))).toEqual(new Set([241, 245]));
    for (const { hex } of pushes) {
      const value = decodeTscbm(fromHex(hex));
      expect(codec.decode(fromHex(hex))).toEqual(value);
      expect(toHex(codec.encode(value))).toBe(hex);
    }
  });

  it('converts a push both ways on the command line', async () => {
    const schemas = SPAT_MODULES.flatMap(({ file }) => ['--schema', file]);
    const convert = (from: string, to: string, input: string) =>
      ntcip(['codec', 'convert', ...schemas, '--type', 'Push', '--from', from, '--to', to, '--hex'], { input });
    const { hex } = pushes[1];
    const { stdout } = await convert('ecn', 'jer', hex);
    expect(JSON.parse(stdout)).toEqual(decodeTscbm(fromHex(hex)));
    expect((await convert('jer', 'ecn', stdout)).stdout.trim()).toBe(hex);
  });

  it('refuses another header, another count of blocks and a push that is cut short', () => {
    const { hex } = pushes[1];
    expect(() => codec.decode(fromHex(`CE${hex.slice(2)}`))).toThrow(/blocks.header: 206 is outside/);
    expect(() => codec.decode(fromHex(`CD0F${hex.slice(4)}`))).toThrow(/a size of 15/);
    expect(() => codec.decode(fromHex(hex.slice(0, -2)))).toThrow(/pedestrianCalls.latched: the input ends early/);
  });
});
