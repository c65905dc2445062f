import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { codeOf, InputError, messageOf } from '../../codec/errors.ts';
import { fileError, readUserFile } from '../../host/files.ts';
import type { Json, Records } from '../../mibs/registry/handler.ts';
import { type Log, SILENT } from '../log.ts';
import { lockFolder } from './folder-lock.ts';
import { decodeJournal, encodeSnapshot, encodeWrite, type Journal } from './journal.ts';
import { applyRecords, type Storage } from './storage.ts';

const CURRENT = 'state';
const PREVIOUS = 'state.previous';
const DAMAGED = 'state.damaged';
const UNFINISHED = 'state.new';

/** The journal is rewritten when it has grown by this much, or by the size of its snapshot if that is more. */
const GROWTH_BYTES = 256 * 1024;

/** The state holds community names. */
const PRIVATE = 0o600;

export interface FileStorage extends Storage {
  close(): void;
}

/** Opens a state folder, making it if need be. Only one agent at a time can have it. */
export async function openStorage(folder: string, log: Log = SILENT): Promise<FileStorage> {
  let unlock: (() => void) | undefined;
  try {
    makeFolder(folder);
    unlock = await lockFolder(folder);
    return new JournalStorage(folder, log, unlock);
  } catch (error) {
    unlock?.();
    if (codeOf(error) === 'EEXIST') throw new InputError('bad-file', 'it is a file, not a folder', { file: folder });
    throw fileError(folder, error);
  }
}

class JournalStorage implements FileStorage {
  readonly records: Map<string, Json>;
  fellBack = false;
  readonly #folder: string;
  readonly #log: Log;
  #unlock: (() => void) | undefined;
  /** Undefined while there is no sound file to append to. */
  #length: number | undefined;
  #rewriteAt = 0;
  #writes = 0;

  constructor(folder: string, log: Log, unlock: () => void) {
    this.#folder = folder;
    this.#log = log;
    this.#unlock = unlock;
    const current = this.#read(CURRENT);
    const journal = current?.journal ?? this.#fallBack(current !== undefined);
    this.records = journal?.records ?? new Map<string, Json>();
    if (current?.journal) {
      this.#adopt(current.journal.length, current.journal.writes);
      const lost = current.size - current.journal.length;
      if (lost > 0)
        this.#reportDamage(`its last ${lost} bytes are torn or corrupt; using the last good state before them`);
    }
    if (!journal) this.#rewrite();
    if (!journal || this.#length === undefined || this.#writes > 0) this.#tryRewrite();
  }

  write(records: Records): void {
    if (!this.#unlock) throw new Error('the state folder is closed');
    const at = this.#length ?? this.#rewrite();
    const line = encodeWrite(records);
    withFile(this.#path(CURRENT), 'r+', (file) => {
      try {
        writeDurably(file, line, at);
      } catch (error) {
        this.#takeBack(file, at);
        throw error;
      }
    });
    applyRecords(this.records, records);
    this.#length = at + line.length;
    this.#writes++;
    if (this.#length > this.#rewriteAt) this.#tryRewrite();
  }

  /** Leaves the whole state in both files, so that damage to either loses nothing. */
  close(): void {
    if (this.#unlock && (this.#writes > 0 || this.#length === undefined)) this.#tryRewrite();
    this.#unlock?.();
    this.#unlock = undefined;
  }

  /** A refused write must not come back to life at the next start. */
  #takeBack(file: number, length: number): void {
    try {
      fs.ftruncateSync(file, length);
      fs.fdatasyncSync(file);
    } catch {
      // The file may still hold the line, so it is neither appended to nor kept as the fallback.
      this.#length = undefined;
      this.#tryRewrite();
    }
  }

  #read(name: string): { journal: Journal | undefined; size: number } | undefined {
    const path = this.#path(name);
    if (!fs.existsSync(path)) return undefined;
    try {
      const bytes = Buffer.from(readUserFile(path));
      return { journal: decodeJournal(bytes), size: bytes.length };
    } catch (error) {
      throw fileError(path, error);
    }
  }

  #fallBack(currentExists: boolean): Journal | undefined {
    const previous = this.#read(PREVIOUS);
    if (!currentExists && !previous) return undefined;
    if (!previous?.journal) {
      const advice = 'restore the folder from a copy, or empty it to start from the factory configuration';
      throw new InputError('state-corrupt', `the state is corrupt and there is no good copy of it; ${advice}`);
    }
    this.fellBack = true;
    if (currentExists) this.#reportDamage(`it is corrupt; using the last good state, from ${PREVIOUS}`);
    else this.#log.warn(`${this.#path(CURRENT)} is missing; using the last good state, from ${PREVIOUS}`);
    return previous.journal;
  }

  #reportDamage(what: string): void {
    this.fellBack = true;
    let kept = `a copy is in ${DAMAGED}`;
    try {
      fs.copyFileSync(this.#path(CURRENT), this.#path(DAMAGED));
    } catch (error) {
      kept = `no copy could be kept: ${messageOf(error)}`;
    }
    this.#log.warn(`${this.#path(CURRENT)} is damaged: ${what} (${kept})`);
    if (this.#length !== undefined) fs.truncateSync(this.#path(CURRENT), this.#length);
  }

  /** Starts a new journal from a snapshot and returns its length. The old one, if sound, becomes the fallback. */
  #rewrite(): number {
    const snapshot = encodeSnapshot(this.records);
    try {
      withFile(this.#path(UNFINISHED), 'w', (file) => writeDurably(file, snapshot, 0));
    } catch (error) {
      fs.rmSync(this.#path(UNFINISHED), { force: true });
      throw error;
    }
    if (this.#length !== undefined) fs.renameSync(this.#path(CURRENT), this.#path(PREVIOUS));
    this.#length = undefined;
    fs.renameSync(this.#path(UNFINISHED), this.#path(CURRENT));
    syncFolder(this.#folder);
    this.#adopt(snapshot.length, 0);
    return snapshot.length;
  }

  /** The journal is already durable, so a failure here, as on a full disk, loses nothing. */
  #tryRewrite(): void {
    try {
      this.#rewrite();
    } catch (error) {
      this.#rewriteAt += GROWTH_BYTES;
      this.#log.warn(`${this.#path(CURRENT)} could not be compacted: ${messageOf(error)}`);
    }
  }

  #adopt(length: number, writes: number): void {
    this.#length = length;
    this.#writes = writes;
    this.#rewriteAt = length + Math.max(GROWTH_BYTES, length);
  }

  #path(name: string): string {
    return join(this.#folder, name);
  }
}

/** A new folder lasts through a power cut only once the folder above it is synced. */
function makeFolder(folder: string): void {
  const made: string[] = [];
  for (let path = resolve(folder); path !== dirname(path) && !fs.existsSync(path); path = dirname(path))
    made.push(path);
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  for (const path of made) syncFolder(dirname(path));
}

function withFile(path: string, flags: string, use: (file: number) => void): void {
  const file = fs.openSync(path, flags, PRIVATE);
  try {
    use(file);
  } finally {
    fs.closeSync(file);
  }
}

function writeDurably(file: number, bytes: Buffer, position: number): void {
  for (let done = 0; done < bytes.length;)
    done += fs.writeSync(file, bytes, done, bytes.length - done, position + done);
  fs.fdatasyncSync(file);
}

/** Makes a rename durable. Windows cannot sync a folder, and has no need to. */
function syncFolder(folder: string): void {
  try {
    withFile(folder, 'r', fs.fsyncSync);
  } catch (error) {
    if (codeOf(error) !== 'EPERM' && codeOf(error) !== 'EISDIR') throw error;
  }
}
