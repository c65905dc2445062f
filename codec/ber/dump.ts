import { getInteger } from '../asn1/contents/integer.ts';
import { decodeOid } from '../asn1/contents/oid.ts';
import { decodeReal } from '../asn1/contents/real.ts';
import { decodeString } from '../asn1/contents/string.ts';
import type { StringKind, Tag } from '../asn1/model.ts';
import { checkLength, countItems, DEFAULT_LIMITS, CodingState, type Limits } from '../asn1/coding-state.ts';
import { STRING_TAGS, TIME_TAGS } from '../asn1/tags.ts';
import { InputError } from '../errors.ts';
import { describeKey, INDEFINITE, tagOf, TlvReader } from './tlv-reader.ts';

/** One encoding: its identifier, length and contents. */
export interface TlvRow {
  readonly offset: number;
  /** How many constructed encodings enclose it. */
  readonly depth: number;
  readonly tag: Tag;
  /** The built-in type of a universal tag, or else the tag: `INTEGER`, `[APPLICATION 3]`. */
  readonly name: string;
  readonly constructed: boolean;
  readonly headerLength: number;
  /** Undefined for the indefinite form. */
  readonly length: number | undefined;
  /** A view of the input. Empty for a constructed encoding, whose contents are the rows that follow. */
  readonly contents: Uint8Array;
  /** What the contents mean, where a universal tag says. It may hold control characters. */
  readonly value?: string;
}

export interface TlvDump {
  /** As far as the input could be read. */
  readonly rows: readonly TlvRow[];
  readonly error?: InputError;
}

/** X.680 8.6, table 1. */
const UNIVERSAL_TAGS: Readonly<Record<string, number>> = {
  BOOLEAN: 1,
  INTEGER: 2,
  'BIT STRING': 3,
  'OCTET STRING': 4,
  NULL: 5,
  'OBJECT IDENTIFIER': 6,
  EXTERNAL: 8,
  REAL: 9,
  ENUMERATED: 10,
  'EMBEDDED PDV': 11,
  'RELATIVE-OID': 13,
  TIME: 14,
  SEQUENCE: 16,
  SET: 17,
  'CHARACTER STRING': 29,
  DURATION: 34,
  ...STRING_TAGS,
  ...TIME_TAGS,
};

const NAMES = new Map(Object.entries(UNIVERSAL_TAGS).map(([name, number]) => [number, name]));

/** Lays out one or more BER encodings with no schema. Each row counts towards the limit on items. */
export function dumpTlv(bytes: Uint8Array, limits?: Partial<Limits>): TlvDump {
  const coding = new CodingState({ ...DEFAULT_LIMITS, ...limits });
  const reader = new TlvReader('ber', coding, bytes);
  const rows: TlvRow[] = [];
  const visit = (): void => {
    countItems(reader, 1);
    const row = readRow(reader);
    rows.push(row);
    if (row.constructed) reader.eachInside(visit);
  };
  try {
    checkLength(bytes.length, coding.limits);
    do visit();
    while (!reader.atEnd());
    return { rows };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { rows, error };
  }
}

function readRow(reader: TlvReader): TlvRow {
  const offset = reader.position;
  const key = reader.header();
  const { constructed, length, position } = reader;
  const name = NAMES.get(key) ?? describeKey(key);
  const contents = reader.bytes.subarray(reader.skip(constructed ? 0 : length), reader.position);
  return {
    offset,
    depth: reader.coding.depth,
    tag: tagOf(key),
    name,
    constructed,
    headerLength: position - offset,
    length: length === INDEFINITE ? undefined : length,
    contents,
    value: contents.length === 0 ? undefined : meaningIfValid(name, contents),
  };
}

/** A dump is for looking at broken input too, so contents that make no sense are left as octets. */
function meaningIfValid(name: string, contents: Uint8Array): string | undefined {
  try {
    return meaning(name, contents);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function meaning(name: string, contents: Uint8Array): string | undefined {
  const { length } = contents;
  if (name === 'BOOLEAN' && length === 1) return contents[0] ? 'TRUE' : 'FALSE';
  if (name === 'INTEGER' || name === 'ENUMERATED') return String(getInteger(contents, 0, length, true));
  if (name === 'REAL') return String(decodeReal(contents, 0, length));
  if (name === 'OBJECT IDENTIFIER' || name === 'RELATIVE-OID') {
    return decodeOid(contents, 0, length, name === 'RELATIVE-OID');
  }
  const kind = name in TIME_TAGS ? 'VisibleString' : name;
  return kind in STRING_TAGS ? JSON.stringify(decodeString(kind as StringKind, contents, 0, length)) : undefined;
}
