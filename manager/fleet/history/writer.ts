import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../../codec/errors.ts';
import {
  COUNT_ALARM_TABLES,
  CREATE_CLOCK,
  CREATE_SCHEMA,
  hasSchema,
  type HistoryKind,
  READ_IDENTITY,
  SLOT_MS,
  TABLES,
} from './schema.ts';
import { selectRows, type SomeRows } from './rows.ts';
import { BUSY_TIMEOUT_MS, databasePath, loadSqlite, openingError } from './sqlite.ts';
import type { Leap, Moment } from './timekeeper.ts';

/** The part of `libsql/promise` that is used. Only `exec` runs on another thread. */
interface Connection {
  exec(sql: string): Promise<void>;
  prepare(sql: string): Promise<Statement>;
  readonly inTransaction: boolean;
  close(): void;
}

interface Statement {
  run(parameters: readonly (string | Buffer)[]): unknown;
  raw(): Statement;
  get(): unknown;
}

export type Batch = ReadonlyMap<HistoryKind, SomeRows>;

const SET_UP = `PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 67108864; PRAGMA temp_store = MEMORY;
  CREATE TEMP TABLE staged (kind TEXT PRIMARY KEY, batch BLOB)`;

const READ_USAGE = `SELECT (page_count - freelist_count) * page_size
  FROM pragma_page_count, pragma_freelist_count, pragma_page_size`;

const READ_LAST_RECORD = `SELECT max(time), 0 FROM (${Object.values(TABLES)
  .map((table) => `SELECT time FROM ${table} WHERE rowid = (SELECT max(rowid) FROM ${table})`)
  .join(' UNION ALL ')})`;

const RETRY_MS = 50;

/**
 * Writes to the file without holding up the polls. A batch is bound into a table in memory, and another thread takes
 * it from there to the disk. Wait for each call before the next.
 */
export class HistoryWriter {
  readonly #connection: Connection;
  readonly #path: string;
  readonly #identity: string;
  readonly #stage: Statement;
  readonly #usage: Statement;
  readonly #changes: Statement;

  private constructor(connection: Connection, path: string, [stage, usage, changes]: readonly Statement[]) {
    this.#connection = connection;
    this.#path = path;
    this.#identity = identityOf(path);
    this.#stage = stage;
    this.#usage = usage.raw();
    this.#changes = changes.raw();
  }

  static async open(file: string): Promise<HistoryWriter> {
    const Sqlite = await loadSqlite(() => import('libsql/promise'));
    let connection: Connection | undefined;
    try {
      const path = databasePath(file, 'write');
      connection = new Sqlite(path, {}) as unknown as Connection;
      return new HistoryWriter(connection, path, await setUp(connection));
    } catch (error) {
      connection?.close();
      throw openingError(file, error);
    }
  }

  /** When the file was last written, if ever. */
  async lastMoment(): Promise<Moment | undefined> {
    const sql = (await this.#hasClock()) ? 'SELECT max(wall), elapsed FROM clock' : READ_LAST_RECORD;
    const [wall, elapsed] = await firstRow<[number | null, number]>(this.#connection, sql);
    return wall === null ? undefined : { wall, elapsed };
  }

  /** The sum of the leaps that any fleet on this file has seen since a moment. */
  async leaptSince(elapsed: number): Promise<number> {
    if (!(await this.#hasClock())) return 0;
    const sql = `SELECT total(abs(ms)) FROM leaps WHERE elapsed >= ${Math.floor(Math.max(elapsed, 0))}`;
    return (await firstRow<[number]>(this.#connection, sql))[0];
  }

  /** The size of what the file holds. Pages that were freed are used again, so the file stops growing with it. */
  get usedBytes(): number {
    return (this.#usage.get() as number[])[0];
  }

  /**
   * All or nothing, so no record is without the leaps that came before it. A durable batch is on the disk when this
   * resolves; others may be lost to a power cut.
   */
  async insert(batch: Batch, { wall, elapsed }: Moment, leaps: readonly Leap[], durable: boolean): Promise<void> {
    // SQLite would go on writing to a file that no longer has a name.
    if (identityOf(this.#path) !== this.#identity) {
      throw new Error('the file or its -wal was moved or deleted; put it back, or restart the fleet');
    }
    const inserts = Array.from(batch, ([kind, { json }]) => {
      this.#stage.run([kind, json]);
      return `INSERT INTO ${TABLES[kind]} ${selectRows(`(SELECT batch FROM staged WHERE kind = '${kind}')`)}`;
    });
    const times = [
      CREATE_CLOCK,
      `INSERT INTO clock VALUES (1, ${Math.floor(wall)}, ${Math.floor(elapsed)})
        ON CONFLICT DO UPDATE SET wall = excluded.wall, elapsed = max(elapsed, excluded.elapsed)`,
      ...leaps.map((leap) => `INSERT INTO leaps VALUES (${Math.ceil(leap.elapsed)}, ${Math.round(leap.ms)})`),
    ];
    const synchronous = `PRAGMA synchronous = ${durable ? 'FULL' : 'NORMAL'}`;
    try {
      await this.#connection.exec([synchronous, 'BEGIN IMMEDIATE', ...inserts, ...times, 'COMMIT'].join(';'));
    } catch (error) {
      if (this.#connection.inTransaction) await this.#connection.exec('ROLLBACK');
      throw error;
    }
  }

  /** Deletes at most `limit` of the rows from before a time. Returns how many. */
  deleteOldest(kind: HistoryKind, limit: number, before: number): Promise<number> {
    return this.#delete(kind, `WHERE slot < ${Math.floor(Math.max(before, 0) / SLOT_MS)} ORDER BY slot`, limit);
  }

  /** Deletes the first written rows of whichever kind has the most, so that a flood of one does not wipe out another. */
  async deleteFirst(kinds: readonly HistoryKind[], limit: number): Promise<number> {
    const spans = kinds.map(
      (kind) => `(SELECT max(rowid) FROM ${TABLES[kind]}) - (SELECT min(rowid) FROM ${TABLES[kind]})`,
    );
    const sizes = (await firstRow<(number | null)[]>(this.#connection, `SELECT ${spans.join()}`)).map(
      (span) => span ?? -1,
    );
    return this.#delete(kinds[sizes.indexOf(Math.max(...sizes))], 'ORDER BY rowid', limit);
  }

  /** Leaves everything in the one file, so that it can be copied. */
  async close(): Promise<void> {
    await this.#connection.exec('PRAGMA wal_checkpoint(TRUNCATE)').catch(() => undefined);
    this.#connection.close();
  }

  async #delete(kind: HistoryKind, which: string, limit: number): Promise<number> {
    const table = TABLES[kind];
    await this.#connection.exec(
      `DELETE FROM ${table} WHERE rowid IN (SELECT rowid FROM ${table} ${which} LIMIT ${limit})`,
    );
    return (this.#changes.get() as number[])[0];
  }

  async #hasClock(): Promise<boolean> {
    return (
      (await firstRow<[number]>(this.#connection, "SELECT count(*) FROM sqlite_master WHERE name = 'clock'"))[0] > 0
    );
  }
}

async function setUp(connection: Connection): Promise<Statement[]> {
  await connection.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
  const ready =
    hasSchema(await firstRow<number[]>(connection, READ_IDENTITY)) &&
    (await firstRow<[number]>(connection, COUNT_ALARM_TABLES))[0] > 0;
  // When two processes turn a new file to WAL at once, SQLite refuses one without waiting.
  for (let waitedMs = 0; ; waitedMs += RETRY_MS) {
    try {
      await connection.exec(SET_UP);
      break;
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_BUSY' || waitedMs >= 10 * RETRY_MS) throw error;
      await sleep(RETRY_MS);
    }
  }
  // A file that was just turned to WAL gets its `-wal` at the next read, and `identityOf` must find it.
  await connection.exec(ready ? 'SELECT count(*) FROM sqlite_master' : CREATE_SCHEMA);
  const statements = ['INSERT OR REPLACE INTO staged VALUES (?, ?)', READ_USAGE, 'SELECT changes()'];
  return Promise.all(statements.map((sql) => connection.prepare(sql)));
}

async function firstRow<T>(connection: Connection, sql: string): Promise<T> {
  return (await connection.prepare(sql)).raw().get() as T;
}

function identityOf(path: string): string {
  return [path, `${path}-wal`].map((file) => statSync(file, { bigint: true, throwIfNoEntry: false })?.ino).join();
}
