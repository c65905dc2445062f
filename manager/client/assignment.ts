import { InputError } from '../../codec/errors.ts';
import { SNMP_TAG, tagName } from '../../codec/ntcip/snmp/message.ts';
import { fromHex } from '../../codec/text/hex.ts';
import { toOctets } from '../../codec/text/octets.ts';
import type { BaseSyntax, MibObject, MibValue, Syntax } from '../../mibs/model.ts';
import { isOid, NULL_OID } from '../../mibs/oid.ts';
import { isNumeric } from '../../mibs/syntax.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import type { Client } from './client.ts';
import { isChange } from './notation/bits.ts';
import { doubtAbout } from './notation/meaning.ts';
import { exactly } from './notation/names.ts';
import { applyChange, parseNotation } from './notation/parse.ts';
import type { Instance } from './objects.ts';
import { holdsText } from './present.ts';
import { expandRows } from './rows.ts';
import { requiredValue } from './values.ts';

export type Assignment = readonly [instance: Instance, value: MibValue, as?: BaseSyntax];

/** How a value names its type when no MIB does. */
const PREFIXES = new Map<string, BaseSyntax>([
  ['integer', 'INTEGER'],
  ['counter', 'Counter'],
  ['gauge', 'Gauge'],
  ['timeticks', 'TimeTicks'],
  ['counter64', 'Counter64'],
  ['string', 'OCTET STRING'],
  ['hex', 'OCTET STRING'],
  ['ip', 'IpAddress'],
  ['oid', 'OBJECT IDENTIFIER'],
]);

const WHOLE_NUMBER = /^([-+]?)(\d+|0x[\da-f]+|0b[01]+)$/i;

/**
 * Reads `OBJECT=VALUE` arguments. Where neither a MIB nor a prefix gives the type, it asks the device.
 * `onDoubt` hears of each bare number that was probably meant in another unit.
 */
export async function parseAssignments(
  texts: readonly string[],
  client: Client,
  catalog: Catalog,
  onDoubt?: (warning: string) => void,
): Promise<Assignment[]> {
  const pairs = texts.flatMap((text) => {
    // An index in quotes may hold an equals sign.
    const [, name, value] = /^((?:[^="]|"[^"]*")+)=(.*)$/s.exec(text) ?? [];
    if (name === undefined) throw new InputError('bad-assignment', 'write each object and its value as OBJECT=VALUE');
    return expandRows([name], catalog).map((each) => ({ instance: client.resolve(each), text: value }));
  });
  const assignments: Assignment[] = [];
  for (const { instance, text } of pairs) {
    const syntax = instance.object?.syntax ?? { base: prefixOf(text) ?? (await askType(client, instance, text)) };
    const { name, oid, object } = instance;
    const present = object && isChange(text, object) ? requiredValue((await client.read([instance]))[0]) : undefined;
    assignments.push([instance, valueFor(instance, syntax, text, catalog, present), object ? undefined : syntax.base]);
    const doubt = object && onDoubt && doubtAbout({ oid, object }, text.trim());
    if (doubt) onDoubt?.(`${name}: ${doubt}`);
  }
  return assignments;
}

function prefixOf(text: string): BaseSyntax | undefined {
  return PREFIXES.get(/^(\w+):/.exec(text)?.[1] ?? '');
}

async function askType(client: Client, instance: Instance, text: string): Promise<BaseSyntax> {
  const { address } = client;
  const group = 'group' in address && address.group;
  const [outcome] = group ? [] : await client.read([instance], { protocol: 'snmp', probe: false });
  const tag = outcome?.error ? undefined : outcome?.tag;
  if (tag !== undefined && tagName(tag) in SNMP_TAG) return tagName(tag) as BaseSyntax;
  return WHOLE_NUMBER.test(text) ? 'INTEGER' : 'OCTET STRING';
}

function valueFor(instance: Instance, syntax: Syntax, given: string, catalog: Catalog, present?: MibValue): MibValue {
  const { base } = syntax;
  const { oid, object } = instance;
  try {
    if (object && present !== undefined) return applyChange({ oid, object }, present, given);
    const plain = prefixOf(given) ?? (isNumeric(base) && (syntax.labels ?? WHOLE_NUMBER.test(given.trim())));
    const noted = object && !plain ? parseNotation({ oid, object }, given) : undefined;
    if (noted !== undefined) return noted;
    if (base === 'OCTET STRING' || base === 'Opaque' || base === 'BITS') return octetsFrom(given, instance, syntax);
    const text = (prefixOf(given) === base ? given.slice(given.indexOf(':') + 1) : given).trim();
    if (isNumeric(base)) return labelled(text, syntax) ?? Number(wholeFrom(text, syntax, object));
    if (base === 'Counter64') return wholeFrom(text, syntax);
    return base === 'IpAddress' ? addressFrom(text) : oidFrom(text, catalog);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.code, error.message, { object: instance.name });
  }
}

function labelled(text: string, { labels = {} }: Syntax): number | undefined {
  if (Object.hasOwn(labels, text)) return labels[text];
  // As `get` prints it, the label is followed by its number.
  return WHOLE_NUMBER.test(text) ? undefined : exactly(labels, text.replace(/\s*\(-?\d+\)$/, ''));
}

function wholeFrom(text: string, { labels }: Syntax, { units, notation }: Partial<MibObject> = {}): bigint {
  const [, sign, digits] = WHOLE_NUMBER.exec(text) ?? [];
  if (digits !== undefined) return sign === '-' ? -BigInt(digits) : BigInt(digits);
  const words = Object.keys(notation?.words ?? {}).join(', ');
  const expected = labels
    ? `one of ${Object.keys(labels).join(', ')}`
    : `a whole number${units ? ` (in ${units})` : ''}${words && ` or one of ${words}`}`;
  throw new InputError('bad-value', `"${text}" is not ${expected}`);
}

function octetsFrom(text: string, instance: Instance, syntax: Syntax): Uint8Array {
  if (text.startsWith('string:')) return toOctets(text.slice('string:'.length));
  if (text.startsWith('hex:')) return fromHex(text.slice('hex:'.length));
  if (/^0x/i.test(text) && !holdsText(instance)) return fromHex(text);
  return syntax.base === 'BITS' ? bitsFrom(text, syntax) : toOctets(text);
}

/** Bit 0 is the highest of the first octet (RFC 3417 8). */
function bitsFrom(text: string, syntax: Syntax): Uint8Array {
  const octets = new Uint8Array((Math.max(0, ...Object.values(syntax.labels ?? {})) >> 3) + 1);
  for (const name of text.split(/[\s,]+/).filter(Boolean)) {
    const bit = labelled(name, syntax);
    if (bit === undefined) throw new InputError('bad-value', `there is no bit named "${name}"`);
    octets[bit >> 3] |= 0x80 >> (bit & 7);
  }
  return octets;
}

function addressFrom(text: string): Uint8Array {
  const parts = text.split('.');
  if (parts.length === 4 && parts.every((part) => /^\d{1,3}$/.test(part) && Number(part) <= 255)) {
    return Uint8Array.from(parts, Number);
  }
  throw new InputError('bad-value', `"${text}" is not an IPv4 address`);
}

function oidFrom(text: string, catalog: Catalog): string {
  if (text === NULL_OID || isOid(text)) return text;
  const reference = catalog.resolve(text);
  return reference.definition?.kind === 'scalar' ? catalog.instance(text).oid : reference.oid;
}
