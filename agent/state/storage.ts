import type { Json, Records } from '../../mibs/registry/handler.ts';

/**
 * What a device keeps through a restart. Stored values are keyed by their OIDs; any other key starts with a word
 * that names its owner, such as `log/`.
 */
export interface Storage {
  readonly records: ReadonlyMap<string, Json>;
  /** Damage was found when it was opened, so the latest writes may be gone. */
  readonly fellBack?: boolean;
  /** Writes all of the records durably, or throws having written none. */
  write(records: Records): void;
}

export function applyRecords(target: Map<string, Json>, records: Iterable<readonly [string, Json | undefined]>): void {
  for (const [key, record] of records) {
    if (record === undefined) target.delete(key);
    else target.set(key, record);
  }
}

/** Lasts as long as the process, which is enough to reboot an emulated device. */
export class MemoryStorage implements Storage {
  readonly records = new Map<string, Json>();

  write(records: Records): void {
    applyRecords(this.records, records);
  }
}
