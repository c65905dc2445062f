import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileSchema } from '../../../codec/asn1/notation/schema.ts';
import { axdr } from '../../../codec/axdr/index.ts';
import { decodeBde, encodeBde } from '../../../codec/bde/index.ts';
import { InputError } from '../../../codec/errors.ts';
import { decodeFastInfoset, encodeFastInfoset } from '../../../codec/fast-infoset/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { fromOctets, toOctets } from '../../../codec/text/octets.ts';
import { parseXdr } from '../../../codec/xdr/index.ts';
import { formatJson } from '../../../manager/cli/formats/json.ts';
import { documents, TYPED } from '../fast-infoset/samples.ts';
import { documentOf, elementsOf, octetsOf } from '../ipdr/samples.ts';
import { samples, SPECIFICATION } from '../xdr/samples.ts';

const RUNS = Number(process.env.MUTATIONS ?? 800);
const BOUNDARIES = ['00', '7F', '80', 'FF', 'F0', 'FFFFFFFF', '7FFFFFFF', '84FFFFFFFF'].map(fromHex);

/** Overwrites, inserts, deletes or repeats a few octets, favouring those that make lengths large. */
function mutants(seeds: Uint8Array[]) {
  const patch = fc.oneof(fc.constantFrom(...BOUNDARIES), fc.uint8Array({ maxLength: 2 }), fc.nat());
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(4), patch), { minLength: 1, maxLength: 3 });
  return fc.tuple(fc.constantFrom(...seeds), edits).map(([seed, list]) => {
    const octets = [...seed];
    for (const [at, removed, added] of list) {
      const from = Number(added) % seed.length;
      octets.splice(
        at % seed.length,
        removed,
        ...(typeof added === 'number' ? seed.subarray(from, from + removed) : added),
      );
    }
    return Uint8Array.from(octets);
  });
}

const xdr = parseXdr(SPECIFICATION).compile('sample');
const pdu = axdr.compile(
  compileSchema(`M DEFINITIONS ::= BEGIN T ::= CHOICE { list [1] SEQUENCE OF T, bits [4] BIT STRING, n [5] INTEGER,
    s [6] SEQUENCE { t UTF8String OPTIONAL, e ENUMERATED { a, b } DEFAULT a, c [APPLICATION 30] OCTET STRING } } END`).type(
    'T',
  ),
);
const XML = [
  `<a>${Object.values(TYPED)
    .map((text) => `<b c="${text}">${text}</b>`)
    .join('')}</a>`,
  '<!DOCTYPE a PUBLIC "p" "s" [<!NOTATION n SYSTEM "u"><!ENTITY u SYSTEM "f" NDATA n><!ENTITY e "&#65;"><!ATTLIST a k (x|y) "x"><?p q?>]><a>&e;&o;</a>',
  ...fc.sample(documents, 5),
];
const TYPES = {
  string: 'text',
  hexBinary: '0102',
  'ipdr:ipV6Addr': '::1',
  'ipdr:macAddress': '00:00:5E:00:53:01',
  boolean: true,
};
const BINARY = { encodeDateAndTimeTypesAsBinary: true };

const TARGETS = {
  'A-XDR': [[fromHex('0103 040D6750 05820080 06 0102C3A9 0101 7E030401AA')], (input) => pdu.decode(input)],
  XDR: [fc.sample(samples, 5).map((value) => xdr.encode(value)), (input) => xdr.decode(input)],
  'the XDR language': [
    [toOctets(`#define A 1\n#if A\n${SPECIFICATION}#endif`)],
    (input) => !parseXdr(fromOctets(input)).compile('sample'),
  ],
  IPDR: [
    [
      octetsOf(
        documentOf(
          Object.keys(TYPES).map((type) => ({ name: type, type })),
          [TYPES, TYPES],
        ),
      ),
    ],
    (input) => elementsOf(input, 64),
  ],
  'Fast Infoset': [
    XML.map((xml) => encodeFastInfoset(xml, { encodings: 'all', alphabets: ['ab 0'] })),
    (input) => {
      const xml = decodeFastInfoset(input);
      expect(() => encodeFastInfoset(xml), 'what is decoded is well-formed').not.toThrow();
      return xml;
    },
  ],
  XML: [XML.map(toOctets), (input) => encodeFastInfoset(input)],
  BDE: [
    [{}, BINARY, { ...BINARY, bdeVersionConformance: 35500, datetimeFractionalSecondPrecision: 6 }].map((options) =>
      encodeBde('DatetimeTz', '2024-02-29T12:00:00.5+01:00', options),
    ),
    (input) => decodeBde('DatetimeOrDatetimeTz', input),
  ],
};

it.each(Object.entries(TARGETS))(
  '%s: damaged input gives our own error or a result of its own size',
  async (_, [seeds, read]) => {
    const outcomes = new Set();
    for (const input of fc.sample(mutants(seeds), RUNS)) {
      try {
        expect(formatJson(await read(input)).length).toBeLessThan(1000 + 20 * input.length);
        outcomes.add('read');
      } catch (error) {
        if (!(error instanceof InputError)) throw new Error(`on ${toHex(input)}`, { cause: error });
        outcomes.add('refused');
      }
    }
    expect(outcomes.size).toBe(2);
  },
);
