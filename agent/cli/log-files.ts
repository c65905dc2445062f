import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { format, parse, resolve } from 'node:path';
import { InputError } from '../../codec/errors.ts';
import type { Launch } from './launch.ts';

const AUDIT_START = '{"version":';
const HEAD_BYTES = 256;

/** Under `--count`, `events.csv` becomes `events-7.csv`. */
export function eventFileOf(file: string, index: number, count: number): string {
  const { dir, name, ext } = parse(file);
  return count === 1 ? file : format({ dir, name: `${name}-${index + 1}`, ext });
}

/** Refuses to append a log to a file that holds something else, as a slip in a name would. It writes nothing. */
export function checkLogFiles({ audit, eventLog, count }: Launch): void {
  const auditId = audit === undefined || audit === '-' ? undefined : identityOf(audit);
  if (audit && auditId) checkStart(audit, AUDIT_START, 'an audit log');
  for (let index = 0; eventLog && index < count; index++) {
    const file = eventFileOf(eventLog.file, index, count);
    const id = identityOf(file);
    if (id === undefined) continue;
    if (id === auditId)
      throw new InputError('other-file', 'the event log and the audit log need a file each', { file });
    checkStart(file, eventLog.source.header.trim(), 'an event log');
  }
}

/** Undefined for a stream, such as a pipe or /dev/stderr wherever that leads, and for what opening will refuse. */
function identityOf(file: string): string | undefined {
  if (/^\/(dev\/(std\w+|fd\/\d+)$|proc\/)/.test(resolve(file))) return undefined;
  try {
    const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
    if (!stats) return resolve(file);
    return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}

function checkStart(file: string, start: string, name: string): void {
  const head = headOf(file);
  const [line] = head.split(/\r?\n/);
  // A power cut may have torn the first line.
  if (head.trim() === '' || line.startsWith(start) || (line !== '' && start.startsWith(line))) return;
  throw new InputError('other-file', `it exists and is not ${name}; name another file`, { file });
}

function headOf(file: string): string {
  const head = new Uint8Array(HEAD_BYTES);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    return new TextDecoder().decode(head.subarray(0, readSync(descriptor, head))).replace(/^\0+/, '');
  } catch {
    // It is new, or a log that its writer has no right to read.
    return '';
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
