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
const WITHOUT: Record<keyof typeof RULES, Feature[]> = {
  ber: ['infinity', 'long-tag'],
  der: ['infinity', 'high-tag', 'sized-named-bits'],
  per: [...NOT_IN_PER, 'empty-bounded-string'],
  uper: NOT_IN_PER,
};

describeNeeding(['erl'], 'Erlang on generated schemas and values', () => {
  const runs = Object.keys(RULES).flatMap((name, index) => SEEDS.map((seed) => [name, seed + index] as const));
  it.for(runs as [keyof typeof RULES, number][])('agrees in %s, seed %i', ([name, seed], context) => {
    const { text, cases } = randomSchema(seed, { types: 40, values: 5, without: WITHOUT[name] });
    const schema = compileSchema(text);
    const trials = cases.map((sample) => {
      const codec = RULES[name].compile(schema.type(sample.type));
      const value = schema.parseValue(sample.type, sample.notation);
      return { ...sample, codec, value, ours: toHex(codec.encode(value)) };
    });
    const answers = askErlang(scratchFolder(), text, name, trials);
    if (!answers && !process.env.CI) return context.skip("Erlang's compiler crashes on this module");
    expect(answers).toHaveLength(cases.length);

    const disagreements = trials.flatMap(({ type, definition, notation, codec, value, ours }, index) => {
      const { theirs, reread } = answers![index];
      const meansValue = (hex: string) => {
        try {
          return sameValue(codec.decode(fromHex(hex)), value, schema.type(type));
        } catch {
          return false;
        }
      };
      // BER leaves the order of a SET, and the sending of a default, to the encoder.
      const agreed = meansValue(theirs) && (name === 'ber' ? meansValue(reread) : theirs === ours);
      return agreed ? [] : [{ definition, notation, ours, theirs, reread }];
    });
    expect(disagreements).toEqual([]);
  });
});
