import { InputError } from '../../codec/errors.ts';
import type { Json, Records } from '../../mibs/registry/handler.ts';
import { applyRecords } from './storage.ts';

// The state file; docs/state.md gives the format. Every line is a CRC-32, a space and JSON: first a header, then a
// snapshot of all records, then one line for each later write. A line counts whole or not at all.

const FORMAT = 'ntcip-kit-state';
const VERSION = 1;
const NEWLINE = 0x0a;
const CRC_DIGITS = 8;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xedb88320 : crc >>> 1;
  return crc;
});

type Entry = [key: string, record?: Json];

export interface Journal {
  readonly records: Map<string, Json>;
  /** The lines after the snapshot. */
  readonly writes: number;
  /** How many of the file's bytes were good. */
  readonly length: number;
}

export function encodeWrite(records: Records): Buffer {
  return line(Array.from(records, ([key, record]): Entry => (record === undefined ? [key] : [key, record])));
}

export function encodeSnapshot(records: Records): Buffer {
  return Buffer.concat([line({ format: FORMAT, version: VERSION }), encodeWrite(records)]);
}

/** Reads up to the first damaged line. Undefined when not even the snapshot is whole. */
export function decodeJournal(bytes: Buffer): Journal | undefined {
  const records = new Map<string, Json>();
  let lines = 0;
  let length = 0;
  for (let end; (end = bytes.indexOf(NEWLINE, length)) >= 0; length = end + 1, lines++) {
    const content = parseLine(bytes.subarray(length, end));
    if (lines === 0) {
      if (!isHeader(content)) break;
    } else if (isWrite(content))
      applyRecords(
        records,
        content.map(([key, record]) => [key, record]),
      );
    else break;
  }
  return lines < 2 ? undefined : { records, writes: lines - 2, length };
}

function line(content: unknown): Buffer {
  const json = Buffer.from(JSON.stringify(content));
  return Buffer.concat([Buffer.from(`${checksum(json)} `), json, Uint8Array.of(NEWLINE)]);
}

function parseLine(bytes: Buffer): unknown {
  const json = bytes.subarray(CRC_DIGITS + 1);
  if (bytes.toString('latin1', 0, CRC_DIGITS + 1) !== `${checksum(json)} `) return undefined;
  try {
    return JSON.parse(json.toString());
  } catch {
    return undefined;
  }
}

/** The CRC-32 of zlib, which the older Node builds found on 32-bit ARM do not offer. */
function checksum(json: Uint8Array): string {
  let crc = -1;
  for (const octet of json) crc = CRC_TABLE[(crc ^ octet) & 0xff] ^ (crc >>> 8);
  return (~crc >>> 0).toString(16).padStart(CRC_DIGITS, '0');
}

function isHeader(content: unknown): boolean {
  const { format, version } = (content ?? {}) as { format?: unknown; version?: unknown };
  if (format !== FORMAT || typeof version !== 'number') return false;
  if (version === VERSION) return true;
  throw new InputError('state-version', `it is in state format ${version}, and this release reads format ${VERSION}`);
}

function isWrite(content: unknown): content is Entry[] {
  return Array.isArray(content) && content.every((entry) => Array.isArray(entry) && typeof entry[0] === 'string');
}
