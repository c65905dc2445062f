import type { Client } from '../../../client/client.ts';
import type { Instance } from '../../../client/objects.ts';
import { SignError } from './errors.ts';
import { moveRow } from './row-state.ts';

/** What the font and graphic tables have in common. */
export interface Asset {
  readonly row: number;
  readonly number: number;
  readonly name: string;
  /** Null on a sign of v01, which has no state machine. */
  readonly status: string | null;
  readonly versionId: number | null;
}

/** A table as a sign has it: what is stored, and the rows that are free. */
export interface Inventory<A extends Asset> {
  readonly noun: 'font' | 'graphic';
  readonly stored: A[];
  readonly free: number[];
}

export interface UploadResult {
  readonly row: number;
  /** What the sign gives, and MULTI tags must name. */
  readonly versionId: number | null;
  /** What the standard makes it. */
  readonly expectedVersionId: number;
}

/** A row that is still being modified may carry the number of a finished one. */
export function findAsset<A extends Asset>({ stored }: Inventory<A>, number: number): A | undefined {
  const matches = stored.filter((asset) => asset.number === number);
  return matches.find(({ status }) => status !== 'modifying') ?? matches.at(0);
}

export function requireAsset<A extends Asset>(inventory: Inventory<A>, number: number): A {
  const asset = findAsset(inventory, number);
  if (!asset) throw new SignError('not-found', `the sign has no ${inventory.noun} ${number}`);
  return asset;
}

export function checkChangeable({ noun }: Inventory<Asset>, { number, status }: Asset): void {
  if (status !== 'permanent' && status !== 'inUse') return;
  const why = status === 'permanent' ? 'is permanent and cannot be changed' : 'is in use; blank the sign first';
  throw new SignError('wrong-state', `${noun} ${number} ${why}`, { fault: status });
}

/** The row that has this number, or else a free one. */
export function rowFor(inventory: Inventory<Asset>, number: number): number {
  const asset = findAsset(inventory, number);
  if (asset) checkChangeable(inventory, asset);
  const row = asset?.row ?? inventory.free.at(0);
  if (row === undefined) throw new SignError('no-room', `the sign has no free row for a ${inventory.noun}`);
  return row;
}

/** Empties a row, lets `write` fill it, and makes it ready (NTCIP 1203 4.2.2.2 and 4.2.2.6). */
export async function rewriteRow(client: Client, status: Instance<number>, write: () => Promise<void>): Promise<void> {
  await moveRow(client, status, 'notUsedReq', 'notUsed');
  await moveRow(client, status, 'modifyReq', 'modifying');
  await write();
  await moveRow(client, status, 'readyForUseReq', 'readyForUse', 'inUse');
}
