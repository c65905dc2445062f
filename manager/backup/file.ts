import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../codec/errors.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { fileError, readUserText } from '../../mibs/files.ts';
import { classOf } from './classes.ts';
import { formatBackup } from './format.ts';
import type { Backup } from './model.ts';

/** Some ten times the largest device. */
const MAX_BACKUP_BYTES = 16 * 1024 * 1024;
const OWNER_ONLY = 0o600;

export async function loadBackup(file: string, catalog?: Catalog): Promise<Backup> {
  const { text, guessed } = readUserText(file, { maxBytes: MAX_BACKUP_BYTES });
  const { parseBackup } = await import('./parse.ts');
  const backup = parseBackup(text, { catalog, file });
  if (guessed) checkAscii(text, backup);
  return backup;
}

/** A guess at the code page will do for comments, but not for what goes to a device. */
function checkAscii(text: string, { settings }: Backup): void {
  const lines = text.split(/\r\n?|\n/);
  for (const { name, value, place } of settings) {
    const high = value instanceof Uint8Array && value.some((octet) => octet > 0x7f);
    if (!high || !/\P{ASCII}/u.test(lines[(place?.line ?? 1) - 1])) continue;
    const reason = 'this text is in an unknown code page; save the file as UTF-8';
    throw new InputError('bad-encoding', reason, { ...place, object: name });
  }
}

/** The file is either as it was or complete. One with secrets is for its owner alone. */
export function saveBackup(file: string, backup: Backup, catalog?: Catalog): void {
  const secret = backup.settings.some(({ object }) => classOf(object) === 'secret');
  replaceFile(file, formatBackup(backup, catalog), secret ? OWNER_ONLY : undefined);
}

/** For before a long piece of work whose result would have nowhere to go. */
export function checkWritable(file: string): void {
  try {
    const present = fs.statSync(file, { throwIfNoEntry: false });
    if (present?.isDirectory()) throw new InputError('bad-file', 'it is a folder, not a file');
    fs.accessSync(present ? file : dirname(file), fs.constants.W_OK);
  } catch (error) {
    throw fileError(file, error);
  }
}

export function replaceFile(file: string, text: string, mode?: number): void {
  let draft: string | undefined;
  try {
    const present = fs.statSync(file, { throwIfNoEntry: false });
    // A pipe or a device must not be renamed over.
    if (present && !present.isFile()) return fs.writeFileSync(file, text);
    const target = present ? fs.realpathSync(file) : file;
    draft = `${target}.${randomBytes(4).toString('hex')}.tmp`;
    fs.writeFileSync(draft, text, { flag: 'wx', flush: true, mode: mode ?? present?.mode });
    fs.renameSync(draft, target);
  } catch (error) {
    if (draft && fs.existsSync(draft)) fs.rmSync(draft);
    throw fileError(file, error);
  }
}
