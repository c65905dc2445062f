import { renameSync } from 'node:fs';
import { fileError } from '../../host/files.ts';
import { LineFile } from '../state/line-file.ts';
import type { Audit, AuditEntry } from './audit.ts';

const MAX_BYTES = 4 * 1024 * 1024;

/** Appends a line of JSON for each set. A full file becomes `FILE.1`, so the log never takes more than twice the limit. */
export function auditToFile(file: string, maxBytes = MAX_BYTES): Audit {
  // It is opened for each line, which lets logrotate move it at any time.
  const append = (text: string): void => {
    const log = new LineFile(file, 0o600);
    try {
      log.append(text);
      // If another agent has just moved it, a second move would replace the full file with a new one.
      if (log.size >= maxBytes && !log.moved) renameSync(file, `${file}.1`);
    } finally {
      log.close();
    }
  };
  try {
    append('');
  } catch (error) {
    throw fileError(file, error);
  }
  return (entry) => append(auditLine(entry));
}

export function auditLine(entry: AuditEntry): string {
  return `${JSON.stringify({ version: 1, ...entry })}\n`;
}
