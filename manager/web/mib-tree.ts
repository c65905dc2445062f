import { HttpError } from '../../host/http.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import type { Oid, Syntax } from '../../mibs/model.ts';
import { compareOids, isUnder } from '../../mibs/oid.ts';
import type { MibDefinition } from '../../mibs/smi/model.ts';
import { describeRanges } from '../../mibs/syntax.ts';
import { INTERNET } from '../client/snmp.ts';
import { holdsSecret } from '../fleet/commands.ts';
import type { MibEntry, MibNode } from '../api/shapes.ts';

const MAX_MATCHES = 50;
const ROOT: MibEntry = { name: 'internet', oid: INTERNET, kind: 'node' };

export function refuseSecret(oid: Oid): void {
  if (holdsSecret(oid)) throw new HttpError(403, 'secret', 'community names and keys are not shown here');
}

/** The names that a catalog knows, as a tree without the nodes that hold secrets. */
export class MibTree {
  readonly #catalog: Catalog;
  readonly #entries: MibEntry[];

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
    this.#entries = catalog
      .definitions()
      .filter(({ oid }) => isUnder(oid, INTERNET) && oid !== INTERNET && !holdsSecret(oid))
      .sort((a, b) => compareOids(a.oid, b.oid))
      .map(({ name, oid, kind }) => ({ name, oid, kind }));
  }

  /** Names that hold all of the words. */
  search(text: string): MibEntry[] {
    const words = text.toLowerCase().split(/\s+/, 8);
    const matches = this.#entries.filter(({ name }) => words.every((word) => name.toLowerCase().includes(word)));
    return matches.sort((a, b) => a.name.length - b.name.length).slice(0, MAX_MATCHES);
  }

  async node(text: string): Promise<MibNode> {
    const { name, oid, definition, object } = this.#catalog.resolve(text);
    refuseSecret(oid);
    const own: MibDefinition | undefined = object || definition?.oid === oid ? definition : undefined;
    return {
      name: oid === ROOT.oid ? ROOT.name : name,
      oid,
      kind: own?.kind ?? 'node',
      // The lines that start with a tag are for programs.
      description: own && (await this.#catalog.describe(own))?.replace(/^\s*<(Role|Unit)>.*$/gm, '').trim(),
      syntax: object && describeSyntax(object.syntax),
      access: object?.access,
      units: object?.units,
      parents: [ROOT, ...this.#entries].filter((entry) => entry.oid !== oid && isUnder(oid, entry.oid)),
      children: this.#childrenOf(oid),
    };
  }

  #childrenOf(oid: Oid): MibEntry[] {
    const children: MibEntry[] = [];
    for (const entry of this.#entries) {
      const last = children.at(-1);
      if (entry.oid !== oid && isUnder(entry.oid, oid) && !(last && isUnder(entry.oid, last.oid))) children.push(entry);
    }
    // A table's only child is its row, and what people look for is the columns.
    return children.length === 1 && children[0].kind === 'row' ? this.#childrenOf(children[0].oid) : children;
  }
}

function describeSyntax({ base, convention, ranges, sizes, labels }: Syntax): string {
  const type = convention ?? base;
  const named = Object.entries(labels ?? {}).map(([label, number]) => `${label}(${number})`);
  if (named.length > 0) return `${type} { ${named.join(', ')} }`;
  if (sizes) return `${type} (SIZE (${describeRanges(sizes)}))`;
  return ranges ? `${type} (${describeRanges(ranges)})` : type;
}
