import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Reader } from '../../../codec/asn1/reader.ts';
import { Writer } from '../../../codec/asn1/writer.ts';
import { INDEX_2, INDEX_3, INDEX_4, readField, writeField } from '../../../codec/fast-infoset/fields.ts';
import { createVocabulary, decodeFastInfoset, encodeFastInfoset } from '../../../codec/fast-infoset/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { refusal } from '../other-encodings/support.ts';
import { DECLARATION, documents, TYPED } from './samples.ts';

const through = (xml: string | Uint8Array, options = {}) =>
  decodeFastInfoset(encodeFastInfoset(xml, options)).replace(DECLARATION, '');
const decodeHex = (hex: string) => decodeFastInfoset(fromHex(`E0000001 ${hex}`)).replace(DECLARATION, '');

it('gives back any document, whatever the options', () => {
  const options = fc.record({
    indexBelow: fc.constantFrom(0, 32, Infinity),
    encodings: fc.constantFrom([], 'all'),
    alphabets: fc.constantFrom([], ['ab', 'ab 0😀', '019-.ab ']),
  });
  fc.assert(
    fc.property(documents, options, (xml, chosen) => void expect(DECLARATION + through(xml, chosen)).toBe(xml)),
  );
});

it.each(Object.entries(TYPED))('packs text with %s', (name, text) => {
  const xml = `<a b="${text}">${text}</a>`;
  expect(encodeFastInfoset(xml, { encodings: [name] }).length).toBeLessThan(encodeFastInfoset(xml).length);
  expect(through(xml, { encodings: [name] })).toBe(xml);
});

it('numbers an alphabet of its own from 16 and pads with ones (7.2.19, 7.17.6)', () => {
  const octets = encodeFastInfoset('<a>abcabca</a>', { alphabets: ['abc'], indexBelow: 0 });
  expect(toHex(octets)).toBe(toHex(fromHex('E0000001 20 0800 00 02616263 3C0061 883D 1863 FF')));
});

it.each([
  [INDEX_2, 8257, '600000'],
  [INDEX_3, 526368, '2FFFFF'],
  [INDEX_3, 526369, '30000000'],
  [INDEX_4, 263184, '17FFFF'],
  [INDEX_4, 2 ** 20, '180BFBEF'],
])('writes and reads the longest forms of an index (%#)', (field, index, hex) => {
  const writer = new Writer();
  writeField(writer, 0, field, index);
  expect(toHex(writer.finish())).toBe(hex);
  const reader = new Reader(fromHex(hex));
  expect(readField(reader, reader.octet(), field)).toBe(index);
});

it('reads every part of a prolog', () => {
  const additionalData = '00 0069 0064';
  const tables = '038B 00 0070 00 0075 00 0061 00 0078 00 03 01 01 00 00 00 00';
  expect(decodeHex(`66 ${additionalData} ${tables} 04 5554462D38 01 78 CF8181 F0 00 00 FF F0 A0 FF`)).toBe(
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?><p:a xmlns:p="u" a="">x</p:a>',
  );
  const declared = Buffer.concat([Buffer.from("<?xml version='1.0' encoding='finf'?>"), encodeFastInfoset('<a/>')]);
  expect(decodeFastInfoset(declared)).toBe(`${DECLARATION}<a/>`);
});

it('starts from an external vocabulary made of either kind of document', () => {
  const xml = '<p:order xmlns:p="urn:orders" state="open">first</p:order>';
  for (const sample of [xml, encodeFastInfoset(xml)]) {
    const vocabulary = createVocabulary('v', sample);
    const octets = encodeFastInfoset(xml, { vocabulary });
    expect(toHex(octets)).toBe(toHex(fromHex('E0000001 20 1000 0076 78 CF8181 F0 00 00 80 F0 A0 FF')));
    expect(decodeFastInfoset(octets, { vocabularies: [vocabulary] })).toBe(DECLARATION + xml);
    expect(refusal(() => decodeFastInfoset(octets)).message).toContain('needs the external vocabulary "v"');
  }
});

it('keeps what a DOCTYPE adds to the information set', () => {
  const kept =
    '<!NOTATION gif PUBLIC "GIF"><!ENTITY logo SYSTEM "l.gif" NDATA gif><!ENTITY part SYSTEM "p.xml"><?pi x?>';
  const applied =
    '<!-- > --><!ELEMENT a ANY><!ENTITY who "t&#104;e &amp; &what;"><!ENTITY what "kit"><!ATTLIST a k (x|y) "x" t NMTOKENS #IMPLIED>';
  expect(through(`<!DOCTYPE a PUBLIC "p" "s" [${kept}${applied}]><a t=" m  n " w="&who;">&who;&part;&nbsp;</a>`)).toBe(
    `<!DOCTYPE a PUBLIC "p" "s" [${kept}]><a t="m n" w="the &amp; kit" k="x">the &amp; kit&part;&nbsp;</a>`,
  );
});

it('lays out notations and unparsed entities as C.2.6 and C.2.7 define them', () => {
  const xml = '<!DOCTYPE a [<!NOTATION n SYSTEM "u"><!ENTITY e PUBLIC "p" "u" NDATA n>]><a/>';
  const hex = 'E0000001 18 C2 006E 0075 F0 D1 0065 80 0070 80 F0 C4 F0 3C0061 FF';
  expect(toHex(encodeFastInfoset(xml))).toBe(toHex(fromHex(hex)));
});

it('keeps XML 1.1 and its control characters', () => {
  const xml = '<?xml version="1.1" encoding="UTF-8" standalone="no"?><a>&#1;&#133;</a>';
  expect(through(xml)).toBe(xml);
});

it('reads a file by its byte order mark or its declared encoding', () => {
  expect(through(Buffer.from('\ufeff<a>é</a>', 'utf16le'))).toBe('<a>é</a>');
  expect(through(Buffer.from('\n<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1'))).toBe('<a>é</a>');
  expect(refusal(() => through(Buffer.from('<a>é</a>', 'latin1'))).code).toBe('bad-encoding');
});

const laughs = Array.from({ length: 12 }, (_, i) => `<!ENTITY e${i} "${`&e${i + 1};`.repeat(10)}">`).join('');

it.each([
  ['<a>\n<b></a>', 'line 2:7: unexpected close tag'],
  ['<p:a/>', 'the prefix "p" is not declared'],
  ['<a xmlns:p="u" xmlns:q="u" p:x="" q:x=""/>', 'given twice'],
  ['<a xmlns:xml="u"/>', 'cannot be bound'],
  ['<a:b:c/>', 'no qualified name'],
  ['<a>&x;</a>', 'the entity "x" is not declared'],
  ['<!DOCTYPE a [<!ENTITY x "<b/>">]><a>&x;</a>', 'holds markup'],
  ['<!DOCTYPE a [<!ENTITY % x "y"> %x;]><a/>', 'not supported'],
  ['<!DOCTYPE a [<!ENTITY x "&x;">]><a>&x;</a>', 'nest deeper'],
  [`<!DOCTYPE a [${laughs}<!ENTITY e12 "${'ha'.repeat(50)}">]><a>&e0;</a>`, 'too much text'],
  ['<a>'.repeat(10_001), 'nest deeper than 10000'],
  [`<a xmlns="${'u'.repeat(4097)}"/>`, 'longer than 4096'],
  ['<!DOCTYPE a [<!ATTLIST a b=c CDATA "">]><a/>', 'expected a name'],
  ['', 'root element'],
])('refuses faulty XML (%#)', (xml, reason) => {
  expect(refusal(() => encodeFastInfoset(xml)).message).toContain(reason);
});

it.each([
  ['00 3C 01 613E FF', '"a>" is no XML name'],
  ['00 3C0061 E2 02 2D2D3E FF', 'a comment holds'],
  ['00 3C0061 E1 0070 01 3F3E FF', 'cannot be written'],
  ['00 3C0061 80 00 FF', 'U+0000'],
  ['00 3D 0075 0061 FF', 'not declared for it'],
  ['00 3C0061 F0 00 FF', 'second root'],
  ['00 05 FF', 'the index 6 is beyond a table of 0'],
  ['00 3C0061 8C 7C 00 FF', 'algorithm 32 is not a built-in'],
  ['00 3C0061 8C 08 00 FF', 'no text in their encoding'],
  ['00 3C0061 88 01 F1 11 FF', 'no text in their encoding'],
  ['00 3C0061 83 FFFFFFFF', 'the input ends early'],
  ['00 3C0061 FF 00', 'left over'],
  ['00 F0', 'no root'],
])('refuses the document %s', (hex, reason) => {
  expect(refusal(() => decodeHex(hex))).toMatchObject({
    message: expect.stringContaining(reason),
    offset: expect.any(Number),
  });
});

it('refuses a list of booleans that would make too much text', () => {
  const document = Buffer.concat([fromHex('E0000001 00 3C0061 8C 17 00100000'), Buffer.alloc(0x100000 + 259)]);
  expect(refusal(() => decodeFastInfoset(document)).code).toBe('limit');
});

it('escapes a CDATA section that would close itself', () => {
  expect(decodeHex('00 3C0061 8C 26 00 5D5D3E FF')).toBe('<a>]]&gt;</a>');
});

it('refuses a small document that repeats a long string without end', () => {
  const hex = `00 3C0061 93 00002000 ${'78'.repeat(0x2000 + 259)} ${'A0'.repeat(2000)} FF`;
  expect(refusal(() => decodeHex(hex)).code).toBe('limit');
});
