import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createVocabulary, decodeFastInfoset, encodeFastInfoset } from '../../../codec/fast-infoset/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { describeNeeding, shared } from '../../support/needs.ts';

const URI = 'urn:oasis:names:tc:ubl:Order:1:0:joinery:example';

describeNeeding(['shared'], 'the example of ISO/IEC 24824-1 annex D', () => {
  const standard = readFileSync(shared('standards', 'ISO-24824-1-Fast-Infoset.ru.txt'), 'utf8');
  const rows = [...standard.replace(/<\/?u>/g, '').matchAll(/^000[\da-f]{2}0\t([\da-f ]+)$/gm)].map(([, row]) =>
    row.replaceAll(' ', ''),
  );
  // Both tables misprint the header and lack their last octet, and D.8 has a digit too many in one row.
  const table = (part: string[]) => `${part.join('')}ff`.replace(/^e0010000/, 'e0000001');
  const second = rows.findIndex((row) => row.startsWith('e00100000078'));
  const tableD3 = table(rows.slice(0, Math.ceil(684 / 32)));
  const tableD8 = fromHex(table(rows.slice(second, second + Math.ceil(1322 / 32))).replace('30333f03f', '3033f03f'));
  const order = () => decodeFastInfoset(tableD8);

  it('decodes table D.8 to the listing of D.3.2', () => {
    const listing = standard.slice(
      standard.indexOf('<?xml version=«1.0» encoding=«UTF-8»?>\n<Order'),
      standard.indexOf('</Order>') + 8,
    );
    const repaired = listing.replace(/[«»]/g, '"').replaceAll('```', '').replace('../xsd', '../../xsd');
    expect(order()).toBe(repaired.replace(/\s+</g, '<').replace(/\s+/g, ' '));
  });

  it('encodes the order to the 1322 octets of table D.8', () => {
    expect(tableD8).toHaveLength(1322);
    expect(toHex(encodeFastInfoset(order(), { indexBelow: 6 }))).toBe(toHex(tableD8));
  });

  it('encodes it to 684 octets with the external vocabulary of D.4.1', () => {
    const names = order()
      .replace(/>[^<]+</g, '><')
      .replace(/(schemaLocation|quantityUnitCode)="[^"]*"/g, '$1=""');
    const vocabulary = createVocabulary(URI, names);
    const octets = encodeFastInfoset(order(), { vocabulary, indexBelow: 6 });
    expect(octets).toHaveLength(684);
    // Rows 0000e0 and 000160 of table D.3 are damaged.
    const hex = toHex(octets).toLowerCase();
    expect(hex.slice(0, 2 * 0xe0)).toBe(tableD3.slice(0, 2 * 0xe0));
    expect(hex.slice(2 * 0x180)).toBe(tableD3.slice(2 * (0x180 - 684)));
    expect(decodeFastInfoset(octets, { vocabularies: [vocabulary] })).toBe(order());
  });
});
