import { closeSync, openSync, readSync } from 'node:fs';
import { codeOf, InputError, messageOf } from '../codec/errors.ts';
import { type DecodedText, decodeText } from '../codec/text/decode.ts';

export const MAX_FILE_BYTES = 64 * 1024 * 1024;

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'no such file or folder',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission denied',
  EPERM: 'permission denied, or another program has it open',
  EBUSY: 'another program has it open',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
};

/** Turns a failure to open, read or write a user's file into an error in plain words. */
export function fileError(file: string, cause: unknown): InputError {
  if (cause instanceof InputError) return new InputError(cause.code, cause.reason, { file, ...cause.place });
  return new InputError('bad-file', REASONS[codeOf(cause) ?? ''] ?? messageOf(cause), { file }, { cause });
}

/** Reads a user's file, which may be a pipe, and stops as soon as it proves too large. */
export function readUserFile(file: string, maxBytes = MAX_FILE_BYTES): Uint8Array {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    const chunks: Uint8Array[] = [];
    for (let total = 0; total <= maxBytes;) {
      const chunk = Buffer.allocUnsafe(65536);
      const length = readSync(descriptor, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    throw new InputError('too-large', `the file is larger than the limit of ${maxBytes} bytes`);
  } catch (error) {
    throw fileError(file, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** The one way in for text files that people write: any Unicode form, or a code page. */
export function readUserText(file: string, options: { maxBytes?: number; codePage?: string } = {}): DecodedText {
  try {
    return decodeText(readUserFile(file, options.maxBytes), options.codePage);
  } catch (error) {
    throw fileError(file, error);
  }
}
