import { decodeString, encodeString } from '../asn1/contents/string.ts';
import type { Member, StringKind, Type } from '../asn1/model.ts';
import { octetsFor } from '../asn1/open.ts';
import { fault } from '../asn1/coding-state.ts';
import type { Encoded, Fields, Value } from '../asn1/values.ts';
import { DOMAIN_COMPONENT, keywordOf, type Attribute } from './ldap-name.ts';

interface KindedText {
  readonly kind: StringKind;
  readonly text: string;
}

const TAGS: ReadonlyMap<StringKind, number> = new Map([
  ['UTF8String', 12],
  ['NumericString', 18],
  ['PrintableString', 19],
  ['TeletexString', 20],
  ['IA5String', 22],
  ['VisibleString', 26],
  ['UniversalString', 28],
  ['BMPString', 30],
]);

/** Text for the attributes that have a keyword, and BER for the rest (RFC 2253 2.4). */
export function toAttribute(oid: string, type: Type, value: Value): Attribute {
  const held = heldBy(type, value);
  const string = held instanceof Uint8Array ? stringIn(held) : held;
  if (string && keywordOf(oid)) return { oid, value: string.text };
  return { oid, value: held instanceof Uint8Array ? held : berOf(held) };
}

function heldBy(type: Type, value: Value): KindedText | Uint8Array {
  if (type.kind === 'string') return { kind: type.stringKind, text: value as string };
  if (type.kind !== 'open' && type.kind !== 'choice') return refuse(type);
  const fields = value as Fields;
  if (type.kind === 'open' && fields.encoded instanceof Uint8Array) return octetsFor('ber', value as Encoded);
  const [name] = Object.keys(fields);
  const members: readonly Member[] = type.kind === 'open' ? type.rows : type.alternatives;
  const inner = members.find((member) => member.name === name)?.type;
  return heldBy(
    inner ?? (type.kind === 'open' ? type.lookUp?.(name) : undefined) ?? refuse(type),
    fields[name] as Value,
  );
}

export function fromAttribute(attribute: Attribute, type: Type): Value {
  const { oid, value } = attribute;
  const row = type.kind === 'open' ? type.rows.find(({ keys }) => keys[0] === oid) : undefined;
  if (row) return { [row.name]: fromAttribute(attribute, row.type) };
  if (type.kind === 'open') {
    return { encoded: typeof value === 'string' ? berOf(withKind(oid, value)) : value, rule: 'ber' };
  }
  const string = typeof value === 'string' ? withKind(oid, value) : stringIn(value);
  if (type.kind !== 'string' && type.kind !== 'choice') return refuse(type);
  if (!string) throw fault('bad-encoding', `the value of the attribute ${oid} is not the BER of a string`);
  if (type.kind === 'string') return string.text;
  const ofKind = (kind: StringKind): Member | undefined =>
    type.alternatives.find(({ type: inner }) => inner.kind === 'string' && inner.stringKind === kind);
  return { [(ofKind(string.kind) ?? ofKind('UTF8String') ?? refuse(type)).name]: string.text };
}

/** As RFC 3641 3.3 chooses for a DirectoryString. */
function withKind(oid: string, text: string): KindedText {
  if (oid === DOMAIN_COMPONENT && /^\p{ASCII}*$/u.test(text)) return { kind: 'IA5String', text };
  return { kind: /^[A-Za-z\d '()+,./:=?-]*$/.test(text) ? 'PrintableString' : 'UTF8String', text };
}

/** A primitive string is all the BER that is needed here, so that rule is not loaded. */
function berOf({ kind, text }: KindedText): Uint8Array {
  const tag = TAGS.get(kind);
  if (tag === undefined) throw fault('unsupported', `a name in GSER cannot hold a ${kind} here`);
  const contents = encodeString(kind, text);
  const length: number[] = [];
  for (let rest = contents.length; rest > 0; rest >>>= 8) length.unshift(rest & 255);
  const header = contents.length < 128 ? [tag, contents.length] : [tag, 128 + length.length, ...length];
  const octets = new Uint8Array(header.length + contents.length);
  octets.set(header);
  octets.set(contents, header.length);
  return octets;
}

function stringIn(ber: Uint8Array): KindedText | undefined {
  const kind = [...TAGS].find(([, tag]) => tag === ber[0])?.[0];
  const start = ber[1] < 128 ? 2 : ber[1] - 126;
  const length = ber[1] < 128 ? ber[1] : ber.subarray(2, start).reduce((sum, octet) => sum * 256 + octet, 0);
  return kind && start + length === ber.length ? { kind, text: decodeString(kind, ber, start, ber.length) } : undefined;
}

function refuse({ name, kind }: Type): never {
  throw fault('unsupported', `a name in GSER cannot hold this value of ${name ?? kind}, only a string`);
}
