import type { Oid } from '../../mibs/model.ts';
import { sameValue } from '../../mibs/syntax.ts';
import type { Client } from '../client/client.ts';
import { inTransaction, TransactionError } from '../dialogs/transaction.ts';
import { STANDARD_BLOCKS } from '../kinds/rules.ts';
import { DeviceError, isDeviceError } from '../links/errors.ts';
import { Ledger } from './ledger.ts';
import type { Setting } from './model.ts';
import { readSettings } from './take.ts';
import { strict, writeInTransaction, writeSettings } from './writer.ts';

/** Writes database objects in one transaction: by block where the device has a sound one, and otherwise by name. */
export async function writeWithBlocks(client: Client, settings: readonly Setting[], ledger: Ledger): Promise<void> {
  const downloads: { send(): Promise<void>; cells: Setting[] }[] = [];
  for (const blocks of STANDARD_BLOCKS) {
    for (const { data, cells } of await blocks.planDownloads(client, settings)) {
      downloads.push({
        send: () => blocks.download(client, data),
        cells: cells.flatMap(({ object, ...cell }) => (object ? { ...cell, object } : [])),
      });
    }
  }
  const carried = new Map<Oid, Setting>();
  const isCarried = ({ oid }: Setting): boolean => carried.has(oid);
  try {
    await writeInTransaction(client, settings, ledger, async () => {
      for (const { send, cells } of downloads) {
        // The values of a refused block go by name, which also finds the one at fault.
        if (await isRefused(send)) continue;
        for (const cell of cells) carried.set(cell.oid, cell);
      }
      ledger.accepted(settings.filter(isCarried));
      await writeSettings(
        client,
        settings.filter((setting) => !isCarried(setting)),
        strict(ledger),
      );
    });
  } catch (error) {
    // The verify may have failed only because the device misread a block.
    const discarded = error instanceof TransactionError && error.code === 'discarded';
    const blamed = settings.some((setting) => ledger.is(setting, 'refused'));
    if (carried.size === 0 || !discarded || blamed || !isDeviceError(error.cause, 'refused')) throw error;
    return writeInTransaction(client, settings, ledger);
  }
  if (carried.size === 0) return;
  await mend(client, [...carried.values()]);
  ledger.mark(settings.filter(isCarried), 'verified');
}

async function isRefused(send: () => Promise<void>): Promise<boolean> {
  try {
    await send();
    return false;
  } catch (error) {
    if (isDeviceError(error, 'refused')) return true;
    throw error;
  }
}

/** Reads back all that blocks carried, whether it was to change or not, and writes by name what came out wrong. */
async function mend(client: Client, cells: readonly Setting[]): Promise<void> {
  const { settings } = await readSettings(client, [...new Set(cells.map(({ object }) => object))]);
  const held = new Map(settings.map(({ oid, value }) => [oid, value]));
  const wrong = cells.filter(({ oid, value }) => !sameValue(value, held.get(oid)));
  if (wrong.length === 0) return;
  const names = wrong.map(({ name }) => name).join(', ');
  try {
    await inTransaction(client, () => writeSettings(client, wrong, strict(new Ledger([]))));
    const now = await client.getOptional(wrong);
    if (wrong.every(({ value }, i) => sameValue(value, now[i]))) return;
  } catch (cause) {
    if (!(cause instanceof TransactionError)) throw cause;
    throw new DeviceError('bad-reply', `a block left wrong values in ${names}; writing them failed: ${cause.message}`);
  }
  throw new DeviceError('bad-reply', `a block left wrong values in ${names}, and not all could be put right`);
}
