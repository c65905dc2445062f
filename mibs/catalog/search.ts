import { compareOids, isUnder } from '../oid.ts';
import type { Catalog } from './catalog.ts';

export interface Found {
  readonly name: string;
  readonly oid: string;
  readonly kind: string;
  readonly units?: string;
  /** The first sentence of its description. */
  readonly summary: string;
}

const MAX_SUMMARY = 100;

/** Definitions that have every word, or that lie under a numeric OID. Those with more of the words in their names come first. */
export async function search(catalog: Catalog, query: string): Promise<Found[]> {
  const words = query
    .toLowerCase()
    .split(/[\s*]+/)
    .filter(Boolean);
  const ranked: [rank: number, found: Found][] = [];
  for (const definition of catalog.definitions()) {
    const { name, oid, kind, object } = definition;
    const description = ((await catalog.describe(definition)) ?? '').replace(/\s+/g, ' ');
    const rest = `${description} ${Object.keys(object?.syntax.labels ?? {}).join(' ')}`
      .replace(/<Role> \w+|<\w+>/g, '')
      .toLowerCase();
    const elsewhere = words.filter(
      (word) => !name.toLowerCase().includes(word) && !isUnder(oid, word.replace(/^\./, '')),
    );
    if (kind === 'row' || !elsewhere.every((word) => rest.includes(word))) continue;
    ranked.push([elsewhere.length, { name, oid, kind, units: object?.units, summary: summaryOf(description) }]);
  }
  return ranked.sort(([a, x], [b, y]) => a - b || compareOids(x.oid, y.oid)).map(([, found]) => found);
}

function summaryOf(description: string): string {
  const [sentence] = description
    .replace(/^ ?<Definition>/, '')
    .trim()
    .split(/(?<=\.) | ?</, 1);
  return sentence.length > MAX_SUMMARY ? `${sentence.slice(0, MAX_SUMMARY - 1)}…` : sentence;
}
