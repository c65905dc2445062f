import { fromHex, toHex } from '../../codec/text/hex.ts';
import type { Index, MibObject, MibValue, Oid } from '../model.ts';
import { isNumeric } from '../syntax.ts';
import type { Json } from './handler.ts';

// How a stored value is written down: keyed by its instance's OID, a number as a number, an OID or a Counter64 as
// text, and octets in hexadecimal. This is part of the state format.

export function instanceOid(object: MibObject, index: Index): Oid {
  return `${object.oid}.${index.join('.')}`;
}

export function toRecord(value: MibValue): Json {
  if (value instanceof Uint8Array) return toHex(value);
  return typeof value === 'bigint' ? value.toString() : value;
}

/** Undefined when the record cannot be a value of the object. */
export function fromRecord({ syntax: { base } }: MibObject, record: Json): MibValue | undefined {
  if (isNumeric(base)) return typeof record === 'number' ? record : undefined;
  if (typeof record !== 'string') return undefined;
  if (base === 'OBJECT IDENTIFIER') return record;
  if (base === 'Counter64') return /^\d+$/.test(record) ? BigInt(record) : undefined;
  return record.length % 2 === 0 && !/[^0-9A-F]/.test(record) ? fromHex(record) : undefined;
}
