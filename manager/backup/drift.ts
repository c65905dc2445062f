import { readUserText } from '../../host/files.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import type { Client } from '../client/client.ts';
import { classOf } from './classes.ts';
import { addedObjects, compareBackups, type Difference } from './compare.ts';
import { holdsBackup, loadBackup, MAX_BACKUP_BYTES } from './file.ts';
import type { Backup } from './model.ts';
import { type BackupOptions, objectFilter, takeBackup, type TakenBackup } from './take.ts';

const NAMES_SHOWN = 3;

export interface DriftOptions extends BackupOptions {
  /** Objects that only the device has count as differences. */
  readonly strict?: boolean;
}

/** How a device stands to its backup. */
export interface Drift {
  readonly taken: TakenBackup;
  /** That of the file, if it is not the device's. */
  readonly otherKind?: string;
  /** From the file to the device. */
  readonly differences: readonly Difference[];
  /** Objects that were not compared, as only the device has them. */
  readonly added: readonly string[];
  readonly warnings?: readonly string[];
}

export async function findDrift(client: Client, file: string, catalog: Catalog, options: DriftOptions): Promise<Drift> {
  // Parsing is the costly part. It is needed first only if the file has a vendor's objects, and seldom afterwards.
  const { text } = readUserText(file, { maxBytes: MAX_BACKUP_BYTES });
  const early = /\bassumed\b/i.test(text) ? await loadBackup(file, catalog) : undefined;
  const taken = await takeBackup(client, { ...options, include: doubtfulIn(early ? [early] : []) });
  if (holdsBackup(file, taken, catalog)) return { taken, differences: [], added: [] };
  const saved = narrowed(await loadBackup(file, catalog), catalog, options);
  const device = narrowed(taken, catalog, options);
  const added = options.strict ? new Set<string>() : addedObjects(saved, device);
  return {
    taken,
    otherKind: saved.kind === taken.kind ? undefined : saved.kind,
    differences: compareBackups(saved, device).filter(({ object }) => !added.has(object.name)),
    added: [...added],
    warnings: saved.warnings,
  };
}

/** In a line, and with no value. Undefined if there is no drift. */
export function describeDrift({ taken, otherKind, differences }: Drift): string | undefined {
  if (otherKind) return `The backup is of a ${otherKind}, and the device is a ${taken.kind}`;
  const { length } = differences;
  if (length === 0) return undefined;
  const names = differences.slice(0, NAMES_SHOWN).map(({ name }) => name);
  const count = length === 1 ? '1 value differs' : `${length} values differ`;
  return `${count} from the backup: ${names.join(', ')}${length > NAMES_SHOWN ? ', …' : ''}`;
}

/** The objects that look like commands, which a device is asked for only because these files have them. */
export function doubtfulIn(files: readonly Backup[]): string[] {
  const objects = new Set(files.flatMap(({ settings }) => settings.map(({ object }) => object)));
  return [...objects].filter((object) => classOf(object) === 'doubtful').map(({ oid }) => oid);
}

/** With only the values that the options choose. */
export function narrowed(backup: Backup, catalog: Catalog, options: BackupOptions): Backup {
  const chosen = objectFilter(catalog, options);
  const settings = backup.settings.filter(
    ({ object }) => chosen(object) && (options.secrets || classOf(object) !== 'secret'),
  );
  return { ...backup, settings };
}
