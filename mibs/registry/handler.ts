import type { Index, MibObject, MibValue, Oid } from '../model.ts';
import type { Rows } from './rows.ts';
import type { Draft, Values } from './values.ts';

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/** Durable records by key. Undefined deletes a record. */
export type Records = ReadonlyMap<string, Json | undefined>;

/** What the registry needs of a device. */
export interface Host {
  values: Values;
  readonly storage: {
    readonly records: ReadonlyMap<string, Json>;
    /** Writes all of the records durably, or throws having written none. */
    write(records: Records): void;
  };
}

/** Who is asking, and what they may reach. */
export interface Requester {
  /** Equal for requests under the same community or user. STMP has none. It can be a secret: never log it. */
  readonly principal: string | undefined;
  readonly administrator: boolean;
  /** Set when the device reads for itself, as its event log does. Such a read must not clear an alarm. */
  readonly internal?: true;
  /** The sender's network address, where the link has one. */
  readonly source?: string;
  mayRead(object: MibObject): boolean;
  mayWrite(object: MibObject): boolean;
}

/** The device itself. */
export const LOCAL: Requester = {
  principal: undefined,
  administrator: true,
  internal: true,
  mayRead: () => true,
  mayWrite: () => true,
};

/** A set while it is being checked. Nothing staged here happens unless every binding passes. */
export interface Change {
  readonly requester: Requester;
  /** Stored values as the earlier bindings would leave them. Put further values here to change them in the same set. */
  readonly values: Draft;
  /** Writes another instance with all of its checks and the requester's rights, as a block object does. */
  write(oid: Oid, value: MibValue): void;
  /** The first binding, from 1, that wrote the object; 0 if none did. */
  positionOf(object: MibObject): number;
  /** Runs a check once every binding is staged, for rules that span bindings. */
  verify(check: () => void): void;
  /** Runs an action on commit. If a later action throws, `undo` runs and the set fails. */
  onCommit(action: () => void, undo?: () => void): void;
  /** Adds a record to the set's one durable write. */
  save(key: string, record: Json | undefined): void;
}

/** Refuses by throwing a `Refusal`. The value already fits the object's syntax. It must change nothing but `change`. */
export type Check<D, V> = (device: D, value: V, index: Index, change: Change) => void;

/** Serves an object from live state. With neither `check` nor `set` it cannot be written. */
export interface Handler<D, V> {
  /** Undefined means that the instance does not exist at present. */
  get: (device: D, index: Index, requester: Requester) => V | undefined;
  check?: Check<D, V>;
  /** Runs on commit. It may return a function that undoes it, in case a later binding's `set` throws. */
  set?: (device: D, value: V, index: Index) => unknown;
  /** For a handler whose `check` keeps the value in `change.values`: which instances survive a restart. */
  durable?: (index: Index) => boolean;
}

/** Serves an object from the device's stored values. */
export interface Stored<D, V> {
  /** Runs before the value is put in `change.values`, and may put a different one there by `change.verify`. */
  check?: Check<D, V>;
  /** Whether a value survives a restart. By default all do but those with the role `command`. */
  durable?: boolean | ((index: Index) => boolean);
}

/** An object as a registry serves it. */
export interface Entry<D> {
  readonly object: MibObject;
  readonly arcs: readonly number[];
  readonly rows: Rows<D>;
  readonly get: Handler<D, MibValue>['get'];
  /** Absent when the object cannot be written. */
  readonly stage: Check<D, MibValue> | undefined;
  /** The tag to send in SNMP, where it may not be that of the syntax. */
  readonly tag?: number;
  /** Present for stored objects. */
  readonly durable?: (index: Index) => boolean;
}

/** An OID resolved to its object. It holds for every device of the registry, so callers may keep it. */
export interface Instance<D> {
  readonly entry: Entry<D>;
  readonly index: Index;
  readonly oid: Oid;
}

export interface Binding {
  readonly oid: Oid;
  readonly value: MibValue;
}
