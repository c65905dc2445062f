import { fault, type CodingState, type Context } from '../../asn1/coding-state.ts';
import type { Value } from '../../asn1/values.ts';
import { InputError } from '../../errors.ts';
import type { BitWriter } from '../../per/bit-writer.ts';
import type { Field } from '../notation/structure.ts';

// A determinant is sent before the field that it describes, and its own size may vary and so move that field. The
// encoder therefore writes the whole value again and again, until no determinant changes.

/** One field of the value at hand. While encoding, it lasts from one pass to the next. */
export class Cell {
  readonly parent: Cell | undefined;
  /** Of the constructor that encodes it. */
  fields: readonly Field[] | undefined = undefined;
  value: Value | undefined = undefined;
  /** Where its encoding begins. */
  start = 0;
  /** Its components by `keyOf` their names, and those items, by index, that have something to remember. */
  children: Record<string | number, Cell | undefined> | undefined = undefined;
  /** In a repetition: the latest item, and how many there have been. */
  item: Cell | undefined = undefined;
  count = 0;
  /** In an auxiliary field, whose value determinants set: the last pass in which one did. */
  setIn: number | undefined = undefined;
  /** The padding before it, when that depends on its size. */
  lead = 0;
  /** The first of its OPTIONS that has not failed. */
  option = 0;

  constructor(parent?: Cell) {
    this.parent = parent;
  }
}

/** Unlike a name, it is never that of a property that every object has. */
export function keyOf(name: string): string {
  return `.${name}`;
}

/** The padding that may follow the last value of a container, up to a multiple of `unit` from `start`. */
export interface Tail {
  readonly start: number;
  readonly unit: number;
  readonly fill: string;
  /** It is VALUE-PADDING, so that bits like it are never a value. */
  readonly declared?: boolean;
  /** While decoding: a place that is known to hold something else. */
  unlike?: number;
}

/** The state of one encoding or decoding. */
export class Progress {
  cell = new Cell();
  /** The alignment point (X.692 22.2.1.4). */
  origin = 0;
  tail: Tail = { start: 0, unit: 1, fill: '0' };
  pass = 0;
  /** Whether this pass has learnt something, so that another is needed. */
  changed = false;
  /** Whether this pass has met a fault, which may be gone in the next. */
  faulty = false;
  /** Set for the pass that reports such a fault. */
  strict = false;
  /** Counts the times that a cell was given something to remember. */
  kept = 0;
  /** What the encoding relies on that may mislead a decoder, as in "the end of a container". */
  readonly risks = new Set<string>();
  /** Whether this decoding checks an encoding that has just been made. */
  checking = false;

  /** Reports a fault that depends on determinants or positions, once those have settled. */
  refuse(reason: string): void {
    if (this.strict) throw fault('constraint', reason);
    this.faulty = true;
  }

  /** Puts off an error of `work` in the same way. Returns whether there was none. */
  attempt(writer: BitWriter, work: () => void, strict = this.strict): boolean {
    const { cell, origin, tail } = this;
    const { position, aligned, coding } = writer;
    const { depth } = coding;
    try {
      work();
      return true;
    } catch (error) {
      if (strict || !(error instanceof InputError) || !['constraint', 'bad-value'].includes(error.code)) throw error;
      Object.assign(this, { cell, origin, tail, faulty: true });
      Object.assign(writer, { position, aligned }).bits(0, 0);
      coding.depth = depth;
      return false;
    }
  }
}

type Tracked = CodingState & { ecn: Progress };

export function track(coding: CodingState): Progress {
  return ((coding as Tracked).ecn = new Progress());
}

export function progressOf({ coding }: Context): Progress {
  return (coding as Tracked).ecn;
}
