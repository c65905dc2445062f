import { InputError } from '../../codec/errors.ts';
import type { MibObject, Oid } from '../model.ts';
import { arcsOf, compareArcs } from '../oid.ts';
import type { Entry } from './handler.ts';

type Parts<D> = Omit<Entry<D>, 'arcs'>;

class LazyEntry<D> implements Entry<D> {
  readonly object: MibObject;
  readonly rows: Entry<D>['rows'];
  readonly get: Entry<D>['get'];
  readonly stage: Entry<D>['stage'];
  readonly durable: Entry<D>['durable'];
  #arcs: readonly number[] | undefined;

  constructor({ object, rows, get, stage, durable }: Parts<D>) {
    this.object = object;
    this.rows = rows;
    this.get = get;
    this.stage = stage;
    this.durable = durable;
  }

  get arcs(): readonly number[] {
    return (this.#arcs ??= arcsOf(this.object.oid));
  }
}

/** The objects of a registry. Only a walk needs their order, so a device starts without parsing or sorting any OID. */
export class Entries<D> {
  readonly #byOid = new Map<Oid, Entry<D>>();
  /** Each node above an object, with one such object. */
  readonly #nodes = new Map<Oid, MibObject>();
  #longest = 0;
  #ordered: readonly Entry<D>[] | undefined;

  get inOrder(): readonly Entry<D>[] {
    return (this.#ordered ??= [...this.#byOid.values()].sort((a, b) => compareArcs(a.arcs, b.arcs)));
  }

  of(object: MibObject): Entry<D> | undefined {
    const entry = this.#byOid.get(object.oid);
    return entry?.object === object ? entry : undefined;
  }

  /** The entry at `oid` or above it. */
  over(oid: Oid): Entry<D> | undefined {
    let node = oid.length > this.#longest ? parentOf(oid.slice(0, this.#longest + 1)) : oid;
    for (; node !== '' && !this.#nodes.has(node); node = parentOf(node)) {
      const entry = this.#byOid.get(node);
      if (entry) return entry;
    }
    return undefined;
  }

  /** Refuses an object that lies at, under or above another. */
  add(parts: Parts<D>): void {
    const { object } = parts;
    const { oid, name } = object;
    const parent = parentOf(oid);
    const newNode = !this.#nodes.has(parent);
    const clash = this.#nodes.get(oid) ?? (newNode ? this.over(oid) : this.#byOid.get(oid))?.object;
    if (clash) throw new InputError('oid-clash', `its OID is already served by ${clash.name}`, { object: name });
    for (let node = parent; node !== '' && !this.#nodes.has(node); node = parentOf(node)) {
      this.#nodes.set(node, object);
    }
    this.#byOid.set(oid, new LazyEntry(parts));
    this.#longest = Math.max(this.#longest, oid.length);
    this.#ordered = undefined;
  }
}

/** Empty above the first arc. */
function parentOf(oid: Oid): Oid {
  return oid.slice(0, Math.max(0, oid.lastIndexOf('.')));
}
