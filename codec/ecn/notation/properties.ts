import type { Span } from '../../asn1/text/cursor.ts';
import type { Name } from './modules.ts';
import type { EncodingObject, ObjectSet, Reference, Scope } from './scope.ts';
import type { Structure } from './structure.ts';
import type { Interval, Pattern } from './values.ts';

// The encoding properties of X.692 22, as an object sets them.

/** How a decoder learns a size, a presence or an alternative. */
export interface Determination {
  readonly at: Span;
  readonly by?: string;
  readonly handle: string;
  readonly using?: Reference;
  readonly tagOrder?: boolean;
  readonly transforms?: readonly EncodingObject[];
}

export const SIZES = {
  'encoder-option-with-determinant': -3,
  'variable-with-determinant': -2,
  'self-delimiting-values': -1,
  'fixed-to-max': 0,
} as const;

export interface SpaceProperties extends Determination {
  readonly size: number;
  readonly unit?: number;
}

export interface ValuePadding {
  readonly side: 'left' | 'right';
  readonly offset: number;
  readonly before: string;
  readonly after: string;
  readonly unused?: Determination;
}

export interface Replacement {
  readonly structure: Name;
  readonly object?: Name;
  readonly head?: Structure;
  readonly scope: Scope;
}

export interface Condition {
  readonly at: Span;
  readonly name: string;
  readonly comparison?: string;
  readonly comparator?: bigint;
}

export interface Properties {
  at: Span;
  conditions?: readonly Condition[];
  replace?: { whole?: Replacement; mandatory?: Replacement; optional?: Replacement };
  alignment?: { readonly unit: number; readonly fill: string };
  pointer?: Determination & { readonly unit: number };
  space?: SpaceProperties;
  determination?: Determination;
  padding?: ValuePadding;
  handle?: { readonly name: string; readonly positions: readonly number[]; readonly values?: readonly Interval[] };
  reversal?: 'no-reversal' | 'reverse-bits-in-units' | 'reverse-half-units' | 'reverse-bits-in-half-units';
  concatenation?: { readonly order: string; readonly handle: string };
  /** Whether each component is aligned as the whole is. */
  alignsEach?: boolean;
  conditionals?: readonly EncodingObject[];
  transforms?: readonly EncodingObject[];
  encoding?: string;
  /** Of TRUE, NULL or a pad, or what ends a repetition. */
  pattern?: Pattern;
  falsePattern?: Pattern;
  valueReversal?: boolean;
  contents?: ObjectSet;
  outerPadding?: { readonly unit: number; readonly fill: string };
  addedBits?: string;
}
