import type { EnumeratedType, Member, Type } from '../asn1/model.ts';
import { fault } from '../asn1/coding-state.ts';
import { builtinName } from '../asn1/tags.ts';

// The encoding instructions of X.697 14 to 19.

type Category = 'ARRAY' | 'BASE64' | 'NAME' | 'OBJECT' | 'TEXT' | 'UNWRAPPED';

const TARGETS: Readonly<Record<Exclude<Category, 'NAME'>, string>> = {
  ARRAY: 'SEQUENCE',
  BASE64: 'OCTET STRING',
  OBJECT: 'SET OF',
  TEXT: 'ENUMERATED',
  UNWRAPPED: 'CHOICE',
};

const capitalized = (name: string): string => name[0].toUpperCase() + name.slice(1);
const camelCased = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/** X.697 16.1.5. */
const CASE_CHANGES = new Map<string, (name: string) => string>([
  ['CAPITALIZED', capitalized],
  ['UPPERCASED', (name) => name.toUpperCase()],
  ['UPPERCAMELCASED', (name) => capitalized(camelCased(name))],
  ['LOWERCASED', (name) => name.toLowerCase()],
  ['LOWERCAMELCASED', camelCased],
]);

export function refuse(category: string, reason: string): never {
  throw fault('bad-schema', `the JER instruction ${category} ${reason}`);
}

/** The words after the keyword, if the type has this instruction. */
export function instruction(type: Type, category: Category): readonly string[] | undefined {
  return type.jer?.find(([keyword]) => keyword === category)?.slice(1);
}

export function checkTargets(type: Type): void {
  for (const [keyword] of type.jer ?? []) {
    if (keyword === 'NAME') continue;
    if (!Object.hasOwn(TARGETS, keyword)) refuse(keyword, 'is not known');
    const target = TARGETS[keyword as keyof typeof TARGETS];
    if (builtinName(type) !== target) refuse(keyword, `applies to ${target}, not to ${builtinName(type)}`);
  }
}

/** The names that components or alternatives have in JSON (X.697 16). */
export function memberNames(members: readonly Member[]): string[] {
  const names = members.map(({ name, type }) => {
    const words = instruction(type, 'NAME');
    return words ? changed('NAME', name, words) : name;
  });
  return distinct('NAME', names);
}

/** The strings of the items of an enumeration (X.697 18). */
export function itemTexts(type: EnumeratedType): string[] {
  const words = instruction(type, 'TEXT')?.filter((word) => word !== ',') ?? [];
  const changes = new Map<string, readonly string[]>();
  for (let at = 0; at < words.length; at += 3) {
    const subject = words[at];
    if (subject !== 'ALL' && !type.items.some(({ name }) => name === subject))
      refuse('TEXT', `names no item ${subject}`);
    if (changes.has(subject)) refuse('TEXT', `changes ${subject} twice`);
    changes.set(subject, words.slice(at + 1, at + 3));
  }
  const texts = type.items.map(({ name }) => {
    const change = changes.get(name) ?? changes.get('ALL');
    return change ? changed('TEXT', name, change) : name;
  });
  return distinct('TEXT', texts);
}

function changed(category: Category, name: string, [as, target = '']: readonly string[]): string {
  if (as === 'AS' && target.startsWith('"')) return target.slice(1, -1).replaceAll('""', '"');
  const change = as === 'AS' ? CASE_CHANGES.get(target) : undefined;
  return change
    ? change(name)
    : refuse(category, `needs AS and a string or one of ${[...CASE_CHANGES.keys()].join(', ')}`);
}

function distinct(category: Category, names: string[]): string[] {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) refuse(category, `gives two members the name ${JSON.stringify(name)}`);
    seen.add(name);
  }
  return names;
}
