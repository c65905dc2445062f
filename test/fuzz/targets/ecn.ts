import { compileSchema } from '../../../codec/asn1/notation/schema.ts';
import { ecn } from '../../../codec/ecn/index.ts';
import { fromOctets, toOctets } from '../../../codec/text/octets.ts';
import { FEATURES } from '../../codec/ecn/features.ts';
import { generatedTypes } from '../../codec/ecn/samples.ts';
import { OER_IN_ECN, UPER_IN_ECN } from '../../codec/ecn/spelt-out.ts';
import { modules, specified } from '../../codec/ecn/support.ts';
import { afterSelector, join, octets, text } from '../mutate.ts';
import type { Targets } from '../target.ts';

/** As for the other rules. */
const LIMITS = { items: 5000 };

function cases() {
  const written = Object.values(FEATURES).flatMap(({ types, definitions, encodings, encodes }) => {
    const { codec, value } = specified(types, definitions, encodings, 'T', LIMITS);
    return Object.keys(encodes).map((notation) => ({ codec, value: value(notation) }));
  });
  const generated = (['uper', 'oer'] as const).flatMap((rules) =>
    generatedTypes(rules, 8, 1).map(({ name, text, values }) => ({
      codec: specified(text, rules === 'oer' ? OER_IN_ECN : UPER_IN_ECN, 'Rules', name, LIMITS).codec,
      value: values[0],
    })),
  );
  return [...written, ...generated];
}

export const ECN_TARGETS: Targets = {
  // The selector names a specification.
  ecn: {
    open() {
      const all = cases();
      return {
        seeds: all.map(({ codec, value }, i) => join([[i], codec.encode(value)])),
        mutate: afterSelector(octets),
        read: (input) => all[input[0]].codec.encode(all[input[0]].codec.decode(input.subarray(1))),
      };
    },
  },
  // The selector names a value, which is then encoded by what has become of its specification.
  'ecn-modules': {
    weight: 2,
    open() {
      const all = Object.values(FEATURES);
      return {
        seeds: all.map(({ definitions }, i) => join([[i], toOctets(definitions)])),
        mutate: afterSelector(text),
        read(input) {
          const { types, encodings, encodes } = all[input[0]];
          const schema = compileSchema(modules(types, fromOctets(input.subarray(1)), encodings));
          const codec = ecn.compile(schema.type('T'), LIMITS);
          codec.decode(codec.encode(schema.parseValue('T', Object.keys(encodes)[0])));
        },
      };
    },
  },
};
