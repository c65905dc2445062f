/**
 * Values are plain data, the same for every rule.
 *
 * | Type | Value |
 * |---|---|
 * | BOOLEAN, NULL | `true`, `false`; `null` |
 * | INTEGER | a number when it is a safe integer, otherwise a bigint; encoders take either |
 * | ENUMERATED | the identifier |
 * | REAL | a number for base 2 and the special values; exact decimal text, `'14.56'`, for base 10 |
 * | BIT STRING | `{ bytes, length }`, the first bit uppermost in the first octet |
 * | OCTET STRING | a Uint8Array |
 * | a string with CONTAINING | the contained value |
 * | OBJECT IDENTIFIER, RELATIVE-OID | `'1.3.6.1'` |
 * | character strings, times | a string, as in value notation |
 * | SEQUENCE, SET | an object; an absent OPTIONAL has no key, and decoders fill in a DEFAULT |
 * | SEQUENCE OF, SET OF | an array |
 * | CHOICE | `{ alternative: value }` |
 * | open type | `{ TypeName: value }`, or an `Encoded` when the type is not known |
 */
export type Value = boolean | null | Integer | string | Uint8Array | Bits | Encoded | readonly Value[] | Fields;

export type Integer = number | bigint;
export type Real = number | string;

export interface Bits {
  readonly bytes: Uint8Array;
  /** In bits. */
  readonly length: number;
  /** For named bits: the length that they came with, where trailing zeros made it another. */
  readonly sent?: number;
}

export interface Fields {
  readonly [name: string]: Value | undefined;
}

/** The complete encoding of a value whose type is not known. */
export interface Encoded {
  readonly encoded: Uint8Array;
  /** The family of rules that made the octets: `ber`, `oer`, `per`, `uper`. No other binary rule will send them. */
  readonly rule?: string;
  /** For the contents of a BIT STRING that do not fill their last octet. */
  readonly unusedBits?: number;
}

/**
 * What a later version of an extensible type added: an ENUMERATED decodes to `'...'` and a CHOICE to
 * `{ '...': null }`. Neither can be encoded again.
 */
export const UNKNOWN = '...';

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Uint8Array);
}

export function toInteger(value: bigint): Integer {
  return value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;
}

/** A field by a name from a schema, which may be one that every object inherits, such as `valueOf`. */
export function fieldOf(fields: Fields, name: string): Value | undefined {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

export function copyValue<V extends Value>(value: V): V {
  return typeof value === 'object' && value !== null ? structuredClone(value) : value;
}
