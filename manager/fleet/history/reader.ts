import { setImmediate as nextTurn } from 'node:timers/promises';
import { InputError } from '../../../codec/errors.ts';
import type { ActiveAlarm } from '../model.ts';
import { ReadOnlyDatabase } from './read-only.ts';
import {
  COUNT_ALARM_TABLES,
  hasSchema,
  type HistoryKind,
  type HistoryRecord,
  KINDS,
  READ_IDENTITY,
  SLOT_MS,
  TABLES,
} from './schema.ts';
import { databasePath, loadSqlite, openingError } from './sqlite.ts';

export interface HistoryQuery {
  /** All devices unless told. */
  readonly device?: string;
  /** All kinds unless told. */
  readonly kinds?: readonly HistoryKind[];
  /** In milliseconds since 1970: from this time, and up to but not including that one. */
  readonly since?: number;
  readonly until?: number;
  readonly newestFirst?: boolean;
  readonly limit?: number;
}

type Row = [time: number, device: string, data: string];

/** Slots are read in windows that grow or shrink to hold about this many rows, so that no read holds up the polls. */
const ROWS_PER_WINDOW = 500;
const MAX_WINDOW_SLOTS = 512;
/** This bounds the time of a start. An alarm from further back is raised anew. */
const ALARM_ROWS_SEARCHED = 200_000;

/** Reads a history file, also while a fleet is writing to it. */
export class HistoryReader {
  readonly #database: ReadOnlyDatabase;

  private constructor(database: ReadOnlyDatabase) {
    this.#database = database;
  }

  static async open(file: string): Promise<HistoryReader> {
    const Sqlite = await loadSqlite(() => import('libsql'));
    let database: ReadOnlyDatabase | undefined;
    try {
      database = new ReadOnlyDatabase(Sqlite, databasePath(file, 'read'));
      if (hasSchema(database.all<number[]>(READ_IDENTITY)[0])) return new HistoryReader(database);
      throw new InputError('bad-history', 'the file is empty');
    } catch (error) {
      database?.close();
      throw openingError(file, error);
    }
  }

  /** In order of time. It holds one window of records in memory, and no lock between windows. */
  async *query(query: HistoryQuery = {}): AsyncGenerator<HistoryRecord, void> {
    const { since = 0, until = Number.MAX_SAFE_INTEGER, newestFirst = false } = query;
    const [[hasAlarms]] = this.#database.all<[number]>(COUNT_ALARM_TABLES);
    const kinds = (query.kinds ?? KINDS).filter((kind) => kind !== 'alarm' || hasAlarms);
    const step = newestFirst ? -1 : 1;
    let [low, high] = [Math.floor(since / SLOT_MS), Math.floor(until / SLOT_MS)];
    // What is written meanwhile is left out, or the export of a busy fleet might never end.
    high = this.#edge('max', kinds, low, high) ?? -1;
    let { limit = Infinity } = query;
    for (let width = 1; limit > 0; await nextTurn()) {
      const first = this.#edge(newestFirst ? 'max' : 'min', kinds, low, high);
      if (first === undefined) return;
      const slots = Array.from({ length: width }, (_, i) => first + step * i);
      const found = kinds.flatMap((kind) => this.#window(kind, slots, query.device));
      const records = found.filter(({ time }) => time >= since && time < until).sort((a, b) => a.time - b.time);
      for (const record of (newestFirst ? records.reverse() : records).slice(0, limit)) yield record;
      limit -= records.length;
      if (newestFirst) high = first - width;
      else low = first + width;
      // Every device's rows of a slot may be many, and a quiet spell says nothing of the next slot.
      const widest = query.device === undefined ? 4 : MAX_WINDOW_SLOTS;
      width = found.length > ROWS_PER_WINDOW ? Math.ceil(width / 2) : Math.min(2 * width, widest);
    }
  }

  /** The alarms that had not cleared when the file was last written, oldest first. */
  standingAlarms(): ActiveAlarm[] {
    const sql = `SELECT time, device, data FROM alarms WHERE data ->> 'event' != 'cleared' AND rowid IN (SELECT max(rowid)
      FROM alarms WHERE rowid > (SELECT max(rowid) FROM alarms) - ${ALARM_ROWS_SEARCHED} GROUP BY device, data ->> 'alarm')
      ORDER BY data ->> 'since'`;
    return this.#database.all<Row>(sql).map(([, device, data]) => {
      const { alarm, text, since, acknowledged } = JSON.parse(data) as ActiveAlarm;
      return { device, alarm, text, since, ...(acknowledged && { acknowledged }) };
    });
  }

  close(): void {
    this.#database.close();
  }

  #edge(end: 'min' | 'max', kinds: readonly HistoryKind[], low: number, high: number): number | undefined {
    const slots = kinds.flatMap((kind) => {
      const sql = `SELECT ${end}(slot) FROM ${TABLES[kind]} WHERE slot BETWEEN ? AND ?`;
      return this.#database.all<[number | null]>(sql, [low, high])[0][0] ?? [];
    });
    return slots.length === 0 ? undefined : Math[end](...slots);
  }

  #window(kind: HistoryKind, slots: readonly number[], device: string | undefined): HistoryRecord[] {
    const sql = `SELECT time, device, data FROM ${TABLES[kind]} WHERE slot IN (SELECT value FROM json_each(?))
      ${device === undefined ? '' : 'AND device = ?'} ORDER BY +rowid`;
    const rows = this.#database.all<Row>(sql, [JSON.stringify(slots), ...(device === undefined ? [] : [device])]);
    return rows.map(([time, name, data]) => ({ kind, time, device: name, data: JSON.parse(data) }) as HistoryRecord);
  }
}
