/** An object identifier in dotted form with no leading dot, such as `1.3.6.1.2.1.1.3.0`. */
export type Oid = string;

/** The sub-identifiers after an object's own OID: `[0]` for a scalar, `[row]` or longer for a column. */
export type Index = readonly number[];

/**
 * A value of any syntax: a number for INTEGER, Counter, Gauge and TimeTicks, a bigint for Counter64, a dotted string
 * for OBJECT IDENTIFIER, and octets for the rest.
 */
export type MibValue = number | bigint | Uint8Array | Oid;

/** The SMIv1 names. Integer32, Counter32, Gauge32 and Unsigned32 map on to the ones that share their tags. */
export type BaseSyntax =
  | 'INTEGER'
  | 'Counter'
  | 'Gauge'
  | 'TimeTicks'
  | 'Counter64'
  | 'OCTET STRING'
  | 'BITS'
  | 'IpAddress'
  | 'Opaque'
  | 'OBJECT IDENTIFIER';

export type Range = readonly [min: number, max: number];

/** A SYNTAX clause with its textual conventions resolved. */
export interface Syntax {
  readonly base: BaseSyntax;
  /** The type name that the module used, where that is not the base: `DisplayString`, `Integer32`. */
  readonly convention?: string;
  readonly ranges?: readonly Range[];
  readonly sizes?: readonly Range[];
  /** Named numbers, or the named bits of BITS. */
  readonly labels?: Readonly<Record<string, number>>;
  readonly displayHint?: string;
}

export type Access = 'not-accessible' | 'accessible-for-notify' | 'read-only' | 'read-write';

/**
 * What a writable object is for, from a `<Role>` line in its description. It decides what survives a restart, what a
 * transaction buffers (NTCIP 1201 2.3.1) and what a backup holds.
 *
 * - `database`: configuration that a transaction buffers.
 * - `transaction`: the same, and it can be changed only in a transaction.
 * - `setting`: configuration that takes effect at once, even during a transaction.
 * - `command`: an order or a working value. It is not configuration.
 */
export type Role = 'database' | 'transaction' | 'setting' | 'command';

export interface IndexPart {
  readonly name: string;
  /** Absent when the module that defines the index object was not found. */
  readonly syntax?: Syntax;
  readonly implied?: boolean;
}

/** Each bit stands for one of a kind of thing, numbered from 1. */
export interface Members {
  readonly noun: string;
  /** Each row holds the next eight. */
  readonly grouped?: boolean;
  /** The bit of the first, where that is not 0. */
  readonly firstBit?: number;
  readonly highBitFirst?: boolean;
}

/** How people write an object's values, from lines of its description that docs/mibs.md lists. */
export interface Notation {
  readonly bits?: Readonly<Record<string, number>>;
  /** Numbers that are no quantity, such as 254 for `free`. */
  readonly words?: Readonly<Record<string, number>>;
  readonly members?: Members;
  /** Each octet is the number of one of these. */
  readonly list?: string;
  /** The value counts seconds from 1970. */
  readonly epoch?: 'UTC' | 'local';
  /** The magnitudes that are common in the field. */
  readonly usual?: Range;
}

/** A scalar or a column. `V` is the type of its values; `IsColumn` lets the compiler tell the two apart. */
export interface MibObject<V extends MibValue = MibValue, IsColumn extends boolean = boolean> {
  readonly name: string;
  readonly module: string;
  readonly oid: Oid;
  readonly column: IsColumn;
  /** The INDEX clause of a column's row; empty for a scalar. */
  readonly index: readonly IndexPart[];
  readonly syntax: Syntax;
  /** `read-create` and `write-only` count as `read-write`. */
  readonly access: Access;
  readonly status: 'mandatory' | 'optional' | 'current' | 'deprecated' | 'obsolete';
  readonly role?: Role;
  readonly units?: string;
  readonly notation?: Notation;
  readonly defval?: V;
}

export type Scalar<V extends MibValue = MibValue> = MibObject<V, false>;
export type Column<V extends MibValue = MibValue> = MibObject<V, true>;

export function isDatabaseObject({ role }: MibObject): boolean {
  return role === 'database' || role === 'transaction';
}
