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

// Where Erlang/OTP 25 fails or departs from the standards. We follow the clause shown.
const NOT_IN_PER: Feature[] = [
  'infinity', // It cannot encode one in any rule (X.690 8.5.9).
  'unordered-choice', // It numbers alternatives as written, and not by tag (X.691 23.2).
  'unordered-set', // It does the same with the presence bits of a SET (X.691 21).
  'large-extensible-size', // It omits the extension bit if the bound is 64K or more (X.691 20.4).
  'set-groups', // It splits a group in a SET (X.691 19.9).
  'default-addition', // It sends an addition that equals its default (X.691 19.5).
  'after-group', // It loses an addition that follows a group (X.691 19.9).
  'size-zero', // In UPER it gives an alternative of no bits a length of 0, not 1 (X.691 11.1.3.1).
  'one-letter-alphabet', // In UPER its generated code does not compile (X.691 30.5.2).
];
const WITHOUT: Record<Name, Feature[]> = {
  // It cannot decode a tag number of 16,384 or more (X.690 8.1.2.4).
  ber: ['infinity', 'long-tag'],
  // It cannot encode some SET types with a tag number above 30 (X.690 10.3), and keeps trailing zeros in named bits
  // with a SIZE (11.2.2).
  der: ['infinity', 'high-tag', 'sized-named-bits'],
  // It pads before an empty string (X.691 11.9.3.3).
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
