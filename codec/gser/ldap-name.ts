import { decodeString, encodeString } from '../asn1/contents/string.ts';
import { countItems, fault, type Context } from '../asn1/coding-state.ts';
import { fromHex, toHex } from '../text/hex.ts';

/** The value is text, or its BER. */
export interface Attribute {
  readonly oid: string;
  readonly value: string | Uint8Array;
}

export const DOMAIN_COMPONENT = '0.9.2342.19200300.100.1.25';

/** RFC 2253 2.3. */
const OIDS: ReadonlyMap<string, string> = new Map([
  ['CN', '2.5.4.3'],
  ['C', '2.5.4.6'],
  ['L', '2.5.4.7'],
  ['ST', '2.5.4.8'],
  ['STREET', '2.5.4.9'],
  ['O', '2.5.4.10'],
  ['OU', '2.5.4.11'],
  ['DC', DOMAIN_COMPONENT],
  ['UID', '0.9.2342.19200300.100.1.1'],
]);

export function keywordOf(oid: string): string | undefined {
  return [...OIDS].find(([, known]) => known === oid)?.[0];
}

/** The last relative name comes first (RFC 2253 2.1). */
export function formatName(name: readonly (readonly Attribute[])[]): string {
  const format = ({ oid, value }: Attribute): string =>
    `${keywordOf(oid) ?? oid}=${typeof value === 'string' ? escaped(value) : `#${toHex(value)}`}`;
  return name
    .map((attributes) => attributes.map(format).join('+'))
    .reverse()
    .join(',');
}

/** RFC 2253 2.4. */
function escaped(text: string): string {
  return text
    .replace(/[,+"\\<>;]|^[ #]| $/g, '\\$&')
    .replace(/\p{Cc}/gu, (control) => `\\${toHex(encodeString('UTF8String', control), '\\')}`);
}

/** RFC 2253 3, with the spaces, semicolons and `OID.` that its section 4 has a reader take. */
export function parseName(text: string, context: Context): Attribute[][] {
  const name: Attribute[][] = [];
  const head = / *(?:oid\.)?(\d[\d.]*|[a-z][a-z\d-]*) *= */iy;
  for (let separator = text === '' ? '' : ','; separator !== '';) {
    countItems(context, 1);
    const start = head.lastIndex;
    const type = head.exec(text)?.[1];
    if (type === undefined) throw fault('bad-encoding', `expected TYPE=VALUE at character ${start + 1} of the name`);
    const end = endOfValue(text, head.lastIndex);
    if (separator !== '+') name.push([]);
    name[name.length - 1].push({ oid: oidOf(type), value: parseValue(text.slice(head.lastIndex, end)) });
    separator = text.charAt(end);
    head.lastIndex = end + 1;
  }
  return name.reverse();
}

function oidOf(type: string): string {
  const oid = /^\d/.test(type) ? type : OIDS.get(type.toUpperCase());
  if (oid === undefined) throw fault('unsupported', `give the attribute ${type.slice(0, 40)} by its OID`);
  return oid;
}

function endOfValue(text: string, start: number): number {
  let quoted = false;
  for (let at = start; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === '"') quoted = !quoted;
    else if (!quoted && ',;+'.includes(text[at])) return at;
  }
  if (quoted) throw fault('bad-encoding', 'a quote in the name is never closed');
  return text.length;
}

function parseValue(padded: string): string | Uint8Array {
  const text = withoutPadding(padded);
  if (text.startsWith('#')) {
    if (!/^#[\da-f]+$/i.test(text) || text.length % 2 === 0) {
      throw fault('bad-encoding', 'expected pairs of hexadecimal digits after "#" in the name');
    }
    return fromHex(text.slice(1));
  }
  return unescaped(text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1) : text);
}

/** A space at the end counts only after an odd number of backslashes. */
function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  let backslashes = 0;
  while (text[end - 1 - backslashes] === '\\') backslashes++;
  return text.slice(0, end + (backslashes % 2));
}

/** An escape stands for one octet of UTF-8, so the text is worked on as octets, in place. */
function unescaped(text: string): string {
  const octets = encodeString('UTF8String', text);
  let length = 0;
  for (let at = 0; at < octets.length; at++) {
    if (octets[at] !== 0x5c) {
      octets[length++] = octets[at];
      continue;
    }
    const next = /^(?:[\da-f]{2}|[ ,=+<>#;\\"])/i.exec(String.fromCharCode(...octets.subarray(at + 1, at + 3)))?.[0];
    if (next === undefined) throw fault('bad-encoding', 'a backslash in the name escapes nothing');
    octets[length++] = next.length === 2 ? parseInt(next, 16) : next.charCodeAt(0);
    at += next.length;
  }
  return decodeString('UTF8String', octets, 0, length);
}
