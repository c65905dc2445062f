import type { Index, MibObject, MibValue } from '../model.ts';
import { initialValue } from '../syntax.ts';
import { SCALAR_INDEX } from './rows.ts';

/** One instance of an object with its value. */
export interface Cell {
  readonly object: MibObject;
  readonly index: Index;
  readonly value: MibValue;
}

/** Reads stored values. A scalar needs no index. What was never written has its initial value. */
export interface ValueReader {
  get<V extends MibValue>(object: MibObject<V>, index?: Index): V;
}

type Cells = Map<number | string, Cell>;

function keyOf(index: Index): number | string {
  return index.length === 1 ? index[0] : index.join('.');
}

/**
 * The stored values of a device at one moment. It never changes, so devices with the same configuration share one,
 * and a set that is refused has nothing to undo.
 */
export class Values implements ValueReader {
  static readonly EMPTY: Values = new Values(new Map());

  readonly #columns: ReadonlyMap<MibObject, Cells>;
  #derived: Map<unknown, unknown> | undefined;

  private constructor(columns: ReadonlyMap<MibObject, Cells>) {
    this.#columns = columns;
  }

  get<V extends MibValue>(object: MibObject<V>, index: Index = SCALAR_INDEX): V {
    return (this.#columns.get(object)?.get(keyOf(index))?.value as V | undefined) ?? initialValue(object);
  }

  /** The instances that were written, of one object or of all. */
  *cells(object?: MibObject): Generator<Cell> {
    if (object) yield* this.#columns.get(object)?.values() ?? [];
    else for (const column of this.#columns.values()) yield* column.values();
  }

  /** A copy with these cells written. Only the columns that they touch are copied. */
  with(cells: readonly Cell[]): Values {
    if (cells.length === 0) return this;
    const columns = new Map(this.#columns);
    for (const cell of cells) {
      let column = columns.get(cell.object);
      if (!column || column === this.#columns.get(cell.object)) columns.set(cell.object, (column = new Map(column)));
      column.set(keyOf(cell.index), cell);
    }
    return new Values(columns);
  }

  /** Computes something from these values once, such as a timing plan, for all devices that share them. */
  derive<T>(compute: (values: Values) => T): T {
    this.#derived ??= new Map();
    if (!this.#derived.has(compute)) this.#derived.set(compute, compute(this));
    return this.#derived.get(compute) as T;
  }
}

/** Writes that are not in force yet, over the values that they would change. */
export class Draft implements ValueReader {
  readonly base: Values;
  readonly #columns = new Map<MibObject, Cells>();

  constructor(base: Values = Values.EMPTY) {
    this.base = base;
  }

  get<V extends MibValue>(object: MibObject<V>, index: Index = SCALAR_INDEX): V {
    return (this.#columns.get(object)?.get(keyOf(index))?.value as V | undefined) ?? this.base.get(object, index);
  }

  put<V extends MibValue>(object: MibObject<V>, value: NoInfer<V>, index: Index = SCALAR_INDEX): void {
    let column = this.#columns.get(object);
    if (!column) this.#columns.set(object, (column = new Map()));
    column.set(keyOf(index), { object, index, value });
  }

  cells(): Cell[] {
    return [...this.#columns.values()].flatMap((column) => [...column.values()]);
  }

  /** Takes the writes to some objects out of the draft. */
  withdraw(matches: (object: MibObject) => boolean): Cell[] {
    const cells = this.cells().filter((cell) => matches(cell.object));
    for (const { object } of cells) this.#columns.delete(object);
    return cells;
  }

  toValues(): Values {
    return this.base.with(this.cells());
  }
}
