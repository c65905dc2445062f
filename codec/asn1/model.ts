import type { Integer, Value } from './values.ts';

/**
 * An ASN.1 type with its references resolved. A recursive type is a cyclic graph, closed through the `type` of a
 * `Member`, which may be a getter: walk it with a memo.
 */
export type Type =
  | BooleanType
  | NullType
  | IntegerType
  | EnumeratedType
  | RealType
  | BitStringType
  | OctetStringType
  | OidType
  | StringType
  | TimeType
  | SequenceType
  | ChoiceType
  | ListType
  | ContainingType
  | OpenType;

declare const values: unique symbol;

/** A type whose values TypeScript knows to be `V`. */
export type Typed<V> = Type & { readonly [values]?: V };
export type ValueOf<T> = T extends { readonly [values]?: infer V } ? (unknown extends V ? Value : V) : Value;

/** 0 universal, 1 application, 2 context-specific, 3 private: the two bits that BER and OER send. */
export type TagClass = 0 | 1 | 2 | 3;

export interface Tag {
  readonly tagClass: TagClass;
  readonly number: number;
}

/** The words of one encoding instruction; a string keeps its quotes: `['NAME', 'AS', '"id"']`. */
export type Instruction = readonly string[];

/** The ECN modules of a schema, still as text, and the ASN.1 modules that they may refer to. */
export interface EcnModules {
  readonly spans: readonly {
    readonly source: { readonly text: string; readonly file?: string };
    readonly start: number;
    readonly end: number;
  }[];
  /** The ASN.1 modules that define a name. */
  homesOf(name: string): string[];
  type(module: string, name: string): Type;
}

/** One type reference or textual tag in the notation of a type. ECN tells types apart by these (X.692 11.4). */
export interface Origin {
  readonly name?: string;
  readonly tag?: number;
  readonly module: string;
  readonly ecn: EcnModules;
  readonly inner?: Origin;
}

interface BaseType {
  /** The type reference that the type was written as, perhaps with a tag or constraint added. */
  readonly name?: string;
  /**
   * The final tags, outermost first. All but the last are explicit wrappers. For a CHOICE or an open type all are,
   * and there may be none.
   */
  readonly tags: readonly Tag[];
  /** In the order of their serial application. */
  readonly constraints?: readonly Constraint[];
  /** The final JER instructions (X.697 13), one of each category, with NOT applied. */
  readonly jer?: readonly Instruction[];
  /** Outermost first. Kept only in a schema that has ECN modules. */
  readonly origin?: Origin;
  /** On the type of a component: gives its DEFAULT, if that breaks the constraints. */
  readonly strayDefault?: () => Value | undefined;
}

export interface BooleanType extends BaseType {
  readonly kind: 'boolean';
}

export interface NullType extends BaseType {
  readonly kind: 'null';
}

export interface IntegerType extends BaseType {
  readonly kind: 'integer';
  readonly names?: ReadonlyMap<string, Integer>;
}

export interface EnumeratedItem {
  readonly name: string;
  readonly number: number;
  /** It stands after the extension marker. */
  readonly addition: boolean;
}

export interface EnumeratedType extends BaseType {
  readonly kind: 'enumerated';
  /** In the order of definition. */
  readonly items: readonly EnumeratedItem[];
  readonly extensible: boolean;
}

export interface RealType extends BaseType {
  readonly kind: 'real';
}

export interface BitStringType extends BaseType {
  readonly kind: 'bit-string';
  /** With named bits, trailing zeros have no meaning (X.680 22.7). */
  readonly names?: ReadonlyMap<string, number>;
}

export interface OctetStringType extends BaseType {
  readonly kind: 'octet-string';
}

export interface OidType extends BaseType {
  readonly kind: 'oid';
  readonly relative: boolean;
}

/** ISO646String and T61String are VisibleString and TeletexString. */
export type StringKind =
  | 'NumericString'
  | 'PrintableString'
  | 'VisibleString'
  | 'IA5String'
  | 'BMPString'
  | 'UniversalString'
  | 'UTF8String'
  | 'TeletexString'
  | 'VideotexString'
  | 'GraphicString'
  | 'GeneralString'
  | 'ObjectDescriptor'
  | 'OID-IRI'
  | 'RELATIVE-OID-IRI';

export interface StringType extends BaseType {
  readonly kind: 'string';
  readonly stringKind: StringKind;
}

export type TimeKind = 'UTCTime' | 'GeneralizedTime' | 'DATE' | 'TIME-OF-DAY' | 'DATE-TIME';

export interface TimeType extends BaseType {
  readonly kind: 'time';
  readonly timeKind: TimeKind;
}

export interface Member {
  readonly name: string;
  readonly type: Type;
}

export interface Alternative extends Member {
  /** Its place among the extension additions, from 0; absent in the root. The members of a group share one. */
  readonly addition?: number;
}

export interface Component extends Alternative {
  /** OPTIONAL or DEFAULT. A value may lack an extension addition even when this is false. */
  readonly optional: boolean;
  readonly defaultValue?: Value;
  /** It stands in `[[ ]]`. */
  readonly grouped?: boolean;
  /** It belongs to the root but follows the second extension marker. */
  readonly trailing?: boolean;
}

export interface SequenceType extends BaseType {
  readonly kind: 'sequence' | 'set';
  /** In the order of definition, so root components may follow the additions. */
  readonly components: readonly Component[];
  readonly extensible: boolean;
  /** The built-in type that this sequence stands for; see associated.ts. */
  readonly associated?: 'EXTERNAL' | 'EMBEDDED PDV' | 'CHARACTER STRING' | 'INSTANCE OF';
  /** The component relations whose paths start here. */
  readonly relations?: readonly Relation[];
}

export interface ChoiceType extends BaseType {
  readonly kind: 'choice';
  /** In the order of definition. Each addition has a place of its own, since groups do not affect a CHOICE. */
  readonly alternatives: readonly Alternative[];
  readonly extensible: boolean;
}

export interface ListType extends BaseType {
  readonly kind: 'sequence-of' | 'set-of';
  /** The name is empty unless written as in `SEQUENCE OF item Type`. */
  readonly item: Member;
}

/** A string that holds the complete encoding of another value in the same rules (X.682 11). */
export interface ContainingType extends BaseType {
  readonly kind: 'containing';
  /** With its size constraints. The tags that count are those of the containing type. */
  readonly carrier: OctetStringType | BitStringType;
  /** The name is empty. If this is an open type, the string holds its value with no further wrapping. */
  readonly contained: Member;
}

/** `{@a.b, @c}` (X.682 10.7): the paths, from an enclosing sequence, of the components that select a row. */
export interface Relation {
  readonly paths: readonly (readonly string[])[];
  /** The path from the same sequence to the open type, for messages. */
  readonly place: string;
  /** The paths that start from a sequence further out. */
  readonly outer?: Relation;
}

/** The name is the type reference, or the keywords of a built-in type: `Report`, `OCTET STRING`. */
export interface TableRow extends Member {
  /** One for each path of the relation, and then of its outer ones. */
  readonly keys: readonly (Value | undefined)[];
}

/** A class field that is a type, or ANY, which has no rows. */
export interface OpenType extends BaseType {
  readonly kind: 'open';
  readonly rows: readonly TableRow[];
  readonly relation?: Relation;
  /** The keys of the objects that leave the type out. */
  readonly untyped?: readonly TableRow['keys'][];
  /** A type constraint has left only the first row. */
  readonly fixed?: boolean;
  /** Finds a type of the module by name. With no table, a value may be of any of them. */
  readonly lookUp?: (name: string) => Type | undefined;
}

/** Both ends are included. An open end is an infinity. */
export type Range = readonly [min: Integer, max: Integer];

export interface ComponentConstraint {
  readonly name: string;
  readonly presence?: 'PRESENT' | 'ABSENT' | 'OPTIONAL';
  readonly constraint?: Constraint;
}

/** X.680 50 and 51. Inside `from`, values and ranges are of code points. */
export type Constraint =
  | { readonly kind: 'value'; readonly value: Value }
  | { readonly kind: 'range'; readonly range: Range; readonly excludes?: readonly Integer[] }
  | { readonly kind: 'size' | 'from' | 'each'; readonly of: Constraint }
  | { readonly kind: 'union' | 'intersection'; readonly of: readonly Constraint[] }
  | { readonly kind: 'except'; readonly of: Constraint; readonly excluded: Constraint }
  | { readonly kind: 'extensible'; readonly root: Constraint; readonly additions?: Constraint }
  | { readonly kind: 'subtype'; readonly type: Type }
  | { readonly kind: 'pattern'; readonly pattern: RegExp; readonly text: string }
  /** `abstract` says that these are the components of an EXTERNAL in X.680 37.5, not those that are sent. */
  | { readonly kind: 'components'; readonly of: readonly ComponentConstraint[]; readonly abstract?: boolean }
  /** The column of a table (X.682 10): checked, but visible to no rule. */
  | { readonly kind: 'table'; readonly values: readonly Value[] }
  /** ALL, CONSTRAINED BY, or a table that is extensible. */
  | { readonly kind: 'all' };
