import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { createVocabulary, decodeFastInfoset, encodeFastInfoset } from '../../../codec/fast-infoset/index.ts';
import { DECLARATION, documents, manyNames, TYPED } from '../../codec/fast-infoset/samples.ts';
import { describeNeeding } from '../../support/needs.ts';

const JAR = '/usr/share/java/FastInfoset.jar';
const SAMPLE = '<p:order xmlns:p="urn:orders" state="open"><p:line>first</p:line></p:order>';

describeNeeding(['java', 'javac', JAR], 'the Java FastInfoset library', () => {
  const vocabulary = createVocabulary('urn:vocabulary', SAMPLE);
  const typed = (text: string) => `${DECLARATION}<a b="${text}">${text}</a>`;
  // Java prints 1.5E0 as 1.5, so these are numbers that it prints in canonical form.
  const texts = { ...TYPED, float: '-3.4028235E38 1.0E-10' };
  const cases = [
    ...fc
      .sample(documents, 40)
      .map((xml, i) => ({ name: `random-${i}`, xml, options: { indexBelow: i % 2 ? 32 : 1000 } })),
    ...Object.entries(texts).map(([name, text]) => ({ name, xml: typed(text), options: { encodings: [name] } })),
    { name: 'exponents', xml: typed('1000000e5'), options: { encodings: ['numeric'] } },
    { name: 'many', xml: manyNames(8300), options: {} },
    { name: 'doctype', xml: `${DECLARATION}<!--c--><!DOCTYPE a PUBLIC "p" "s"><a/><?p q?>`, options: {} },
    { name: 'system', xml: `${DECLARATION}<!DOCTYPE a SYSTEM "a.dtd"><a/>`, options: {} },
    { name: 'external', xml: DECLARATION + SAMPLE.replace('</p:o', '<new>second</new></p:o'), options: { vocabulary } },
  ];
  let folder: string;
  const read = (name: string) => readFileSync(join(folder, name));

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'ntcip-'));
    writeFileSync(join(folder, 'vocabulary'), SAMPLE);
    for (const { name, xml, options } of cases) {
      writeFileSync(join(folder, `${name}.xml`), xml);
      writeFileSync(join(folder, `${name}.finf`), encodeFastInfoset(xml, options));
    }
    execFileSync('java', [
      '-XX:TieredStopAtLevel=1',
      '-XX:+UseSerialGC',
      '-cp',
      JAR,
      join(import.meta.dirname, 'Peer.java'),
      folder,
    ]);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  it.each(cases.map(({ name }) => name))('reads our %s as the JDK reads the XML', (name) => {
    const events = read(`${name}.xml.events`).toString();
    expect(events).not.toContain('FAILED');
    expect(read(`${name}.finf.events`).toString()).toBe(events);
  });

  it.each(cases)('writes $name so that we get the XML back', ({ name, xml }) => {
    // Java's serializer swaps the two identifiers of a DOCTYPE, against C.9.
    const expected = xml.replace('PUBLIC "p" "s"', 'PUBLIC "s" "p"');
    expect(decodeFastInfoset(read(`${name}.xml.java`), { vocabularies: [vocabulary] })).toBe(expected);
  });

  it('writes every built-in alphabet and algorithm so that we can read it', () => {
    const parts = [
      '-2.5 +17 ',
      '2003-02-24T00:00Z ',
      '00FF',
      'AQI=',
      '-32768 1',
      '-2147483648 2',
      '-9223372036854775808 3',
    ];
    parts.push('true false true true false', '1.0E-1 -INF', '-2.5E-300 1.0E2', TYPED.uuid, '交');
    expect(decodeFastInfoset(read('typed'))).toBe(`${DECLARATION}<a>${parts.join('')}</a>`);
  });
});
