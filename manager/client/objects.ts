import { InputError } from '../../codec/errors.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import type * as ntcip1103 from '../../mibs/generated/ntcip1103.ts';
import type * as ntcip1201 from '../../mibs/generated/ntcip1201.ts';
import type * as ntcip1202 from '../../mibs/generated/ntcip1202.ts';
import type * as ntcip1203 from '../../mibs/generated/ntcip1203.ts';
import type * as ntcip1204 from '../../mibs/generated/ntcip1204.ts';
import type * as system from '../../mibs/generated/system.ts';
import type { BaseSyntax, Column, MibObject, MibValue, Oid, Scalar } from '../../mibs/model.ts';
import { GetList } from './get-list.ts';

/** One instance of an object: what a request names. */
export interface Instance<V extends MibValue = MibValue> {
  /** With its index, such as `phaseMinimumGreen.2`; the OID if no MIB knows it. */
  readonly name: string;
  readonly oid: Oid;
  readonly object?: MibObject<V>;
}

/** A name with its instance (a scalar's `.0` may be left out), a numeric OID, a generated scalar, or `at(column, row)`. */
export type ObjectRef = string | Scalar | Instance;

type BuiltIn = typeof system &
  typeof ntcip1103 &
  typeof ntcip1201 &
  typeof ntcip1202 &
  typeof ntcip1203 &
  typeof ntcip1204;

type ObjectNamed<N extends string> = N extends keyof BuiltIn ? BuiltIn[N] : unknown;

type ObjectOf<R> = R extends `${infer Name}.${string}`
  ? ObjectNamed<Name>
  : R extends string
    ? ObjectNamed<R>
    : R extends MibObject
      ? R
      : R extends { readonly object?: infer O }
        ? O
        : unknown;

/** The type of an object's values. It is `MibValue` for a name that is not built in. */
export type ValueOf<R> = ObjectOf<R> extends MibObject<infer V> ? V : MibValue;

export type ValuesOf<L extends readonly ObjectRef[], Otherwise = never> = {
  -readonly [K in keyof L]: ValueOf<L[K]> | Otherwise;
};

type LabelOf<O> = O extends { readonly syntax: { readonly labels: infer L } } ? keyof L & string : never;

/** What may be written: the value, text for an octet string, or the label of a named number. */
export type InputOf<R> = ValueOf<R> | (Uint8Array extends ValueOf<R> ? string : LabelOf<ObjectOf<R>>);

/** Pairs of object and value. A third item gives the type of an object that no MIB knows. */
export type Assignments<L extends readonly ObjectRef[]> = {
  readonly [K in keyof L]: readonly [object: L[K], value: NoInfer<InputOf<L[K]>>, as?: BaseSyntax];
};

export interface InstanceOf<C extends Column> extends Instance {
  readonly object: C;
}

/** The instance of a column in a row: `at(phaseMinimumGreen, 2)`. */
export function at<C extends Column>(column: C, ...index: [number, ...number[]]): InstanceOf<C> {
  if (!index.every((arc) => Number.isInteger(arc) && arc >= 0 && arc <= 0xffffffff)) {
    throw new InputError('bad-index', `${index.join('.')} is not an index`, { object: column.name });
  }
  const suffix = index.join('.');
  return { name: `${column.name}.${suffix}`, oid: `${column.oid}.${suffix}`, object: column };
}

/** Enough for the poll lists of any fleet. Beyond it the memory starts afresh. */
const REMEMBERED = 4096;

/** Turns what callers name into instances, and remembers them, as polls name the same few again and again. */
export class Names {
  readonly catalog: Catalog;
  readonly #known = new Map<string | MibObject, Instance>();
  #latest: { readonly objects: readonly ObjectRef[]; readonly list: GetList } | undefined;

  constructor(catalog: Catalog) {
    this.catalog = catalog;
  }

  resolve(object: ObjectRef): Instance {
    if (typeof object !== 'string' && !('syntax' in object)) return object;
    return this.#known.get(object) ?? this.#remember(object);
  }

  /** A poll names the same list each time, and the devices of a fleet do too, so the latest one is kept. */
  list(objects: readonly ObjectRef[]): GetList {
    const latest = this.#latest;
    if (latest?.objects.length === objects.length && latest.objects.every((each, i) => each === objects[i]))
      return latest.list;
    const list = new GetList(objects.map((object) => this.resolve(object)));
    this.#latest = { objects: [...objects], list };
    return list;
  }

  /** The OID of a node, a table, a column or an instance. */
  node(node: ObjectRef | MibObject): Oid {
    return typeof node === 'string' ? this.catalog.resolve(node).oid : node.oid;
  }

  describe(oid: Oid): Instance {
    const { name, object } = this.catalog.identify(oid);
    return { name, oid, object };
  }

  #remember(key: string | MibObject): Instance {
    const { name, oid, object } = typeof key === 'string' ? this.catalog.instance(key) : scalarInstance(key);
    const instance = { name, oid, object };
    if (this.#known.size >= REMEMBERED) this.#known.clear();
    this.#known.set(key, instance);
    return instance;
  }
}

function scalarInstance(object: MibObject): Instance {
  if (object.column) throw new InputError('bad-index', 'a column needs a row; use at()', { object: object.name });
  return { name: `${object.name}.0`, oid: `${object.oid}.0`, object };
}
