import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, InputError } from '../codec/errors.ts';
import { decodeText } from '../codec/text/decode.ts';
import { fileError } from './files.ts';

/** How much of a file is read to tell its kind. It allows for a long comment at the top. */
const HEAD_BYTES = 65_536;

/** What a command writes, and how to know an earlier one. */
export interface FileKind {
  readonly name: string;
  readonly mark: RegExp;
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
