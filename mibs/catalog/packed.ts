import type { MibObject, Oid } from '../model.ts';
import { fromRecord, toRecord } from '../registry/records.ts';
import type { MibDefinition } from '../smi/model.ts';

// The built-in modules are one string with a line for each definition, as a string costs almost nothing to load.
// A line is unpacked only when its definition is asked for.

/** A definition that may not be unpacked yet. */
export interface Listing {
  readonly name: string;
  readonly module: string;
  readonly oid: Oid;
  definition(): MibDefinition;
}

interface Details extends Pick<MibDefinition, 'kind' | 'index'> {
  readonly object?: Omit<MibObject, 'name' | 'module' | 'oid' | 'defval'>;
  readonly defval?: string | number;
}

export function pack({ name, module, oid, kind, index, object }: MibDefinition): string {
  const details = {
    kind,
    index,
    object: object && { ...object, name: undefined, module: undefined, oid: undefined, defval: undefined },
    defval: object?.defval === undefined ? undefined : toRecord(object.defval),
  };
  return [name, module, oid, JSON.stringify(details)].join('\t');
}

export function listingOf(line: string): Listing {
  const [name, module, oid, details] = line.split('\t');
  let definition: MibDefinition | undefined;
  return { name, module, oid, definition: () => (definition ??= unpack({ name, module, oid }, details)) };
}

function unpack(head: Omit<Listing, 'definition'>, details: string): MibDefinition {
  const { object: rest, defval, ...definition } = JSON.parse(details) as Details;
  if (!rest) return { ...head, ...definition };
  const object = { ...head, ...rest };
  return {
    ...head,
    ...definition,
    object: { ...object, defval: defval === undefined ? defval : fromRecord(object, defval) },
  };
}
