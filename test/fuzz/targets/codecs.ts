import fc from 'fast-check';
import { compileSchema } from '../../../codec/asn1/notation/schema.ts';
import { decodeBde, encodeBde } from '../../../codec/bde/index.ts';
import { dumpTlv } from '../../../codec/ber/dump.ts';
import { InputError } from '../../../codec/errors.ts';
import { decodeFastInfoset, encodeFastInfoset } from '../../../codec/fast-infoset/index.ts';
import { fromOctets, toOctets } from '../../../codec/text/octets.ts';
import { loadRule, RULE_NAMES, type RuleName } from '../../../codec/rules.ts';
import { parseXdr } from '../../../codec/xdr/index.ts';
import { formatJson, readJson } from '../../../manager/cli/formats/json.ts';
import { FRAME_SCHEMA, PERSONNEL_RECORD, PERSONNEL_SCHEMA } from '../../codec/asn1/samples.ts';
import { documents, TYPED } from '../../codec/fast-infoset/samples.ts';
import { documentOf, elementsOf, octetsOf } from '../../codec/ipdr/samples.ts';
import { samples, SPECIFICATION } from '../../codec/xdr/samples.ts';
import { randomSchema } from '../../support/random-schema.ts';
import { afterSelector, ber, join, octets, text } from '../mutate.ts';
import { SNMP } from '../samples.ts';
import type { Target, Targets } from '../target.ts';
import { ECN_TARGETS } from './ecn.ts';

const AXDR_SCHEMA = `M DEFINITIONS ::= BEGIN T ::= CHOICE { list [1] SEQUENCE OF T, bits [4] BIT STRING, n [5] INTEGER,
  s [6] SEQUENCE { t UTF8String OPTIONAL, e ENUMERATED { a, b } DEFAULT a, c [APPLICATION 30] OCTET STRING } } END`;

/** Types with values: the standards' example, open types, recursion, and a generated module of everything else. */
function cases() {
  const generated = randomSchema(1102, { types: 40, values: 2, without: ['long-string'] });
  const [personnel, frames, tree, others] = [PERSONNEL_SCHEMA, FRAME_SCHEMA, AXDR_SCHEMA, generated.text].map((each) =>
    compileSchema(each),
  );
  const branches = {
    list: [
      { bits: { bytes: Uint8Array.of(0x50), length: 4 } },
      { n: 128 },
      { s: { t: 'é', e: 'b', c: Uint8Array.of(1) } },
    ],
  };
  return [
    ...Array(6).fill({ type: personnel.type('PersonnelRecord'), value: PERSONNEL_RECORD }),
    ...Array(6).fill({
      type: frames.type('Frame'),
      value: { id: 19, value: { Timing: { seconds: 5, regional: [{ region: 1, extra: { Note: 'A' } }] } } },
    }),
    ...Array(6).fill({ type: tree.type('T'), value: branches }),
    ...generated.cases.map(({ type, notation }) => ({
      type: others.type(type),
      value: others.parseValue(type, notation),
    })),
  ];
}

/** Items that take no octets, as in a list of NULL, are bounded by this limit and not by the length of the input. */
const LIMITS = { items: 5000 };

let known: ReturnType<typeof cases> | undefined;

/** The selector names a type. Types and values that the rule has no form for are left out. */
const rule = (name: RuleName): Target => ({
  // Block objects are in OER.
  network: name === 'ntcip-oer',
  async open() {
    const loaded = await loadRule(name);
    const usable = (known ??= cases()).flatMap(({ type, value }) => {
      try {
        const codec = loaded.compile(type, LIMITS);
        const encoding = codec.encode(value);
        return { codec, seed: typeof encoding === 'string' ? toOctets(encoding) : encoding };
      } catch (error) {
        if (error instanceof InputError) return [];
        throw error;
      }
    });
    return {
      seeds: usable.map(({ seed }, i) => join([[i], seed])),
      mutate: afterSelector(loaded.text ? text : /^[bcd]er$/.test(name) ? ber : octets),
      read(input) {
        const { codec } = usable[input[0]];
        codec.encode(codec.decode(loaded.text ? fromOctets(input.subarray(1)) : input.subarray(1)));
      },
    };
  },
});

function notation() {
  const generated = [1, 2, 3, 4, 5, 6].map((seed) => randomSchema(seed, { types: 3, values: 0 }).text);
  const values = `M DEFINITIONS ::= BEGIN IMPORTS X FROM N; limit INTEGER ::= 5 id OBJECT IDENTIFIER ::= { iso 3 limit }
    A ::= IA5String (FROM ("a".."z") ^ SIZE (1..limit) | PATTERN "[a-c]+") B ::= SEQUENCE { COMPONENTS OF C, z A DEFAULT "ab" }
    C ::= SEQUENCE { n INTEGER (0..limit EXCEPT 3), ..., [[ r REAL ]] } D ::= C (WITH COMPONENTS { ..., n (1) }) END`;
  return Promise.all([loadRule('uper'), loadRule('der')]).then((rules) => ({
    seeds: [PERSONNEL_SCHEMA, FRAME_SCHEMA, AXDR_SCHEMA, values, values, ...generated].map(toOctets),
    mutate: text,
    read(input: Uint8Array) {
      for (const type of compileSchema(fromOctets(input)).types().values())
        for (const each of rules) each.compile(type);
    },
  }));
}

const xml = () => [
  `<a>${Object.values(TYPED)
    .map((content) => `<b c="${content}">${content}</b>`)
    .join('')}</a>`,
  '<!DOCTYPE a PUBLIC "p" "s" [<!NOTATION n SYSTEM "u"><!ENTITY u SYSTEM "f" NDATA n><!ENTITY e "&#65;"><!ATTLIST a k (x|y) "x"><?p q?>]><a>&e;&o;</a>',
  ...fc.sample(documents, { numRuns: 5, seed: 1 }),
];

function readInfoset(input: Uint8Array) {
  const decoded = decodeFastInfoset(input);
  try {
    encodeFastInfoset(decoded);
  } catch (cause) {
    throw new Error(`what was decoded is not well formed: ${cause}`, { cause });
  }
}

const IPDR_TYPES = {
  string: 'text',
  hexBinary: '0102',
  'ipdr:ipV6Addr': '::1',
  'ipdr:macAddress': '00:00:5E:00:53:01',
  boolean: true,
};
const BINARY = { encodeDateAndTimeTypesAsBinary: true };

export const CODEC_TARGETS: Targets = {
  ...Object.fromEntries(RULE_NAMES.filter((name) => name !== 'ecn').map((name) => [name, rule(name)])),
  ...ECN_TARGETS,
  'ber-dump': { open: () => ({ seeds: SNMP, mutate: ber, read: (input) => !dumpTlv(input).error }) },
  'asn1-modules': { weight: 2, open: notation },
  xdr: {
    open() {
      const codec = parseXdr(SPECIFICATION).compile('sample');
      const seeds = fc.sample(samples, { numRuns: 5, seed: 1 }).map((value) => codec.encode(value));
      return { seeds, mutate: octets, read: (input) => formatJson(codec.decode(input)) };
    },
  },
  'xdr-language': {
    weight: 2,
    open: () => ({
      seeds: [toOctets(`#define A 1\n#if A\n${SPECIFICATION}#endif`)],
      mutate: text,
      read: (input) => parseXdr(fromOctets(input)).compile('sample'),
    }),
  },
  ipdr: {
    open() {
      const attributes = Object.keys(IPDR_TYPES).map((type) => ({ name: type, type }));
      return {
        seeds: [octetsOf(documentOf(attributes, [IPDR_TYPES, IPDR_TYPES]))],
        mutate: octets,
        read: (input) => elementsOf(input, 64),
      };
    },
  },
  'fast-infoset': {
    open: () => ({
      seeds: xml().map((each) => encodeFastInfoset(each, { encodings: 'all', alphabets: ['ab 0'] })),
      mutate: octets,
      read: readInfoset,
    }),
  },
  xml: {
    weight: 2,
    open: () => ({ seeds: xml().map(toOctets), mutate: text, read: (input) => encodeFastInfoset(input) }),
  },
  bde: {
    open: () => ({
      seeds: [{}, BINARY, { ...BINARY, bdeVersionConformance: 35500, datetimeFractionalSecondPrecision: 6 }].map(
        (options) => encodeBde('DatetimeTz', '2024-02-29T12:00:00.5+01:00', options),
      ),
      mutate: octets,
      read: (input) => decodeBde('DatetimeOrDatetimeTz', input),
    }),
  },
  json: {
    open: () => ({
      seeds: [toOctets(JSON.stringify([PERSONNEL_RECORD, 1.5e30, null, '\\"é']))],
      mutate: text,
      read: (input) => formatJson(readJson(input)),
    }),
  },
};
