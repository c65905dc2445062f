import type { MibObject, Oid } from '../model.ts';
import { fromRecord, toRecord } from '../registry/records.ts';
import type { MibDefinition } from '../smi/model.ts';

/**
 * Definitions as two strings, which cost almost nothing to load. `names` has `;name module oid start end` for each,
 * and the numbers mark its JSON in `details`, where what repeats is written once.
 */
export interface Packed {
  readonly names: string;
  readonly details: string;
}

interface Details extends Pick<MibDefinition, 'kind' | 'index'> {
  readonly object?: Omit<MibObject, 'name' | 'module' | 'oid' | 'defval'>;
  readonly defval?: string | number;
}

/** A command looks up a few names, for which a search of the string is quicker than indexing all of it. */
const SEARCHES_BEFORE_INDEXING = 64;

export function pack(definitions: readonly MibDefinition[]): Packed {
  const starts = new Map<string, number>();
  let details = '';
  const entries = definitions.map((definition) => {
    const json = detailsOf(definition);
    const start = starts.get(json) ?? details.length;
    if (!starts.has(json)) details += json;
    starts.set(json, start);
    return `;${[definition.name, definition.module, definition.oid, start, start + json.length].join(' ')}`;
  });
  return { names: `${entries.join('')};`, details };
}

function detailsOf({ kind, index, object }: MibDefinition): string {
  return JSON.stringify({
    kind,
    index,
    object: object && { ...object, name: undefined, module: undefined, oid: undefined, defval: undefined },
    defval: object?.defval === undefined ? undefined : toRecord(object.defval),
  });
}

/** Unpacks a definition only when it is asked for. No name or OID may occur twice. */
export class PackedTable {
  readonly #packed: Packed;
  readonly #unpacked = new Map<string, MibDefinition>();
  #byKey: Map<string, MibDefinition> | undefined;
  #searches = 0;

  constructor(packed: Packed) {
    this.#packed = packed;
  }

  named(name: string): MibDefinition | undefined {
    const found = this.#find(name, `;${name} `);
    return found?.name === name ? found : undefined;
  }

  at(oid: Oid): MibDefinition | undefined {
    const found = this.#find(oid, ` ${oid} `);
    return found?.oid === oid ? found : undefined;
  }

  all(): MibDefinition[] {
    return this.#packed.names.split(';').flatMap((entry) => (entry ? this.#unpack(entry) : []));
  }

  #find(key: string, pattern: string): MibDefinition | undefined {
    if (++this.#searches > SEARCHES_BEFORE_INDEXING) {
      this.#byKey ??= new Map(this.all().flatMap((each) => [each.name, each.oid].map((text) => [text, each] as const)));
      return this.#byKey.get(key);
    }
    const { names } = this.#packed;
    const at = names.indexOf(pattern);
    return at < 0 ? undefined : this.#unpack(names.slice(names.lastIndexOf(';', at) + 1, names.indexOf(';', at + 1)));
  }

  #unpack(entry: string): MibDefinition {
    let definition = this.#unpacked.get(entry);
    if (!definition) {
      const [name, module, oid, start, end] = entry.split(' ');
      const details = JSON.parse(this.#packed.details.slice(Number(start), Number(end))) as Details;
      this.#unpacked.set(entry, (definition = definitionOf({ name, module, oid }, details)));
    }
    return definition;
  }
}

function definitionOf(head: Pick<MibDefinition, 'name' | 'module' | 'oid'>, details: Details): MibDefinition {
  const { object: rest, defval, ...definition } = details;
  if (!rest) return { ...head, ...definition };
  const object = { ...head, ...rest };
  return {
    ...head,
    ...definition,
    object: { ...object, defval: defval === undefined ? defval : fromRecord(object, defval) },
  };
}
