import { InputError } from '../../errors.ts';
import { malformed } from '../malformed.ts';
import { SNMP_TAG, type SnmpValue, tagName, type Varbind } from './message.ts';
import type { OidCache } from './oid-cache.ts';
import { SEQUENCE, type SnmpReader } from './reader.ts';
import type { TlvWriter } from './writer.ts';

const { INTEGER, NULL, Counter, Gauge, TimeTicks, Counter64, noSuchObject, noSuchInstance, endOfMibView } = SNMP_TAG;
const OID = SNMP_TAG['OBJECT IDENTIFIER'];

const SHORTEST_BINDING = 7;

/** UInteger32 of RFC 1442, which old agents still send. */
const UINTEGER = 0x47;
export const NUMBER_TAGS = [INTEGER, Counter, Gauge, TimeTicks, UINTEGER];

export function readOid(reader: SnmpReader, limit: number, oids: OidCache): string {
  const end = reader.enter(OID, limit, 'an OID');
  if (end === reader.at) {
    reader.forgive(malformed('an OID is empty', end));
    return '0.0';
  }
  const oid = oids.decode(reader.bytes, reader.at, end);
  reader.at = end;
  return oid;
}

export function readVarbinds(reader: SnmpReader, limit: number, oids: OidCache): Varbind[] {
  const listEnd = reader.enter(SEQUENCE, limit, 'the variable bindings');
  if (reader.skipsBindings) reader.at = listEnd;
  const varbinds: Varbind[] = [];
  while (reader.at < listEnd) {
    const plain = readPlainVarbind(reader, listEnd, oids);
    if (plain) {
      varbinds.push(plain);
      continue;
    }
    const end = reader.enter(SEQUENCE, listEnd, 'a variable binding');
    const oid = readOid(reader, end, oids);
    const tag = reader.bytes[reader.at];
    try {
      varbinds.push({ oid, tag, value: readValue(reader, tag, end, oids) });
    } catch (error) {
      varbinds.push(unreadable(reader, oid, end, error));
    }
    if (reader.at !== end) reader.leave(end, 'a variable binding', SEQUENCE);
  }
  return varbinds;
}

/** Nearly every binding is short and faultless, with a NULL or a small INTEGER. Any other is left unread. */
function readPlainVarbind(reader: SnmpReader, limit: number, oids: OidCache): Varbind | undefined {
  const { bytes, at } = reader;
  if (limit - at < SHORTEST_BINDING || bytes[at] !== SEQUENCE || bytes[at + 2] !== OID) return undefined;
  const end = at + 2 + bytes[at + 1];
  const oidEnd = at + 4 + bytes[at + 3];
  const length = end - oidEnd - 2;
  if (bytes[at + 1] >= 0x80 || end > limit || oidEnd === at + 4 || length < 0) return undefined;
  const tag = bytes[oidEnd];
  const isPlain = length === 0 ? tag === NULL : tag === INTEGER && length <= 3;
  if (!isPlain || bytes[oidEnd + 1] !== length) return undefined;
  const oid = oids.decode(bytes, at + 4, oidEnd);
  reader.at = end;
  if (length === 0) return { oid, tag, value: null };
  let value = (bytes[oidEnd + 2] << 24) >> 24;
  for (let i = oidEnd + 3; i < end; i++) value = (value << 8) | bytes[i];
  return { oid, tag, value };
}

/** A lenient reader loses only the value that it cannot read, and not the others with it. */
function unreadable(reader: SnmpReader, oid: string, end: number, error: unknown): Varbind {
  if (!(error instanceof InputError)) throw error;
  reader.forgive(error);
  reader.at = end;
  return { oid, tag: NULL, value: null, unreadable: error.message };
}

export function readValue(reader: SnmpReader, tag: number, limit: number, oids: OidCache): SnmpValue {
  if (tag === OID) return readOid(reader, limit, oids);
  const end = reader.enterAny(limit, 'a value');
  if (carriesNothing(tag)) {
    if (end !== reader.at) reader.forgive(malformed(`${tagName(tag)} has contents`, reader.at));
    reader.at = end;
    return null;
  }
  if (carriesNumber(tag)) return reader.integerContents(end, tag === INTEGER);
  return tag === Counter64 ? BigInt(reader.integerContents(end, false)) : reader.contents(end);
}

export function writeVarbinds(writer: TlvWriter, varbinds: readonly Varbind[], oids: OidCache): void {
  const listMark = writer.size;
  for (let i = varbinds.length - 1; i >= 0; i--) {
    const { oid, tag, value } = varbinds[i];
    const mark = writer.size;
    if (!writeValue(writer, tag, value, oids)) {
      throw new InputError('bad-value', `the value cannot be sent as ${tagName(tag)}`, { object: oid });
    }
    oids.write(writer, oid);
    writer.wrap(SEQUENCE, mark);
  }
  writer.wrap(SEQUENCE, listMark);
}

/** False when the value is not of the kind that the tag carries. */
export function writeValue(writer: TlvWriter, tag: number, value: SnmpValue, oids: OidCache): boolean {
  if (carriesNumber(tag) || tag === Counter64) {
    if (typeof value !== 'number' && typeof value !== 'bigint') return false;
    if (value < 0 && tag !== INTEGER) return false;
    if (typeof value === 'bigint') writer.bigInteger(value, tag);
    else if (Number.isSafeInteger(value)) writer.integer(value, tag);
    else return false;
  } else if (carriesNothing(tag)) {
    if (value !== null) return false;
    writer.wrap(tag, writer.size);
  } else if (tag === OID) {
    if (typeof value !== 'string') return false;
    oids.write(writer, value);
  } else if (value instanceof Uint8Array) writer.octets(value, tag);
  else return false;
  return true;
}

function carriesNumber(tag: number): boolean {
  return tag === INTEGER || tag === Counter || tag === Gauge || tag === TimeTicks || tag === UINTEGER;
}

function carriesNothing(tag: number): boolean {
  return tag === NULL || tag === noSuchObject || tag === noSuchInstance || tag === endOfMibView;
}
