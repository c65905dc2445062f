import { InputError } from '../../codec/errors.ts';
import { readUserFile, readUserText } from '../../host/files.ts';
import { type FileKind, replaceFile } from '../../host/save-file.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { classOf } from './classes.ts';
import { formatBackup } from './format.ts';
import type { Backup } from './model.ts';

/** Some ten times the largest device. */
export const MAX_BACKUP_BYTES = 16 * 1024 * 1024;
const OWNER_ONLY = 0o600;

export const BACKUP_FILE: FileKind = {
  name: 'a backup',
  mark: /(^|[{,])[^\S\r\n]*["']?format["']?\s*:\s*["']?ntcip-backup/im,
};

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

/** Whether the file has the very text of this backup, whatever git has made of its line ends. */
export function holdsBackup(file: string, backup: Backup, catalog?: Catalog): boolean {
  const text = Buffer.from(readUserFile(file, MAX_BACKUP_BYTES)).toString();
  return text.replaceAll('\r\n', '\n') === formatBackup(backup, catalog);
}

/** The file is either as it was or complete. One with secrets is for its owner alone. */
export function saveBackup(file: string, backup: Backup, catalog?: Catalog): void {
  const secret = backup.settings.some(({ object }) => classOf(object) === 'secret');
  replaceFile(file, formatBackup(backup, catalog), secret ? OWNER_ONLY : undefined);
}
