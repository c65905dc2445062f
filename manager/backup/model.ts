import type { Place } from '../../codec/errors.ts';
import type { Index, MibObject, MibValue, Oid } from '../../mibs/model.ts';
import { arcsOf, compareArcs } from '../../mibs/oid.ts';
import type { Instance } from '../client/objects.ts';

/** One value of a configuration. */
export interface Setting extends Instance {
  readonly object: MibObject;
  readonly value: MibValue;
  /** Where it stands, if it came from a file. */
  readonly place?: Place;
}

export interface Backup {
  /** A kind such as `signal`; several joined by `+`; or `other`. */
  readonly kind: string;
  /** The device's sysDescr, as a note for people. */
  readonly description?: string;
  readonly settings: readonly Setting[];
  /** Where the file that it came from may not say what its author meant. */
  readonly warnings?: readonly string[];
}

export function indexOf({ oid, object }: Setting): Index {
  return arcsOf(oid.slice(object.oid.length + 1));
}

/** The entry of a column's table, or the group of a scalar. */
export function parentOf({ oid }: { readonly oid: Oid }): Oid {
  return oid.slice(0, oid.lastIndexOf('.'));
}

/** Equal for the cells of one row. */
export function rowOf(setting: Setting): string {
  return `${parentOf(setting.object)} ${indexOf(setting).join('.')}`;
}

/** In the order of the MIB, but a table goes row by row, as people think of it. */
export function inRowOrder<T extends Setting>(settings: readonly T[]): T[] {
  const keyOf = (setting: Setting): number[] => {
    const arcs = arcsOf(setting.object.oid);
    return setting.object.column ? [...arcs.slice(0, -1), ...indexOf(setting), ...arcs.slice(-1)] : arcs;
  };
  return settings
    .map((setting) => ({ setting, key: keyOf(setting) }))
    .sort((a, b) => compareArcs(a.key, b.key))
    .map(({ setting }) => setting);
}

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key) ?? [];
    group.push(item);
    groups.set(key, group);
  }
  return groups;
}
