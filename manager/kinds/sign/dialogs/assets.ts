import type { Client } from '../../../client/client.ts';
import type { Instance } from '../../../client/objects.ts';
import { isDeviceError } from '../../../links/errors.ts';
import { blamingMode, SignError } from './errors.ts';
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
  /** The characters of a font that the sign has no place for, if there are any. */
  readonly omitted?: readonly number[];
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

/** A sign may say that it is under local control and obey, so its first refusals may yet be of reserved rows. */
const ROWS_TRIED_IN_LOCAL_MODE = 8;

function namesMode(error: unknown): error is SignError {
  return error instanceof SignError && error.fault?.endsWith('Mode') === true;
}

/**
 * Lets `write` fill the row that has this number, or else a free one, and returns the row. A sign may keep rows for
 * itself without saying so, so each free one is tried until the sign takes it.
 */
export async function writeSomeRow(
  client: Client,
  inventory: Inventory<Asset>,
  number: number,
  write: (row: number) => Promise<void>,
): Promise<number> {
  let first: unknown;
  for (const [i, row] of rowsFor(inventory, number).entries()) {
    try {
      await write(row);
      return row;
    } catch (error) {
      const blamed = await blamingMode(client, error);
      if (!(error instanceof RowRefused)) throw blamed;
      first ??= blamed;
      if (i + 1 >= ROWS_TRIED_IN_LOCAL_MODE && namesMode(blamed)) break;
    }
  }
  throw first;
}

/** The sign would not let a row be written at all, and nothing has been left in it. */
export class RowRefused extends SignError {}

/** It throws if there is none. */
function rowsFor(inventory: Inventory<Asset>, number: number): number[] {
  const asset = findAsset(inventory, number);
  if (asset) checkChangeable(inventory, asset);
  if (!asset && inventory.free.length === 0) {
    throw new SignError('no-room', `the sign has no free row for a ${inventory.noun}`);
  }
  return asset ? [asset.row] : inventory.free;
}

/** Empties a row, lets `write` fill it, and makes it ready (NTCIP 1203 4.2.2.2 and 4.2.2.6). */
export async function rewriteRow(client: Client, status: Instance<number>, write: () => Promise<void>): Promise<void> {
  await moveRow(client, status, 'notUsedReq', 'notUsed');
  await moveRow(client, status, 'modifyReq', 'modifying').catch((error: unknown) => {
    // A sign that ignores the request, without an error, would do so for every row.
    if (namesMode(error) && error.cause instanceof SignError && isDeviceError(error.cause.cause, 'refused'))
      throw new RowRefused(error.code, error.message, error);
    const refused = isDeviceError(error, 'refused') || (error instanceof SignError && error.fault === 'notUsed');
    throw refused ? new RowRefused('wrong-state', error.message, { fault: 'notUsed', cause: error }) : error;
  });
  await write();
  await moveRow(client, status, 'readyForUseReq', 'readyForUse', 'inUse');
}
