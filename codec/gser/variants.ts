import type { Member, Type } from '../asn1/model.ts';
import { fault } from '../asn1/coding-state.ts';
import { printing, type TextCoder } from '../asn1/text/context.ts';
import { placed } from '../asn1/text/cursor.ts';
import { textRule } from '../asn1/text/rule.ts';
import { quote, unquote } from '../asn1/text/strings.ts';
import type { Fields, Value } from '../asn1/values.ts';
import { fromAttribute, toAttribute } from './attributes.ts';
import { formatName, parseName, type Attribute } from './ldap-name.ts';

/** RDNSequence and the other names that X.501 has for it. */
const FULL_NAMES = ['RDNSequence', 'DistinguishedName', 'LocalName'];

/** The types that RFC 3641 3.20 writes as one string. A namesake of another shape, as in LDAP, is an ordinary type. */
export function variantCoder(type: Type): TextCoder | undefined {
  if (type.name === 'ORAddress') throw fault('unsupported', 'the special GSER encoding of ORAddress is not supported');
  const full = type.kind === 'sequence-of' && FULL_NAMES.includes(type.name ?? '');
  if (!full && type.name !== 'RelativeDistinguishedName') return undefined;
  const relative = full ? type.item.type : type;
  const pair = relative.kind === 'set-of' ? relative.item.type : undefined;
  if (pair?.kind !== 'sequence' || pair.components[0]?.type.kind !== 'oid') return undefined;
  if (pair.components.length < 2) return undefined;
  return nameCoder(type, full, pair.components);
}

function nameCoder(type: Type, full: boolean, [id, held, ...others]: readonly Member[]): TextCoder {
  // The parts of a name have no coders of their own here, so value notation checks them against their types.
  const notation = textRule('asn1').compile(type);
  const attributeOf = (pair: Fields): Attribute => {
    const extra = others.find(({ name }) => pair[name] !== undefined);
    if (extra) throw fault('unsupported', `a name in GSER has no place for ${extra.name}`);
    return toAttribute(pair[id.name] as string, held.type, pair[held.name] as Value);
  };
  const pairOf = (attribute: Attribute): Fields => ({
    [id.name]: attribute.oid,
    [held.name]: fromAttribute(attribute, held.type),
  });
  return {
    write: printing((value) => {
      notation.encode(value);
      const name = (full ? value : [value]) as Fields[][];
      if (name.some((pairs) => pairs.length === 0)) throw fault('bad-value', 'a relative name needs an attribute');
      return quote(formatName(name.map((pairs) => pairs.map(attributeOf))));
    }),
    read: (reader) =>
      placed({ source: reader.source, ...reader.token }, () => {
        const text = unquote(reader.take('string', 'a name in quotes'));
        const name = parseName(text, reader).map((attributes) => attributes.map(pairOf));
        if (!full && name.length !== 1) throw fault('bad-encoding', `expected one relative name, not ${name.length}`);
        const value = full ? name : name[0];
        notation.encode(value);
        return value;
      }),
  };
}
