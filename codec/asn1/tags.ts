import type { Alternative, Member, StringKind, Tag, TimeKind, Type } from './model.ts';
import { fault } from './coding-state.ts';

/** X.680 8.6, table 1. */
export const STRING_TAGS: Readonly<Record<StringKind, number>> = {
  ObjectDescriptor: 7,
  UTF8String: 12,
  NumericString: 18,
  PrintableString: 19,
  TeletexString: 20,
  VideotexString: 21,
  IA5String: 22,
  GraphicString: 25,
  VisibleString: 26,
  GeneralString: 27,
  UniversalString: 28,
  BMPString: 30,
  'OID-IRI': 35,
  'RELATIVE-OID-IRI': 36,
};

export const TIME_TAGS: Readonly<Record<TimeKind, number>> = {
  UTCTime: 23,
  GeneralizedTime: 24,
  DATE: 31,
  'TIME-OF-DAY': 32,
  'DATE-TIME': 33,
};

export const TAG_CLASSES = ['UNIVERSAL', 'APPLICATION', 'CONTEXT', 'PRIVATE'] as const;

export const MAX_TAG_NUMBER = 2 ** 28 - 1;

const MAX_UNTAGGED_CHOICES = 100;

export function universal(number: number): Tag[] {
  return [{ tagClass: 0, number }];
}

/** An implicit tag on an untagged CHOICE or open type has nothing to replace, so it is explicit (X.680 31.2.7). */
export function withTag<T extends Type>(type: T, tag: Tag, explicit: boolean): T {
  return { ...type, tags: [tag, ...(explicit ? type.tags : type.tags.slice(1))] };
}

/** One number for a tag, which sorts in the canonical order of X.680 8.6. */
export function tagKey({ tagClass, number }: Tag): number {
  return (tagClass << 28) | number;
}

export function describeTag({ tagClass, number }: Tag): string {
  return tagClass === 2 ? `[${number}]` : `[${TAG_CLASSES[tagClass]} ${number}]`;
}

/** The tags that a value can begin with: several for an untagged CHOICE, none for an untagged open type. */
export function outermostTags(type: Type, rootOnly = false, met = new Set<object>()): Tag[] {
  if (type.tags.length > 0 || type.kind !== 'choice') return type.tags.slice(0, 1);
  const { alternatives } = type;
  if (met.has(alternatives)) throw fault('bad-schema', 'a CHOICE is reached twice with no tag between');
  if (met.add(alternatives).size > MAX_UNTAGGED_CHOICES) {
    throw fault('limit', `more untagged CHOICE types in one another than the limit of ${MAX_UNTAGGED_CHOICES}`);
  }
  return alternatives
    .filter(({ addition }) => !rootOnly || addition === undefined)
    .flatMap((alternative) => outermostTags(alternative.type, rootOnly, met));
}

/** Members by the `tagKey` of each tag that they can begin with. Refuses a clash (X.680 27.3, 29.3). */
export function membersByTag<M extends Member>(members: readonly M[]): Map<number, M> {
  const found = new Map<number, M>();
  for (const member of members) {
    const tags = outermostTags(member.type);
    if (tags.length === 0) throw fault('bad-schema', `${member.name} is an open type and needs a tag here`);
    for (const tag of tags) {
      const other = found.get(tagKey(tag));
      if (other) throw fault('bad-schema', `${other.name} and ${member.name} both have the tag ${describeTag(tag)}`);
      found.set(tagKey(tag), member);
    }
  }
  return found;
}

/** Sorted by tag, an untagged CHOICE by the smallest of its root (X.691 21, X.696 18.2). */
export function canonicalOrder<M extends Alternative>(members: readonly M[]): M[] {
  membersByTag(members);
  const keyed = members.map((member) => ({ member, key: Math.min(...outermostTags(member.type, true).map(tagKey)) }));
  return keyed.sort((a, b) => a.key - b.key).map(({ member }) => member);
}

/** The keywords of the built-in type beneath: `OCTET STRING`, `SEQUENCE OF`, `IA5String`. */
export function builtinName(type: Type): string {
  switch (type.kind) {
    case 'oid':
      return type.relative ? 'RELATIVE-OID' : 'OBJECT IDENTIFIER';
    case 'string':
      return type.stringKind;
    case 'time':
      return type.timeKind;
    case 'containing':
      return builtinName(type.carrier);
    case 'open':
      return 'ANY';
    default:
      return ('associated' in type && type.associated) || type.kind.toUpperCase().replace('-', ' ');
  }
}
