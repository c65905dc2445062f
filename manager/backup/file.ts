import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, InputError } from '../../codec/errors.ts';
import { decodeText } from '../../codec/text/decode.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { fileError, readUserText } from '../../host/files.ts';
import { classOf } from './classes.ts';
import { formatBackup } from './format.ts';
import type { Backup } from './model.ts';

/** Some ten times the largest device. */
const MAX_BACKUP_BYTES = 16 * 1024 * 1024;
const OWNER_ONLY = 0o600;
/** How much of a file is read to tell its kind. It allows for a long comment at the top. */
const HEAD_BYTES = 65_536;

/** What a command writes, and how to know an earlier one. */
export interface FileKind {
  readonly name: string;
  readonly mark: RegExp;
}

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

/** The file is either as it was or complete. One with secrets is for its owner alone. */
export function saveBackup(file: string, backup: Backup, catalog?: Catalog): void {
  const secret = backup.settings.some(({ object }) => classOf(object) === 'secret');
  replaceFile(file, formatBackup(backup, catalog), secret ? OWNER_ONLY : undefined);
}

/**
 * For before a long piece of work whose result would have nowhere to go. With a kind, it refuses to lose a file of any
 * other, as a slip in a name would.
 */
export function checkWritable(file: string, kind?: FileKind): void {
  try {
    const present = fs.statSync(file, { throwIfNoEntry: false });
    if (present?.isDirectory()) throw new InputError('bad-file', 'it is a folder, not a file');
    if (present) fs.accessSync(file, fs.constants.W_OK);
    if (present && !present.isFile()) return;
    fs.accessSync(dirname(present ? fs.realpathSync(file) : file), fs.constants.W_OK);
    if (kind && present?.size && !kind.mark.test(headOf(file))) {
      throw new InputError(
        'other-file',
        `it exists and is not ${kind.name}; name another file, or add --force to replace it`,
      );
    }
  } catch (error) {
    throw fileError(file, error);
  }
}

function headOf(file: string): string {
  const buffer = Buffer.alloc(HEAD_BYTES);
  const head = buffer.subarray(
    0,
    withFile(file, 'r', (descriptor) => fs.readSync(descriptor, buffer)),
  );
  try {
    return decodeText(head).text;
  } catch {
    return head.toString('latin1');
  }
}

/** Whatever happens, the file is as it was or complete. When this returns, it would outlast a power cut. */
export function replaceFile(file: string, content: string | Uint8Array, mode?: number): void {
  let draft: string | undefined;
  try {
    const present = fs.statSync(file, { throwIfNoEntry: false });
    // A pipe or a device must not be renamed over.
    if (present && !present.isFile()) return fs.writeFileSync(file, content);
    const target = present ? fs.realpathSync(file) : file;
    draft = `${target}.${randomBytes(4).toString('hex')}.tmp`;
    const write = (descriptor: number): void => {
      fs.writeFileSync(descriptor, content);
      fs.fsyncSync(descriptor);
    };
    withFile(draft, 'wx', write, mode ?? present?.mode);
    fs.renameSync(draft, target);
    syncFolder(dirname(target));
  } catch (error) {
    if (draft && fs.existsSync(draft)) fs.rmSync(draft);
    throw fileError(file, error);
  }
}

/** Makes a rename durable. Windows and some network file systems cannot, nor can a user who may not list the folder. */
function syncFolder(folder: string): void {
  try {
    withFile(folder, 'r', fs.fsyncSync);
  } catch (error) {
    if (!['EPERM', 'EISDIR', 'EACCES', 'EINVAL', 'ENOTSUP', 'EBADF'].includes(codeOf(error) ?? '')) throw error;
  }
}

function withFile<T>(file: string, flags: string, use: (descriptor: number) => T, mode?: number): T {
  const descriptor = fs.openSync(file, flags, mode);
  try {
    return use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}
