import { fileError } from '../../../mibs/files.ts';
import { localPath } from './reader.ts';
import { CREATE_SCHEMA, hasSchema, type HistoryKind, READ_IDENTITY, SLOT_MS, TABLES } from './schema.ts';

/** The part of `libsql/promise` that is used. Only `exec` runs on another thread. */
interface Connection {
  exec(sql: string): Promise<void>;
  prepare(sql: string): Promise<Statement>;
  readonly inTransaction: boolean;
  close(): void;
}

interface Statement {
  run(parameters: readonly string[]): unknown;
  raw(): Statement;
  get(): unknown;
}

/** Each row is the JSON of `[time, device, data]`. */
export type Batch = ReadonlyMap<HistoryKind, readonly string[]>;

const SET_UP = `PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 67108864; PRAGMA temp_store = MEMORY;
  CREATE TEMP TABLE staged (kind TEXT PRIMARY KEY, batch TEXT)`;

const READ_USAGE = `SELECT (page_count - freelist_count) * page_size
  FROM pragma_page_count, pragma_freelist_count, pragma_page_size`;

/**
 * Writes to the file without holding up the polls. A batch is bound into a table in memory, and another thread takes
 * it from there to the disk. Wait for each call before the next.
 */
export class HistoryWriter {
  readonly #connection: Connection;
  readonly #stage: Statement;
  readonly #usage: Statement;
  readonly #changes: Statement;

  private constructor(connection: Connection, [stage, usage, changes]: readonly Statement[]) {
    this.#connection = connection;
    this.#stage = stage;
    this.#usage = usage.raw();
    this.#changes = changes.raw();
  }

  static async open(file: string): Promise<HistoryWriter> {
    const { default: Sqlite } = await import('libsql/promise');
    try {
      const connection = new Sqlite(localPath(file, 'a+'), {}) as unknown as Connection;
      await connection.exec('PRAGMA busy_timeout = 5000');
      const ready = hasSchema((await connection.prepare(READ_IDENTITY)).raw().get() as number[]);
      await connection.exec(SET_UP);
      if (!ready) await connection.exec(CREATE_SCHEMA);
      const statements = ['INSERT OR REPLACE INTO staged VALUES (?, ?)', READ_USAGE, 'SELECT changes()'];
      return new HistoryWriter(connection, await Promise.all(statements.map((sql) => connection.prepare(sql))));
    } catch (error) {
      throw fileError(file, error);
    }
  }

  /** The size of what the file holds. Pages that were freed are used again, so the file stops growing with it. */
  get usedBytes(): number {
    return (this.#usage.get() as number[])[0];
  }

  /** All or nothing. A durable batch is on the disk when this resolves; others may be lost to a power cut. */
  async insert(batch: Batch, durable: boolean): Promise<void> {
    const inserts = Array.from(batch, ([kind, rows]) => {
      this.#stage.run([kind, `[${rows.join(',')}]`]);
      return `INSERT INTO ${TABLES[kind]} SELECT (value ->> 0) / ${SLOT_MS}, value ->> 0, value ->> 1, value -> 2
        FROM json_each((SELECT batch FROM staged WHERE kind = '${kind}'))`;
    });
    const synchronous = `PRAGMA synchronous = ${durable ? 'FULL' : 'NORMAL'}`;
    try {
      await this.#connection.exec([synchronous, 'BEGIN IMMEDIATE', ...inserts, 'COMMIT'].join(';'));
    } catch (error) {
      if (this.#connection.inTransaction) await this.#connection.exec('ROLLBACK');
      throw error;
    }
  }

  /** Deletes at most `limit` of the oldest rows from before a time, and returns how many. */
  async deleteOldest(kind: HistoryKind, before: number, limit: number): Promise<number> {
    const table = TABLES[kind];
    await this.#connection.exec(`DELETE FROM ${table} WHERE rowid IN
      (SELECT rowid FROM ${table} WHERE slot < ${Math.floor(before / SLOT_MS)} ORDER BY slot LIMIT ${limit})`);
    return (this.#changes.get() as number[])[0];
  }

  /** Leaves everything in the one file, so that it can be copied. */
  async close(): Promise<void> {
    await this.#connection.exec('PRAGMA wal_checkpoint(TRUNCATE)').catch(() => undefined);
    this.#connection.close();
  }
}
