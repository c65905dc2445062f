import { accessSync, closeSync, constants, existsSync, openSync, realpathSync, statSync } from 'node:fs';
import { codeOf, InputError } from '../../../codec/errors.ts';
import { fileError } from '../../../host/files.ts';

export const BUSY_TIMEOUT_MS = 5000;
/** The smallest page. SQLite would take some shorter files for empty, and write over them. */
const MIN_DATABASE_BYTES = 512;
const NO_ROOM = /^(ENOSPC|EDQUOT|SQLITE_FULL|SQLITE_IOERR_(SHMSIZE|WRITE))$/;

/** libsql is native code, which its makers build for some platforms only. */
export async function loadSqlite<T>(load: () => Promise<{ default: T }>): Promise<T> {
  try {
    return (await load()).default;
  } catch (cause) {
    const reason = `a history needs the package libsql, which has no working binary here (${process.platform} on ${process.arch}); all else works without --db`;
    throw new InputError('no-sqlite', reason, {}, { cause });
  }
}

/**
 * The real path of a database, which libsql cannot take for a URL, or an error in plain words. A file that exists is
 * never opened here: closing any descriptor of it drops all the POSIX locks that SQLite holds on it in this process,
 * and the next reader would then delete the write-ahead log.
 */
export function databasePath(file: string, purpose: 'read' | 'write'): string {
  if (purpose === 'write' && !existsSync(file)) closeSync(openSync(file, 'a', 0o640));
  const stats = statSync(file);
  if (stats.isDirectory()) throw new InputError('bad-file', 'it is a folder, not a file');
  if (!stats.isFile() || (stats.size > 0 && stats.size < MIN_DATABASE_BYTES)) throw notDatabase();
  accessSync(file, constants.R_OK | (purpose === 'write' ? constants.W_OK : 0));
  return realpathSync(file);
}

export function openingError(file: string, cause: unknown): InputError {
  return fileError(file, codeOf(cause) === 'SQLITE_NOTADB' ? notDatabase() : cause);
}

/** Whether an `openingError` would pass once the disk has room. */
export function lacksRoom(error: unknown): boolean {
  return error instanceof Error && NO_ROOM.test(codeOf(error.cause) ?? '');
}

function notDatabase(): InputError {
  return new InputError('bad-history', 'this is not an SQLite database');
}
