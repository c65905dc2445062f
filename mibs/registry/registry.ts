import type { Column, Index, MibObject, MibValue, Oid, Scalar } from '../model.ts';
import { arcsOf, countUpTo, isUnder } from '../oid.ts';
import { PendingChange } from './change.ts';
import { Entries } from './entries.ts';
import { LOCAL } from './handler.ts';
import type { Binding, Change, Check, Entry, Handler, Host, Instance, Requester, Stored } from './handler.ts';
import { instanceOid } from './records.ts';
import { type Rows, SCALAR_ROW } from './rows.ts';
import type { Cell, ValueReader } from './values.ts';

type Getter<D, V> = Handler<D, V>['get'];

/** Why a database is checked: the device is starting, it is being set directly, or a transaction is ending. */
export type Occasion = 'start' | 'set' | 'verify';

/** Says in words what is wrong with a database, or nothing (NTCIP 1201 2.3.1, the verify state). */
export type ConsistencyCheck<D> = (values: ValueReader, device: D, occasion: Occasion) => string | undefined;

/** Declares the columns of one table. Each method returns the table, for chaining. */
export interface Table<D> {
  /** Columns whose values are the row's own index, left to right. */
  indexes(...objects: Column<number>[]): Table<D>;
  column<V extends MibValue>(object: Column<V>, handler: NoInfer<Handler<D, V> | Getter<D, V>>): Table<D>;
  stored<V extends MibValue>(object: Column<V> | readonly Column<V>[], options?: NoInfer<Stored<D, V>>): Table<D>;
}

/** Maps OIDs to handlers. One registry serves every device of a kind; handlers are given the device. */
export class Registry<D extends Host> {
  /** State that the devices of one model share. */
  readonly slots: unknown[] = [];
  /** What dbVerifyError reads after a verify that found nothing wrong. */
  cleanVerdict = '';
  readonly #entries = new Entries<D>();
  readonly #rules: ((device: D, change: Change) => void)[] = [];
  readonly #consistencyChecks: ConsistencyCheck<D>[] = [];
  readonly #listeners: ((device: D, changed: readonly Cell[]) => void)[] = [];
  readonly #starters: ((device: D) => void)[] = [];

  /** In OID order. */
  get entries(): readonly Entry<D>[] {
    return this.#entries.inOrder;
  }

  scalar<V extends MibValue>(object: Scalar<V>, handler: NoInfer<Handler<D, V> | Getter<D, V>>): this {
    this.#addLive(object, SCALAR_ROW, handler);
    return this;
  }

  /** Scalars that are kept in the device's stored values. */
  stored<V extends MibValue>(object: Scalar<V> | readonly Scalar<V>[], options: NoInfer<Stored<D, V>> = {}): this {
    for (const each of [object].flat()) this.#addStored(each, SCALAR_ROW, options);
    return this;
  }

  table(rows: Rows<D>): Table<D> {
    const table: Table<D> = {
      indexes: (...objects) => {
        objects.forEach((object, position) => this.#addLive(object, rows, (_, index) => index[position]));
        return table;
      },
      column: (object, handler) => {
        this.#addLive(object, rows, handler);
        return table;
      },
      stored: (object, options = {}) => {
        for (const each of [object].flat()) this.#addStored(each, rows, options);
        return table;
      },
    };
    return table;
  }

  /** Adds a rule that sees every set whole, after its bindings are checked. It may refuse or alter the change. */
  rule(rule: (device: D, change: Change) => void): this {
    this.#rules.push(rule);
    return this;
  }

  /** Adds a check of the database as a whole. It runs on a transaction's verify and on a direct set of the database. */
  consistency(check: ConsistencyCheck<D>): this {
    this.#consistencyChecks.push(check);
    return this;
  }

  /** Calls back after stored values have changed, by a set or at the end of a transaction. */
  onChange(listener: (device: D, changed: readonly Cell[]) => void): this {
    this.#listeners.push(listener);
    return this;
  }

  /** Calls back as each device starts, once its stored values are loaded. */
  onStart(starter: (device: D) => void): this {
    this.#starters.push(starter);
    return this;
  }

  start(device: D): void {
    for (const starter of this.#starters) starter(device);
  }

  /** Finds the object that an OID falls under, whether or not that instance exists. */
  resolve(oid: Oid): Instance<D> | undefined {
    const entry = this.#entries.over(oid);
    if (!entry) return undefined;
    const { length } = entry.object.oid;
    return { entry, index: oid.length === length ? [] : arcsOf(oid.slice(length + 1)), oid };
  }

  /** Undefined when the instance does not exist or is hidden from the requester. A handler may throw. */
  read(device: D, { entry, index }: Instance<D>, requester: Requester = LOCAL): MibValue | undefined {
    if (!requester.mayRead(entry.object) || !entry.rows.has(device, index)) return undefined;
    return entry.get(device, index, requester);
  }

  get(device: D, oid: Oid, requester: Requester = LOCAL): MibValue | undefined {
    const instance = this.resolve(oid);
    return instance && this.read(device, instance, requester);
  }

  /** The first instance after `oid` that the requester can read. */
  next(device: D, oid: Oid, requester: Requester = LOCAL): (Instance<D> & Binding) | undefined {
    const arcs = arcsOf(oid);
    const entries = this.#entries.inOrder;
    let at = countUpTo(entries, arcs, (entry) => entry.arcs);
    let bound: Index = [];
    if (at > 0 && isUnder(oid, entries[at - 1].object.oid)) bound = arcs.slice(entries[--at].arcs.length);
    for (; at < entries.length; at++, bound = []) {
      const entry = entries[at];
      if (!requester.mayRead(entry.object)) continue;
      for (let index = entry.rows.after(device, bound); index; index = entry.rows.after(device, index)) {
        const value = entry.get(device, index, requester);
        if (value !== undefined) return { entry, index, oid: instanceOid(entry.object, index), value };
      }
    }
    return undefined;
  }

  /** Writes all of the bindings, or throws a `Refusal` having written none. */
  set(device: D, bindings: readonly Binding[], requester: Requester = LOCAL): void {
    const change = new PendingChange(this, device, requester);
    bindings.forEach(({ oid, value }, i) => change.attempt(i + 1, () => change.write(oid, value)));
    change.runChecks();
    for (const rule of this.#rules) change.attempt(0, () => rule(device, change));
    this.#commit(device, change);
  }

  /** A change that the device makes to its own stored values. It is as durable as a set, and skips the rules. */
  update(device: D, stage: (change: Change) => void): void {
    const change = new PendingChange(this, device, LOCAL);
    change.attempt(0, () => stage(change));
    change.runChecks();
    this.#commit(device, change);
  }

  findInconsistency(device: D, values: ValueReader, occasion: Occasion = 'set'): string | undefined {
    for (const check of this.#consistencyChecks) {
      const fault = check(values, device, occasion);
      if (fault !== undefined) return fault;
    }
    return undefined;
  }

  isDurable({ object, index }: Cell): boolean {
    return this.#entries.of(object)?.durable?.(index) ?? false;
  }

  #commit(device: D, change: PendingChange<D>): void {
    const changed = change.commit();
    if (changed.length > 0) for (const listener of this.#listeners) listener(device, changed);
  }

  #addLive<V extends MibValue>(object: MibObject<V>, rows: Rows<D>, handler: Handler<D, V> | Getter<D, V>): void {
    const { get, check, set, durable }: Handler<D, V> = typeof handler === 'function' ? { get: handler } : handler;
    const stage: Check<D, V> = (device, value, index, change) => {
      check?.(device, value, index, change);
      if (!set) return;
      let undo: unknown;
      change.onCommit(
        () => (undo = set(device, value, index)),
        () => {
          if (typeof undo === 'function') undo();
        },
      );
    };
    this.#add(object, rows, get, check || set ? stage : undefined, durable);
  }

  #addStored<V extends MibValue>(object: MibObject<V>, rows: Rows<D>, options: Stored<D, V>): void {
    const { check, durable = object.role !== 'command' } = options;
    const stage: Check<D, V> = (device, value, index, change) => {
      check?.(device, value, index, change);
      change.values.put(object, value, index);
    };
    const get: Getter<D, V> = (device, index) => device.values.get(object, index);
    this.#add(object, rows, get, stage, typeof durable === 'function' ? durable : () => durable);
  }

  #add<V extends MibValue>(
    object: MibObject<V>,
    rows: Rows<D>,
    get: Getter<D, V>,
    stage: Check<D, V> | undefined,
    durable?: (index: Index) => boolean,
  ): void {
    // The cast is safe because a value is checked against the object's syntax before it is staged.
    const writer = object.access === 'read-write' ? (stage as Check<D, MibValue> | undefined) : undefined;
    this.#entries.add({ object, rows, get, stage: writer, durable });
  }
}
