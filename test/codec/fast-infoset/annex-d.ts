import { readFileSync } from 'node:fs';
import { createVocabulary } from '../../../codec/fast-infoset/index.ts';
import { fromHex } from '../../../codec/text/hex.ts';
import { shared } from '../../support/needs.ts';

const URI = 'urn:oasis:names:tc:ubl:Order:1:0:joinery:example';

/** The text of ISO/IEC 24824-1, and the two encodings of its example. */
export function readAnnexD() {
  const standard = readFileSync(shared('standards', 'ISO-24824-1-Fast-Infoset.ru.txt'), 'utf8');
  const rows = [...standard.replace(/<\/?u>/g, '').matchAll(/^000[\da-f]{2}0\t([\da-f ]+)$/gm)].map(([, row]) =>
    row.replaceAll(' ', ''),
  );
  // Both tables misprint the header and lack their last octet, and D.8 has a digit too many in one row.
  const table = (part: string[]) => `${part.join('')}ff`.replace(/^e0010000/, 'e0000001');
  const second = rows.findIndex((row) => row.startsWith('e00100000078'));
  const tableD3 = table(rows.slice(0, Math.ceil(684 / 32)));
  const tableD8 = fromHex(table(rows.slice(second, second + Math.ceil(1322 / 32))).replace('30333f03f', '3033f03f'));
  return { standard, tableD3, tableD8 };
}

/** The external vocabulary of D.4.1: the order's names, and none of its values. */
export const vocabularyOf = (order: string) =>
  createVocabulary(URI, order.replace(/>[^<]+</g, '><').replace(/(schemaLocation|quantityUnitCode)="[^"]*"/g, '$1=""'));
