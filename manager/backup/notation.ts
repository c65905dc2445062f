import { InputError } from '../../codec/errors.ts';
import { fromHex, toHex } from '../../codec/text/hex.ts';
import { fromOctets, sameOctets, toOctets } from '../../codec/text/octets.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import type { MibValue, Syntax } from '../../mibs/model.ts';
import { isOid } from '../../mibs/oid.ts';
import { isNumeric, labelOf } from '../../mibs/syntax.ts';
import type { Instance } from '../client/objects.ts';
import { holdsText } from '../client/present.ts';
import type { Setting } from './model.ts';

// How values are spelt in a backup file. Each has one spelling, so that files differ only where devices do.

/** Many NTCIP strings are plain OCTET STRINGs. */
const TEXT_NAMES = /String|Name|Owner|Description|Location|Pass(word|phrase)/;
const UNSEEN = /[\p{C}\p{Zl}\p{Zp}]/u;

export function formatValue(setting: Setting, catalog: Catalog): string {
  const { object, value } = setting;
  if (typeof value === 'string') {
    const { name, definition } = catalog.identify(value);
    // A scalar's bare name would be read back with its instance.
    const bare = definition?.kind === 'scalar' && definition.oid === value;
    return !bare && /^[\w.-]+$/.test(name) ? name : value;
  }
  if (!(value instanceof Uint8Array)) return labelOf(object.syntax, Number(value)) ?? String(value);
  if (object.syntax.base === 'IpAddress' && value.length === 4) return value.join('.');
  const text = fromOctets(value);
  const readable = isText(setting) && !UNSEEN.test(text) && sameOctets(toOctets(text), value);
  return readable || value.length === 0 ? JSON.stringify(text) : `0x${toHex(value, ' ')}`;
}

/** It checks the type and not the range, as a device may well hold a value that its MIB forbids. */
export function parseValue(
  instance: Omit<Setting, 'value'>,
  text: string,
  quoted: boolean,
  catalog: Catalog,
): MibValue {
  const { syntax, units } = instance.object;
  if (text === '' && !quoted) throw badValue('the value is missing; write "" for an empty string');
  if (isNumeric(syntax.base)) return parseNumber(text.trim(), syntax, units);
  if (syntax.base === 'Counter64') {
    if (/^\d{1,20}$/.test(text)) return BigInt(text);
    throw badValue('expected a whole number');
  }
  if (syntax.base === 'OBJECT IDENTIFIER') return isOid(text) ? text : parseOid(text, catalog);
  if (!quoted && /^0x/i.test(text)) return fromHex(text);
  if (syntax.base === 'IpAddress' && text !== '') return parseAddress(text);
  if (text === '' || isText(instance) || (quoted && !/^(0x|\d)[\da-f ,]*$/i.test(text))) return toOctets(text);
  throw badValue('write octets in hexadecimal and without quotes, like 0x05 06, or text in quotes');
}

function isText(instance: Instance): boolean {
  return holdsText(instance) || TEXT_NAMES.test(instance.object?.name ?? '');
}

function parseNumber(text: string, { labels = {} }: Syntax, units: string | undefined): number {
  if (/^([-+]?\d{1,15}|0x[\da-f]{1,8}|0b[01]{1,32})$/i.test(text)) return Number(text);
  const named = Object.keys(labels).find((label) => label.toLowerCase() === text.toLowerCase());
  if (named !== undefined) return labels[Object.hasOwn(labels, text) ? text : named];
  const choices = Object.keys(labels).join(', ');
  throw badValue(
    `"${text}" is not ${choices ? `one of ${choices}` : `a whole number${units ? ` (in ${units})` : ''}`}`,
  );
}

function parseOid(text: string, catalog: Catalog): string {
  const { oid, definition } = catalog.resolve(text);
  return definition?.kind === 'scalar' && definition.oid === oid ? `${oid}.0` : oid;
}

function parseAddress(text: string): Uint8Array {
  const parts = text.split('.');
  if (parts.length === 4 && parts.every((part) => /^\d{1,3}$/.test(part) && Number(part) <= 255)) {
    return Uint8Array.from(parts, Number);
  }
  throw badValue(`"${text}" is not an IPv4 address`);
}

function badValue(reason: string): InputError {
  return new InputError('bad-value', reason);
}
