import { InputError } from '../errors.ts';
import { type Name, XML_NAMESPACE } from './infoset.ts';

/** 7.2.18. */
export const MAX_ENTRIES = 2 ** 20;
/** The indexes of the first alphabet and algorithm that are not built in, and the last of either (7.2.19, 7.2.20). */
export const [FIRST_ALPHABET, FIRST_ALGORITHM, LAST_ENCODING] = [16, 32, 256];

/** The tables of strings in an initial vocabulary, in their order there (C.2.5.3, C.2.5.4). */
export const IDENTIFYING = [
  'alphabets',
  'algorithms',
  'prefixes',
  'namespaces',
  'localNames',
  'otherNames',
  'otherUris',
] as const;
export const NON_IDENTIFYING = ['attributeValues', 'characterChunks', 'otherStrings'] as const;
export const NAMES = ['elementNames', 'attributeNames'] as const;

export type StringTable = (typeof IDENTIFYING)[number] | (typeof NON_IDENTIFYING)[number];
export type NameTable = (typeof NAMES)[number];

/** The vocabulary tables (clause 8). The entry with index 1 comes first. */
export type Tables = Record<StringTable, string[]> & Record<NameTable, Name[]>;

/** Tables that both ends hold beforehand, so that a document need only name them (7.2.13). */
export interface Vocabulary {
  readonly uri: string;
}

const tablesOf = new WeakMap<Vocabulary, Tables>();

export function defineVocabulary(uri: string, tables: Tables): Vocabulary {
  const vocabulary = Object.freeze({ uri });
  tablesOf.set(vocabulary, tables);
  return vocabulary;
}

/** Tables for one document: the built-in entries, or a copy of an external vocabulary. */
export function startTables(vocabulary?: Vocabulary): Tables {
  const tables = vocabulary && tablesOf.get(vocabulary);
  if (vocabulary && !tables) throw new InputError('bad-option', 'a vocabulary must come from createVocabulary');
  const builtIn: Partial<Tables> = tables ?? { prefixes: ['xml'], namespaces: [XML_NAMESPACE] };
  const entries = [...IDENTIFYING, ...NON_IDENTIFYING, ...NAMES].map((table) => [table, [...(builtIn[table] ?? [])]]);
  return Object.fromEntries(entries) as Tables;
}
