import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { sameValue } from '../../../codec/asn1/equality.ts';
import { compileSchema } from '../../../codec/asn1/notation/schema.ts';
import { ber, der } from '../../../codec/ber/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { cxer, xer } from '../../../codec/xer/index.ts';
import { describeNeeding } from '../../support/needs.ts';
import { scratchFolder } from '../../support/programs.ts';
import { randomSchema, SEEDS, type Feature } from '../../support/random-schema.ts';
import { buildWithAsn1c } from './asn1c.ts';

const PEER = fileURLToPath(new URL('xer-peer.c', import.meta.url));

// Where asn1c 0.9.28 departs from the standards, or has no such construct. We follow the clause shown. It also does not
// escape `&` in a BMPString, and fails on an element named as its parent is (X.693 8.1.1, 8.3.1).
const WITHOUT: Feature[] = [
  'huge-integer',
  'groups',
  'decimal-real',
  'explicit-enumerated', // In DER, which carries the values to it, it puts the tag on twice (X.690 8.14).
  'arc-39', // It fails on a second arc of 39.
  'set-of', // It writes `<a></a>` for `<a/>`, and so sorts differently in CXER (X.693 9.1.4).
  'list-of-lists',
  'default', // It leaves out default values in CXER (X.693 9.5).
  'time', // It cannot write a UTCTime in CXER (X.693 9.11).
];

const text = (hex: string) => Buffer.from(hex, 'hex').toString();

/** asn1c writes an empty element with two tags, against X.693 9.1.4. */
const withEmptyTags = (document: string) => document.replace(/<([\w-]+)><\/\1>/g, '<$1/>');

describeNeeding(['asn1c', 'gcc'], 'asn1c on generated schemas and values', () => {
  it.each(SEEDS)('agrees in XER, seed %i', (seed) => {
    const random = randomSchema(seed, { types: 40, values: 5, without: WITHOUT });
    const schema = compileSchema(random.text);
    const trials = random.cases.map((sample) => ({
      ...sample,
      name: sample.type,
      type: schema.type(sample.type),
      value: schema.parseValue(sample.type, sample.notation),
    }));
    const lines = trials.map(({ name, type, value }) =>
      [name, toHex(der.compile(type).encode(value)), toHex(toOctets(xer.compile(type).encode(value)))].join(' '),
    );
    const program = buildWithAsn1c(scratchFolder(), random.text, PEER, { asn1c: ['-pdu=all'], gcc: ['-O0'] });
    const output = execFileSync(program, { input: lines.join('\n'), encoding: 'utf8', maxBuffer: 2 ** 28 });
    const answers = output.trimEnd().split('\n');
    expect(answers).toHaveLength(trials.length);

    const disagreements = trials.flatMap(({ definition, notation, type, value }, index) => {
      const [basic, canonical, reread] = answers[index].split(' ');
      const meansValue = (decode: () => unknown) => {
        try {
          return sameValue(decode(), value, type);
        } catch {
          return false;
        }
      };
      const [ours, theirs] = [cxer.compile(type).encode(value), withEmptyTags(text(canonical))];
      const weRead = meansValue(() => xer.compile(type).decode(text(basic)));
      const theyRead = meansValue(() => ber.compile(type).decode(fromHex(reread)));
      return weRead && theyRead && ours === theirs ? [] : [{ definition, notation, ours, theirs, weRead, theyRead }];
    });
    expect(disagreements).toEqual([]);
  });
});
