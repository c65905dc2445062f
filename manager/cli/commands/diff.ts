import { existsSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import { addedObjects, compareBackups } from '../../backup/compare.ts';
import { doubtfulIn, narrowed } from '../../backup/drift.ts';
import { loadBackup } from '../../backup/file.ts';
import type { Backup } from '../../backup/model.ts';
import { describeDifference, differenceRecord } from '../../backup/present.ts';
import { type BackupOptions, takeBackup } from '../../backup/take.ts';
import { warnOfOpenTransaction } from '../../terminal/buffered.ts';
import { addConnectionOptions, catalogFor, withClient } from '../../terminal/connection.ts';
import { repeated } from '../../terminal/flags.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import { withProgress } from '../../terminal/progress.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import { addVisitOptions, isTable, refuseVisitOptions, type VisitFlags } from '../inventory/flags.ts';

interface Flags extends VisitFlags, BackupOptions {
  readonly strict?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addVisitOptions(addConnectionOptions(command))
    .argument('<from>', "a backup file or a device's address; or a folder of backups")
    .argument('<to>', 'the same, or an inventory; the exit status is 1 if the two differ')
    .option('--secrets', 'compare secrets too, without showing them')
    .option('--only <node>', 'compare only this object, table or node; may be repeated', repeated)
    .option('--exclude <node>', 'leave this out; may be repeated', repeated)
    .option('--strict', "count a device's objects that the file never names as differences")
    .option('--no-blocks', 'read every value by name, and so send no set at all')
    .option('--json', 'print a line of JSON for each difference')
    .action(async (from: string, to: string, flags: Flags) => {
      const inventory = [from, to].findIndex(
        (side, i) => isTable(side) || (isFile(side) && isFolder(i === 0 ? to : from)),
      );
      if (inventory >= 0) {
        const [file, folder] = inventory === 0 ? [from, to] : [to, from];
        return (await import('../inventory/backups.ts')).diffAll(file, folder, inventory === 0, flags, terminal);
      }
      refuseVisitOptions(flags);
      const [before, after] = await readSides([from, to], flags, await catalogFor(flags, terminal), terminal);
      if (before.kind !== after.kind) warn(terminal, `the kinds differ: ${before.kind} and ${after.kind}`);
      if (before.settings.length + after.settings.length === 0) warn(terminal, 'neither side has a value to compare');
      const [file, device] = isFile(from) ? [before, after] : [after, before];
      const added = flags.strict || isFile(from) === isFile(to) ? new Set() : addedObjects(file, device);
      if (added.size > 0) {
        warn(terminal, `not compared, as only the device has them (see --strict): ${[...added].join(', ')}`);
      }
      const differences = compareBackups(before, after).filter(({ object }) => !added.has(object.name));
      for (const difference of differences) {
        if (flags.json) printJson(terminal, differenceRecord(difference));
        else printLine(terminal, describeDifference(difference));
      }
      if (differences.length > 0 || before.kind !== after.kind) terminal.exitCode = 1;
    });
}

/** Files come first, as a fault in one should not wait for a slow line. */
async function readSides(sides: string[], flags: Flags, catalog: Catalog, terminal: Terminal): Promise<Backup[]> {
  const files = await Promise.all(
    sides.map(async (side) => (isFile(side) ? narrowed(await loadBackup(side, catalog), catalog, flags) : undefined)),
  );
  for (const warning of files.flatMap((file) => file?.warnings ?? [])) warn(terminal, warning);
  const include = doubtfulIn(files.flatMap((file) => file ?? []));
  const backups: Backup[] = [];
  for (const [i, side] of sides.entries()) {
    backups.push(files[i] ?? narrowed(await readDevice(side, { ...flags, include }, terminal), catalog, flags));
  }
  return backups;
}

async function readDevice(address: string, flags: Flags, terminal: Terminal): Promise<Backup> {
  const backup = await withClient(address, flags, terminal, (client) =>
    withProgress(terminal, (onProgress) => takeBackup(client, { ...flags, onProgress })),
  );
  if (backup.transactionOpen) warnOfOpenTransaction(terminal, address);
  if (backup.mistyped.length > 0) {
    warn(terminal, `not read, as ${address} gave them in another type than the MIB's: ${backup.mistyped.join(', ')}`);
  }
  return backup;
}

function isFolder(side: string): boolean {
  return existsSync(side) && statSync(side).isDirectory();
}

/** A mistyped file name should not be looked up as a host. */
function isFile(side: string): boolean {
  return !side.includes('://') && (existsSync(side) || /[/\\]|\.(ya?ml|json|txt|bak|backup)$/i.test(side));
}
