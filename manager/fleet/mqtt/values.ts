import QuickLRU from 'quick-lru';
import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import { labelOf } from '../../../mibs/syntax.ts';
import type { Values } from '../model.ts';

const REMEMBERED = 4096;

/** The pieces of JSON that are the same wherever one object appears. Those for `units` and `labels` begin with a comma. */
interface Pieces {
  readonly units: string;
  readonly labels: ReadonlyMap<unknown, string> | undefined;
}

/** Writes the part of a message that tells of a device's values. A large fleet makes thousands a second. */
export class ValuesWriter {
  readonly #catalog: Catalog;
  readonly #pieces = new QuickLRU<string, Pieces>({ maxSize: REMEMBERED });

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  /** The members `values`, `units` and `labels`, without braces round them. */
  members(values: Values): string {
    let units = '';
    let labels = '';
    for (const name in values) {
      const pieces = this.#pieces.get(name) ?? this.#learn(name);
      units += pieces.units;
      if (pieces.labels) labels += pieces.labels.get(values[name]) ?? '';
    }
    return `"values":${JSON.stringify(values)},"units":{${units.slice(1)}},"labels":{${labels.slice(1)}}`;
  }

  #learn(name: string): Pieces {
    const { object } = this.#catalog.instance(name);
    const member = (text: string | undefined): string =>
      text ? `,${JSON.stringify(name)}:${JSON.stringify(text)}` : '';
    const syntax = object?.syntax;
    const labels =
      syntax?.labels && new Map(Object.values(syntax.labels).map((value) => [value, member(labelOf(syntax, value))]));
    const pieces = { units: member(object?.units), labels };
    this.#pieces.set(name, pieces);
    return pieces;
  }
}
