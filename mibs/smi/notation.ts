import type { Token } from './tokens.ts';

// A module as it is written, before any name in it is looked up.

/** A bound is a number, MIN, MAX or the name of a constant. */
export type WrittenRange = readonly [min: Token, max: Token];

export interface WrittenType {
  /** `OCTET STRING`, `SEQUENCE OF`, `DisplayString` and so on. */
  readonly name: string;
  readonly line: number;
  /** The number of an `[APPLICATION n]` tag. */
  application?: number;
  labels?: Record<string, number>;
  ranges?: WrittenRange[];
  sizes?: WrittenRange[];
}

/** One part of `{ iso org(3) 6 }`. */
export interface WrittenArc {
  readonly name?: string;
  readonly number?: number;
}

export interface Clauses {
  syntax?: WrittenType;
  access?: string;
  status?: string;
  description?: string;
  units?: string;
  displayHint?: string;
  index?: { name: string; implied: boolean }[];
  augments?: string;
  defval?: Token[];
  enterprise?: WrittenArc[];
}

export interface Assignment extends Clauses {
  readonly name: string;
  readonly line: number;
  /** `OBJECT-TYPE`, `OBJECT IDENTIFIER` and so on; `type` or `constant` for those. */
  readonly macro: string;
  arcs?: WrittenArc[];
  constant?: Token;
}

export interface WrittenModule {
  readonly name: string;
  readonly line: number;
  readonly imports: Map<string, { module: string; line: number }>;
  readonly assignments: Assignment[];
}
