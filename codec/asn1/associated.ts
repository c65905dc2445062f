import * as asn1 from './builder.ts';
import type { Component, Constraint, SequenceType, Type } from './model.ts';
import { universal } from './tags.ts';
import { isFields, type Fields, type Value } from './values.ts';

/** EXTERNAL, with the components that BER, PER and OER send (X.690 8.18.1, X.691 29.1). */
export function externalType(any: Type = asn1.any()): SequenceType {
  const encoding = asn1.choice({
    'single-ASN1-type': asn1.explicit(0, any),
    'octet-aligned': asn1.implicit(1, asn1.octetString()),
    arbitrary: asn1.implicit(2, asn1.bitString()),
  });
  const components: Component[] = [
    { name: 'direct-reference', type: asn1.objectIdentifier(), optional: true },
    { name: 'indirect-reference', type: asn1.integer(), optional: true },
    { name: 'data-value-descriptor', type: asn1.string('ObjectDescriptor'), optional: true },
    { name: 'encoding', type: encoding, optional: false },
  ];
  return { kind: 'sequence', tags: universal(8), components, extensible: false, associated: 'EXTERNAL' };
}

/** EMBEDDED PDV (X.680 36.5) or CHARACTER STRING (44.5), less the descriptor, which is always absent. */
export function embeddedType(associated: 'EMBEDDED PDV' | 'CHARACTER STRING'): SequenceType {
  const [oid, integer] = [asn1.objectIdentifier(), asn1.integer()];
  const identification = asn1.choice({
    syntaxes: asn1.sequence({ abstract: oid, transfer: oid }),
    syntax: oid,
    'presentation-context-id': integer,
    'context-negotiation': asn1.sequence({ 'presentation-context-id': integer, 'transfer-syntax': oid }),
    'transfer-syntax': oid,
    fixed: asn1.nullType(),
  });
  const pdv = associated === 'EMBEDDED PDV';
  const components: Component[] = [
    { name: 'identification', type: asn1.explicit(0, identification), optional: false },
    { name: pdv ? 'data-value' : 'string-value', type: asn1.implicit(2, asn1.octetString()), optional: false },
  ];
  return { kind: 'sequence', tags: universal(pdv ? 11 : 29), components, extensible: false, associated };
}

/** EXTERNAL, EMBEDDED PDV or CHARACTER STRING as values and constraints see it, descriptor and all (X.680 37.5). */
export function abstractType(associated: 'EXTERNAL' | 'EMBEDDED PDV' | 'CHARACTER STRING'): SequenceType {
  const type = embeddedType(associated === 'EXTERNAL' ? 'EMBEDDED PDV' : associated);
  const descriptor = { name: 'data-value-descriptor', type: asn1.string('ObjectDescriptor'), optional: true };
  return { ...type, components: type.components.toSpliced(1, 0, descriptor) };
}

/** The value of an EXTERNAL in those terms (X.690 8.18.2). A data value of known type has no octets to show. */
export function abstractExternal(sent: Fields): Fields {
  const { 'direct-reference': syntax, 'indirect-reference': context, encoding } = sent;
  const negotiation = { 'presentation-context-id': context, 'transfer-syntax': syntax };
  const [data] = Object.values(encoding as Fields);
  return {
    identification:
      context === undefined
        ? { syntax }
        : syntax === undefined
          ? { 'presentation-context-id': context }
          : { 'context-negotiation': negotiation },
    'data-value-descriptor': sent['data-value-descriptor'],
    'data-value': isFields(data) ? (data.encoded ?? data.bytes) : data instanceof Uint8Array ? data : undefined,
  };
}

/**
 * The one identification that a constraint leaves to an EMBEDDED PDV or CHARACTER STRING. PER and OER then send only
 * the second component (X.691 28.1, X.696 25.1).
 */
export function predefinedIdentification(type: Type): Value | undefined {
  if (!('associated' in type) || (type.associated !== 'EMBEDDED PDV' && type.associated !== 'CHARACTER STRING')) {
    return undefined;
  }
  for (const constraint of type.constraints ?? []) {
    const inner = partOf(constraint, 'identification')?.constraint;
    if (!inner) continue;
    if (inner.kind === 'value') return inner.value;
    if (partOf(inner, 'fixed')?.presence === 'PRESENT') return { fixed: null };
    const syntaxes = partOf(inner, 'syntaxes')?.constraint;
    if (syntaxes?.kind === 'value') return { syntaxes: syntaxes.value };
    if (inner.kind === 'components' && inner.of.filter((part) => part.presence === 'ABSENT').length === 5) {
      if (partOf(inner, 'fixed')?.presence !== 'ABSENT') return { fixed: null };
    }
  }
  return undefined;
}

function partOf(constraint: Constraint, name: string): { presence?: string; constraint?: Constraint } | undefined {
  return constraint.kind === 'components' ? constraint.of.find((part) => part.name === name) : undefined;
}
