import { existsSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import type Database from 'libsql';
import { BUSY_TIMEOUT_MS } from './sqlite.ts';

const WITHOUT_LOCKS = process.platform === 'win32' ? 'win32-none' : 'unix-none';

/**
 * Reads a database without changing it or making a file beside it. SQLite's usual reader makes `-wal` and `-shm`, which
 * fails in a folder that it cannot write, and elsewhere can leave files that the fleet's user cannot write. So a
 * database that nobody has open is read without locks, and a read during which it changed is done again.
 */
export class ReadOnlyDatabase {
  readonly #Sqlite: typeof Database;
  readonly #path: string;
  readonly #statements = new Map<string, Database.Statement>();
  #database: Database.Database | undefined;
  /** How the files were when they were opened, if that was without locks. */
  #unlocked: string | undefined;

  constructor(Sqlite: typeof Database, path: string) {
    this.#Sqlite = Sqlite;
    this.#path = path;
  }

  all<T>(sql: string, parameters: readonly (string | number)[] = []): T[] {
    for (; ; this.close()) {
      try {
        const statement = this.#statements.get(sql) ?? (this.#database ??= this.#open()).prepare(sql).raw();
        this.#statements.set(sql, statement);
        const rows = statement.all(parameters) as T[];
        if (!this.#changed()) return rows;
      } catch (error) {
        if (!this.#changed()) throw error;
      }
    }
  }

  close(): void {
    this.#statements.clear();
    this.#database?.close();
    this.#database = undefined;
  }

  #open(): Database.Database {
    const stamp = this.#stamp();
    const has = (suffix: string): boolean => existsSync(this.#path + suffix);
    const shared = (has('-wal') && has('-shm')) || has('-journal');
    this.#unlocked = shared ? undefined : stamp;
    const { host, pathname } = pathToFileURL(this.#path);
    const access = shared ? '' : has('-wal') ? `&vfs=${WITHOUT_LOCKS}` : '&immutable=1';
    const database = new this.#Sqlite(`file://${host && `//${host}`}${pathname}?mode=ro${access}`);
    // In exclusive mode, the index of a log that was copied without its `-shm` is built in memory.
    database.exec(shared ? `PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}` : 'PRAGMA locking_mode = EXCLUSIVE');
    return database;
  }

  #changed(): boolean {
    return this.#unlocked !== undefined && this.#unlocked !== this.#stamp();
  }

  #stamp(): string {
    const files = ['', '-wal', '-shm'].map((suffix) => statSync(this.#path + suffix, { throwIfNoEntry: false }));
    return files.map((stats) => stats && `${stats.size} ${stats.mtimeMs}`).join();
  }
}
