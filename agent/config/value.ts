import { fromHex } from '../../codec/text/hex.ts';
import { toOctets } from '../../codec/text/octets.ts';
import type { MibValue, Syntax } from '../../mibs/model.ts';
import { isNumeric, misfitOf } from '../../mibs/syntax.ts';

/** Reads a number, a label, an OID, a dotted IP address, text, or octets written like `hex:01 02`. */
export function readValue(syntax: Syntax, text: string): MibValue {
  const value = convert(syntax, text);
  const misfit = misfitOf(syntax, value);
  if (misfit) throw new Error(misfit.reason);
  return value;
}

function convert({ base, labels = {} }: Syntax, text: string): MibValue {
  if (base === 'OBJECT IDENTIFIER') return text.replace(/^\./, '');
  if (isNumeric(base) || base === 'Counter64') {
    if (/^(-?\d+|0x[\da-f]+)$/i.test(text)) return base === 'Counter64' ? BigInt(text) : Number(text);
    const label = Object.keys(labels).find((each) => each.toLowerCase() === text.toLowerCase());
    if (label !== undefined) return labels[label];
    throw new Error(`expected ${['a whole number', ...Object.keys(labels)].join(' or ')}`);
  }
  if (/^hex:/i.test(text)) return fromHex(text.slice(4));
  if (base !== 'IpAddress') return toOctets(text);
  const parts = text.split('.');
  if (parts.every((part) => /^\d+$/.test(part) && Number(part) <= 255)) return Uint8Array.from(parts, Number);
  throw new Error('expected an address like 192.0.2.1');
}
