import { expect, it } from 'vitest';
import { sameValue } from '../../../codec/asn1/equality.ts';
import { compileSchema } from '../../../codec/asn1/notation/schema.ts';
import { ber, der } from '../../../codec/ber/index.ts';
import { per, uper } from '../../../codec/per/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { describeNeeding } from '../../support/needs.ts';
import { scratchFolder } from '../../support/programs.ts';
import { randomSchema, SEEDS, type Feature } from '../../support/random-schema.ts';
import { askErlang } from './erlang.ts';

const RULES = { ber, der, per, uper };
type Name = keyof typeof RULES;

// Where Erlang departs from the standards: see docs/encoding-rules.md.
const NOT_IN_PER: Feature[] = [
  'infinity',
  'unordered-choice',
  'unordered-set',
  'large-extensible-size',
  'set-groups',
  'default-addition',
  'after-group',
  'size-zero',
  'one-letter-alphabet',
];
const WITHOUT: Record<Name, Feature[]> = {
  ber: ['infinity', 'long-tag'],
  der: ['infinity', 'high-tag', 'sized-named-bits'],
  per: [...NOT_IN_PER, 'empty-bounded-string'],
  uper: NOT_IN_PER,
};

/** Erlang's compiler crashes on some modules in aligned PER. Another module is then drawn. */
function trialsFor(name: Name, seed: number, drawsLeft = 5) {
  const { text, cases } = randomSchema(seed, { types: 40, values: 5, without: WITHOUT[name] });
  const schema = compileSchema(text);
  const trials = cases.map((sample) => {
    const codec = RULES[name].compile(schema.type(sample.type));
    const value = schema.parseValue(sample.type, sample.notation);
    const meansValue = (hex: string) => {
      try {
        return sameValue(codec.decode(fromHex(hex)), value, schema.type(sample.type));
      } catch {
        return false;
      }
    };
    return { ...sample, meansValue, ours: toHex(codec.encode(value)) };
  });
  const answers = askErlang(scratchFolder(), text, name, trials);
  if (!answers && drawsLeft > 0) return trialsFor(name, seed + 300_000, drawsLeft - 1);
  expect(answers).toHaveLength(trials.length);
  return trials.map((trial, index) => ({ ...trial, ...answers![index] }));
}

describeNeeding(['erl'], 'Erlang on generated schemas and values', () => {
  const runs = Object.keys(RULES).flatMap((name, index) => SEEDS.map((seed) => [name as Name, seed + index] as const));
  // Erlang can take minutes over a module whose values hold many long strings.
  it.each(runs)('agrees in %s, seed %i', { timeout: 600_000 }, (name, seed) => {
    // BER leaves the order of a SET, and the sending of a default, to the encoder.
    const disagreements = trialsFor(name, seed).filter(
      ({ meansValue, ours, theirs, reread }) =>
        !meansValue(theirs) || !(name === 'ber' ? meansValue(reread) : theirs === ours),
    );
    expect(disagreements).toEqual([]);
  });
});
