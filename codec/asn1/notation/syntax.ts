import type { EcnModules, Instruction, TagClass, Type } from '../model.ts';
import type { Span } from '../text/cursor.ts';

// What can be parsed before any name is resolved. Values, constraints and objects stay as spans of source.

export interface Reference {
  readonly kind: 'reference';
  readonly at: Span;
  readonly module?: string;
  readonly name: string;
  readonly actuals?: readonly Span[];
  /** As in `CLASS.&Type` or `object.&field`. */
  readonly fields: readonly string[];
}

export interface NamedNumber {
  readonly at: Span;
  readonly name: string;
  readonly number?: Span;
  readonly addition: boolean;
}

export interface MemberSyntax {
  readonly at: Span;
  /** Empty for COMPONENTS OF. */
  readonly name: string;
  readonly type: TypeSyntax;
  readonly optional: boolean;
  readonly defaultValue?: Span;
  readonly addition: boolean;
  /** The same for all members of one `[[ ]]`. */
  readonly group?: number;
  readonly trailing?: boolean;
}

export interface NumberedSyntax {
  readonly kind: 'integer' | 'bit-string' | 'enumerated';
  readonly at: Span;
  readonly names: readonly NamedNumber[];
  readonly extensible: boolean;
}

export interface StructureSyntax {
  readonly kind: 'sequence' | 'set' | 'choice';
  readonly at: Span;
  readonly members: readonly MemberSyntax[];
  readonly extensible: boolean;
}

export interface TaggedSyntax {
  readonly kind: 'tagged';
  readonly at: Span;
  readonly tagClass: TagClass;
  readonly number: Span;
  readonly mode?: string;
  readonly inner: TypeSyntax;
}

export type TypeSyntax =
  | Reference
  | NumberedSyntax
  | StructureSyntax
  | TaggedSyntax
  | { readonly kind: 'builtin'; readonly at: Span; readonly type: Type }
  | { readonly kind: 'sequence-of' | 'set-of'; readonly at: Span; readonly name: string; readonly inner: TypeSyntax }
  /** `rules` is the encoding reference, such as JER; absent for the module's default. */
  | {
      readonly kind: 'prefixed';
      readonly at: Span;
      readonly rules?: string;
      readonly instruction: Instruction;
      readonly inner: TypeSyntax;
    }
  /** `at` is what stands between the parentheses. */
  | { readonly kind: 'constrained'; readonly at: Span; readonly inner: TypeSyntax }
  | { readonly kind: 'selection'; readonly at: Span; readonly name: string; readonly inner: TypeSyntax }
  | { readonly kind: 'instance'; readonly at: Span; readonly inner: Reference }
  /** The type of a MIB object. */
  | { readonly kind: 'object'; readonly at: Span; readonly name: string }
  | { readonly kind: 'unsupported'; readonly at: Span; readonly name: string };

export interface Parameter {
  readonly name: string;
  readonly governor?: TypeSyntax;
}

export interface Assignment {
  readonly at: Span;
  readonly name: string;
  readonly parameters: readonly Parameter[];
  /** The type of a value or value set, or the class of an object or object set. */
  readonly governor?: TypeSyntax;
  readonly body: Span;
}

/** An instruction of an ENCODING-CONTROL section, with one target: `ALL`, `SET OF`, `ALL IMPORTS FROM M` and so on. */
export interface Targeted {
  readonly instruction: Instruction;
  readonly target: string;
}

export interface Module {
  readonly at: Span;
  readonly name: string;
  readonly tagging: string;
  readonly extensibilityImplied: boolean;
  /** The encoding reference of prefixes that have none. */
  readonly instructions?: string;
  readonly exports?: ReadonlySet<string>;
  /** The modules that each name comes from. */
  readonly imports: ReadonlyMap<string, readonly string[]>;
  readonly assignments: ReadonlyMap<string, Assignment>;
  readonly jer: readonly Targeted[];
  readonly ecn?: EcnModules;
}
