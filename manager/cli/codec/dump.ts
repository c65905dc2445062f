import type { Encoding } from '../../../codec/asn1/rule.ts';
import type { DumpedField } from '../../../codec/asn1/coding-state.ts';
import { builtinName } from '../../../codec/asn1/tags.ts';
import type { TlvRow } from '../../../codec/ber/index.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { printable } from '../../../codec/text/printable.ts';
import { showValue } from './show.ts';

type Row = readonly [offset: string, length: string, octets: string, field: string];

const OCTETS_SHOWN = 8;

/** A line for each field. Where PER puts one off an octet boundary, `3.5` means 3 octets and 5 bits. */
export function fieldTable(root: DumpedField | undefined, input: Encoding): string {
  const rows: Row[] = [];
  const visit = ({ name, type, start, end, value, fields }: DumpedField, indent: string): void => {
    const leaf = fields.length === 0 && value !== undefined && end !== undefined;
    const octets = leaf && typeof input !== 'string' ? rawOf(input, start, end) : '';
    const typeName = type.name === undefined || type.name === name ? builtinName(type) : type.name;
    const text = `${indent}${name}${leaf ? ` = ${showValue(type, value)}` : `: ${typeName}`}`;
    rows.push([inOctets(start), end === undefined ? '?' : inOctets(end - start), octets, text]);
    for (const field of fields) visit(field, `${indent}  `);
  };
  if (root) visit(root, '');
  return table(rows);
}

export function tlvTable(tlvs: readonly TlvRow[], input: Uint8Array): string {
  return table(
    tlvs.map(({ offset, depth, name, headerLength, length, contents, value }): Row => {
      const shown = value ?? (contents.length > 0 ? `'${toHex(contents)}'H` : undefined);
      const octets = rawOf(input, 8 * offset, 8 * (offset + headerLength + contents.length));
      const field = `${'  '.repeat(depth)}${name}${shown === undefined ? '' : ` = ${shown}`}`;
      return [`${offset}`, length === undefined ? 'indef' : `${headerLength + length}`, octets, field];
    }),
  );
}

function inOctets(bits: number): string {
  return bits % 8 === 0 ? `${bits / 8}` : `${Math.floor(bits / 8)}.${bits % 8}`;
}

/** In hexadecimal if the field is whole octets, otherwise in binary. */
function rawOf(input: Uint8Array, start: number, end: number): string {
  const aligned = start % 8 === 0 && end % 8 === 0;
  const stop = Math.min(end, start + (aligned ? 8 : 2) * OCTETS_SHOWN);
  const more = stop < end ? '…' : '';
  if (aligned) return toHex(input.subarray(start / 8, stop / 8), ' ') + more;
  const bits = Array.from(
    { length: Math.max(0, stop - start) },
    (_, i) => (input[(start + i) >> 3] >> (7 - ((start + i) & 7))) & 1,
  );
  return `'${bits.join('')}${more}'B`;
}

function table(rows: readonly Row[]): string {
  const width = rows.reduce((most, [, , octets]) => Math.max(most, octets.length), 0);
  const header: Row = ['offset', 'length', width > 0 ? 'encoding' : '', 'field'];
  const line = ([offset, length, octets, field]: Row): string =>
    `${offset.padStart(6)}  ${length.padStart(6)}  ${width > 0 ? `${octets.padEnd(Math.max(8, width))}  ` : ''}${printable(field)}\n`;
  return rows.length > 0 ? [header, ...rows].map(line).join('') : '';
}
