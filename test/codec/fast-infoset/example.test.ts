import { expect, it } from 'vitest';
import { decodeFastInfoset, encodeFastInfoset } from '../../../codec/fast-infoset/index.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { describeNeeding } from '../../support/needs.ts';
import { readAnnexD, vocabularyOf } from './annex-d.ts';

describeNeeding(['shared'], 'the example of ISO/IEC 24824-1 annex D', () => {
  const { standard, tableD3, tableD8 } = readAnnexD();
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
    const vocabulary = vocabularyOf(order());
    const octets = encodeFastInfoset(order(), { vocabulary, indexBelow: 6 });
    expect(octets).toHaveLength(684);
    // Rows 0000e0 and 000160 of table D.3 are damaged.
    const hex = toHex(octets).toLowerCase();
    expect(hex.slice(0, 2 * 0xe0)).toBe(tableD3.slice(0, 2 * 0xe0));
    expect(hex.slice(2 * 0x180)).toBe(tableD3.slice(2 * (0x180 - 684)));
    expect(decodeFastInfoset(octets, { vocabularies: [vocabulary] })).toBe(order());
  });
});
