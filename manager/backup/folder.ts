import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../codec/errors.ts';
import { fileError } from '../../host/files.ts';
import { checkWritable } from '../../host/save-file.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { BACKUP_FILE, holdsBackup, saveBackup } from './file.ts';
import { type Backup, groupBy } from './model.ts';

const EXTENSION = '.yaml';
/** It leaves room in the 255 bytes of a name, and in the 260 characters of a path on Windows. */
const MAX_STEM_BYTES = 120;
/** What Windows forbids, `%` itself, and a start that would hide the file or pass for an option. */
const UNSAFE = /[<>:"/\\|?*%\p{Cc}]|^[-. ]|[. ]$/gu;
/** Windows takes these for devices, whatever extension follows. */
const RESERVED = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)/i;

/** A folder with a backup for each device of an inventory. Nothing in it is ever deleted. */
export class BackupFolder {
  readonly path: string;
  readonly #files = new Map<string, string>();
  readonly #catalog: Catalog;

  constructor(path: string, names: readonly string[], catalog: Catalog) {
    this.path = path;
    this.#catalog = catalog;
    // Windows and macOS take names that differ only in case for one file.
    for (const alike of groupBy(names, (name) => name.normalize().toUpperCase()).values()) {
      for (const name of alike) this.#files.set(name, stemOf(name, alike.length > 1) + EXTENSION);
    }
  }

  fileOf(name: string): string {
    return join(this.path, this.#files.get(name) ?? stemOf(name, false) + EXTENSION);
  }

  /** Makes the folder if need be. It throws if that cannot be written. */
  prepare(): void {
    try {
      if (statSync(this.path, { throwIfNoEntry: false })?.isDirectory() === false) {
        throw new InputError('bad-file', 'it is a file, and the backups of an inventory go to a folder');
      }
      mkdirSync(this.path, { recursive: true });
      accessSync(this.path, constants.W_OK);
    } catch (error) {
      throw fileError(this.path, error);
    }
  }

  /** A file that already says the same is not touched. One that is no backup is replaced only by force. */
  save(name: string, backup: Backup, force = false): 'new' | 'changed' | 'unchanged' {
    const file = this.fileOf(name);
    const present = existsSync(file);
    if (present && holdsBackup(file, backup, this.#catalog)) return 'unchanged';
    checkWritable(file, force ? undefined : BACKUP_FILE);
    saveBackup(file, backup, this.#catalog);
    return present ? 'changed' : 'new';
  }

  /** The files that belong to no device, as after one was renamed. */
  strays(): string[] {
    const known = new Set(Array.from(this.#files.values(), (file) => file.normalize()));
    return readdirSync(this.path)
      .filter((file) => file.endsWith(EXTENSION) && !known.has(file.normalize()))
      .sort();
  }
}

/** Users' folders depend on this, so it must never change. */
function stemOf(name: string, hasTwin: boolean): string {
  const escape = (character: string): string =>
    `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  const safe = name.replace(UNSAFE, escape).replace(RESERVED, (word) => escape(word) + word.slice(1));
  const characters = [...safe].slice(0, MAX_STEM_BYTES);
  while (Buffer.byteLength(characters.join('')) > MAX_STEM_BYTES) characters.pop();
  const stem = characters.join('');
  return stem === safe && !hasTwin ? stem : `${stem}~${createHash('sha256').update(name).digest('hex').slice(0, 8)}`;
}
