import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../../../codec/errors.ts';
import { describeDrift, type DriftOptions, findDrift } from '../../backup/drift.ts';
import { BackupFolder } from '../../backup/folder.ts';
import { describeDifference, differenceRecord, remarksOn } from '../../backup/present.ts';
import { type BackupOptions, objectFilter, takeBackup } from '../../backup/take.ts';
import type { DeviceSettings } from '../../fleet/model.ts';
import { DeviceError } from '../../links/errors.ts';
import { warn } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import type { VisitFlags } from './flags.ts';
import { type Inventory, openInventory, type Visit, visitAll } from './visit.ts';

const NOTHING: Visit = { outcome: 'skipped', text: 'It shows no configuration' };
const OPEN = 'it has a transaction open, so its values may not be in force';

export async function backUpAll(
  file: string,
  path: string,
  flags: VisitFlags & BackupOptions & { force?: boolean },
  terminal: Terminal,
): Promise<void> {
  if (path === '-') throw new InputError('bad-option', 'the backups of an inventory go to a folder; name one');
  const { inventory, folder } = await open(file, path, flags, terminal);
  folder.prepare();
  if (flags.secrets) warn(terminal, `${path} will hold secrets; keep it out of version control`);
  await visitAll(inventory, flags, terminal, async (client, device, onProgress) => {
    const backup = await takeBackup(client, { ...flags, blocks: usesBlocks(device, flags), onProgress });
    const values = backup.settings.length;
    if (values === 0 && device.kind === 'other') return NOTHING;
    if (values === 0) throw new DeviceError('refused', 'the device shows no configuration to save');
    const outcome = folder.save(device.name, backup, flags.force);
    const saved = folder.fileOf(device.name);
    return {
      outcome,
      text: `${values} values in ${saved}`,
      listed: outcome === 'changed',
      record: { file: saved, values },
      warnings: [...remarksOn(backup), ...(backup.transactionOpen ? [OPEN] : [])],
    };
  });
}

/** Differences go from the folder to the devices, unless `reversed`. */
export async function diffAll(
  file: string,
  path: string,
  reversed: boolean,
  flags: VisitFlags & DriftOptions,
  terminal: Terminal,
): Promise<void> {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError('bad-file', 'there is no such folder; an inventory is compared with a folder of backups', {
      file: path,
    });
  }
  const { inventory, folder } = await open(file, path, flags, terminal);
  await visitAll(inventory, flags, terminal, async (client, device, onProgress) => {
    const options = { ...flags, blocks: usesBlocks(device, flags), onProgress };
    const saved = folder.fileOf(device.name);
    if (!existsSync(saved)) {
      if (device.kind === 'other' && (await takeBackup(client, options)).settings.length === 0) return NOTHING;
      return { outcome: 'no backup', text: `There is no ${saved}`, listed: true, fails: true };
    }
    const drift = await findDrift(client, saved, inventory.catalog, options);
    const { taken, added, warnings = [] } = drift;
    const text = describeDrift(drift);
    const differences = drift.differences.map((each) => (reversed ? { ...each, from: each.to, to: each.from } : each));
    const unseen =
      added.length > 0 ? [`not compared, as only the device has them (see --strict): ${added.join(', ')}`] : [];
    return {
      ...(text ? { outcome: 'differs', text, listed: true, fails: true } : { outcome: 'same', text: '' }),
      details: differences.map(describeDifference),
      record: { file: saved, differences: differences.map(differenceRecord) },
      warnings: [...warnings, ...unseen, ...(taken.transactionOpen ? [OPEN] : [])],
    };
  });
}

async function open(
  file: string,
  path: string,
  flags: VisitFlags & BackupOptions,
  terminal: Terminal,
): Promise<{ inventory: Inventory; folder: BackupFolder }> {
  const inventory = await openInventory(file, flags, terminal);
  // A slip in a name is one error, and not one for each device.
  objectFilter(inventory.catalog, { ...flags, only: [...(flags.only ?? []), ...(flags.include ?? [])] });
  const folder = new BackupFolder(
    path,
    inventory.devices.map(({ name }) => name),
    inventory.catalog,
  );
  const strays = statSync(path, { throwIfNoEntry: false })?.isDirectory()
    ? folder.strays().filter((each) => each !== basename(file))
    : [];
  if (strays.length > 0) warn(terminal, `${path}: no device of the inventory has these files: ${strays.join(', ')}`);
  return { inventory, folder };
}

/** Choosing a block is a set, and nothing says that another kind of device is an NTCIP one. */
function usesBlocks({ kind }: DeviceSettings, { blocks }: BackupOptions): boolean {
  return blocks !== false && kind !== 'other';
}
