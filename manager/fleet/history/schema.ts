import { InputError } from '../../../codec/errors.ts';
import type { Measurements } from '../../dialogs/measurements.ts';
import type { AlarmEvent, AuditEntry, DeviceState, Values } from '../model.ts';

/** What the `data` column holds, in JSON, for each kind of record. */
export interface HistoryData {
  /** Only what changed. */
  change: { readonly values: Values; readonly readings: Measurements };
  state: { readonly state: DeviceState; readonly previous: DeviceState; readonly reason?: string };
  /** As `ntcip listen --json` prints it. */
  trap: Readonly<Record<string, unknown>>;
  audit: Omit<AuditEntry, 'time' | 'device'>;
  alarm: Omit<AlarmEvent, 'time' | 'device'>;
}

export type HistoryKind = keyof HistoryData;

export type HistoryRecord = {
  [K in HistoryKind]: {
    readonly kind: K;
    /** Milliseconds since 1970. */
    readonly time: number;
    /** Empty for a trap from no known device, and for an alarm of the fleet itself. */
    readonly device: string;
    readonly data: HistoryData[K];
  };
}[HistoryKind];

export const TABLES: Readonly<Record<HistoryKind, string>> = {
  state: 'states',
  change: 'changes',
  trap: 'traps',
  audit: 'audit',
  alarm: 'alarms',
};

export const KINDS = Object.keys(TABLES) as HistoryKind[];

/**
 * Rows are indexed by slot and then by device. An index by device first would have a page for each device to rewrite
 * at every commit; this one grows only at its end.
 */
export const SLOT_MS = 10_000;

const SCHEMA_VERSION = 1;
/** "NTCH" */
const APPLICATION_ID = 0x4e544348;

export const CREATE_SCHEMA = [
  'BEGIN IMMEDIATE',
  ...Object.values(TABLES).flatMap((table) => [
    `CREATE TABLE IF NOT EXISTS ${table} (slot INTEGER NOT NULL, time INTEGER NOT NULL, device TEXT NOT NULL, data TEXT NOT NULL)`,
    `CREATE INDEX IF NOT EXISTS ${table}_by_slot ON ${table} (slot, device)`,
  ]),
  `PRAGMA application_id = ${APPLICATION_ID}`,
  `PRAGMA user_version = ${SCHEMA_VERSION}`,
  'COMMIT',
].join(';\n');

/** What `Timekeeper` knows. A file of version 1 may lack these tables, and a reader needs neither. */
export const CREATE_CLOCK = `CREATE TABLE IF NOT EXISTS clock (id INTEGER PRIMARY KEY, wall INTEGER NOT NULL, elapsed INTEGER NOT NULL);
  CREATE TABLE IF NOT EXISTS leaps (elapsed INTEGER NOT NULL, ms INTEGER NOT NULL)`;

/** A file of version 1 may also lack `alarms`. A writer adds it, which does not trouble an earlier release. */
export const COUNT_ALARM_TABLES = `SELECT count(*) FROM sqlite_master WHERE name = '${TABLES.alarm}'`;

export const READ_IDENTITY = `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)
  FROM pragma_application_id, pragma_user_version`;

/** False for an empty database. It throws for one that is another program's, or a later release's. */
export function hasSchema([application, version, tables]: readonly number[]): boolean {
  if (application === 0 && tables === 0) return false;
  if (application !== APPLICATION_ID) throw new InputError('bad-history', "this database is not a fleet's history");
  if (version === SCHEMA_VERSION) return true;
  throw new InputError('bad-history', `the history has version ${version}, and this release reads ${SCHEMA_VERSION}`);
}
