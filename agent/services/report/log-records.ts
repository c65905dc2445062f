import { fromHex, toHex } from '../../../codec/text/hex.ts';
import type { Oid } from '../../../mibs/model.ts';
import type { Json, Records } from '../../../mibs/registry/handler.ts';
import type { Storage } from '../../state/storage.ts';
import { EVENT_CLASSES } from './limits.ts';

// How the event log is written down: a record for each entry, so that a new event writes only itself.
// This is part of the state format.

const KEY_PREFIX = 'log/v1/';

export interface LogEntry {
  /** Rises with each entry, whatever the clock does. */
  readonly serial: number;
  readonly eventClass: number;
  readonly id: number;
  /** globalTime, in milliseconds. */
  readonly timeMs: number;
  /** In BER. */
  readonly value: Uint8Array;
  /** The objects that the entry tells something of. */
  readonly sources: readonly Oid[];
}

/** The saved entries, oldest first, and how many records were beyond reading. */
export function loadEntries({ records }: Storage): { entries: LogEntry[]; damaged: number } {
  const loaded = savedKeys(records).map((key) => entryOf(Number(key.slice(KEY_PREFIX.length)), records.get(key)));
  const entries = loaded.filter((entry) => entry !== undefined).sort((a, b) => a.serial - b.serial);
  return { entries, damaged: loaded.length - entries.length };
}

/** The writes that make the storage hold these entries and no others. */
export function recordsToMatch({ records }: Storage, entries: readonly LogEntry[]): Records {
  const writes = new Map<string, Json | undefined>(savedKeys(records).map((key) => [key, undefined]));
  for (const { serial, eventClass, id, timeMs, value, sources } of entries) {
    const key = KEY_PREFIX + serial;
    if (!writes.delete(key)) writes.set(key, [eventClass, id, timeMs, toHex(value), sources]);
  }
  return writes;
}

function savedKeys(records: Storage['records']): string[] {
  return [...records.keys()].filter((key) => key.startsWith(KEY_PREFIX));
}

function entryOf(serial: number, record: Json | undefined): LogEntry | undefined {
  if (!Number.isSafeInteger(serial) || !Array.isArray(record)) return undefined;
  const [eventClass, id, timeMs, hex, sources] = record as unknown[];
  if (!isWithin(eventClass, 1, EVENT_CLASSES) || !isWithin(id, 1, 0xffff) || !isWithin(timeMs, 0, 2 ** 53))
    return undefined;
  if (typeof hex !== 'string' || !/^([0-9A-F]{2})+$/.test(hex)) return undefined;
  if (!Array.isArray(sources) || !sources.every((oid) => typeof oid === 'string')) return undefined;
  return { serial, eventClass, id, timeMs, value: fromHex(hex), sources };
}

function isWithin(value: unknown, min: number, max: number): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max;
}
