import { messageOf } from '../../codec/errors.ts';
import { communityNameAdmin } from '../../mibs/generated/ntcip1103.ts';
import { sameValue } from '../../mibs/syntax.ts';
import type { Client } from '../client/client.ts';
import { bufferingOf, isTransactionOpen } from '../dialogs/buffered.ts';
import { discardTransaction, hasTransactions, TransactionError } from '../dialogs/transaction.ts';
import { unabortable, underCommunity } from '../dialogs/views.ts';
import { isDeviceError } from '../links/errors.ts';
import { writeWithBlocks } from './blocks.ts';
import { classOf, isRowStatus, type ObjectClass } from './classes.ts';
import { type Difference, holds, ROW_STATUS } from './compare.ts';
import { Ledger, type RestoredChange } from './ledger.ts';
import { type Backup, inRowOrder, type Setting } from './model.ts';
import { type RestorePlan, planRestore, type RestoreOptions, type StagedRow } from './plan.ts';
import { stagedTableOf } from './tables.ts';
import { readSettings } from './take.ts';
import { strict, writeInTransaction, writeSettings } from './writer.ts';

export interface RestoreResult extends Pick<RestorePlan, 'missing' | 'kept'> {
  /** Every change was written and read back; or, in a dry run, nothing stood in the way. */
  readonly ok: boolean;
  readonly changes: readonly RestoredChange[];
  /** Whether the device has database transactions. */
  readonly transactions: boolean;
  /** The device had a transaction open, which was left alone. */
  readonly transactionOpen?: true;
  /** What stopped the restore early. */
  readonly error?: Error;
}

/**
 * Writes what differs, and reads it back. It throws only before anything is written. From then on it returns, with
 * what became of each change, even if the link is cut or the caller aborts.
 */
export async function restoreBackup(
  client: Client,
  backup: Backup,
  options: RestoreOptions = {},
): Promise<RestoreResult> {
  let plan = await planRestore(client, backup, options);
  const transactions = await hasTransactions(client);
  if (options.discardOpen && !options.dryRun && transactions && (await discardTransaction(client))) {
    // A device may have shown the buffered values, which are now gone.
    plan = await planRestore(client, backup, options);
  }
  const open = transactions && !options.discardOpen && (await isTransactionOpen(client));
  const ledger = new Ledger(plan.changes, options.onProgress);
  let error: Error | undefined;
  if (open && plan.writes.some((setting) => bufferingOf(setting) !== 'never')) {
    error = new TransactionError('busy', 'the device has a transaction open already');
  } else if (!options.dryRun) {
    try {
      await writeConfiguration(client, plan, { transactions, blocks: options.blocks ?? true }, ledger);
      await readBack(client, ledger);
      if (ledger.changes.every((change) => isSecret(change) || change.outcome === 'verified')) {
        await writeSecrets(client, plan.writes.filter(isSecret), ledger);
      }
    } catch (cause) {
      error = cause instanceof Error ? cause : new Error(messageOf(cause));
      // If the device cannot be read either, the ledger stands as it is.
      await readBack(unabortable(client), ledger).catch(() => undefined);
    }
  }
  const { changes } = ledger;
  const ok = !error && (options.dryRun === true || changes.every(({ outcome }) => outcome === 'verified'));
  return {
    ok,
    changes,
    transactions,
    missing: plan.missing,
    kept: plan.kept,
    error,
    ...(open && { transactionOpen: true }),
  };
}

function isSecret({ object }: Pick<Setting, 'object'>): boolean {
  return classOf(object) === 'secret';
}

/** The transaction goes first, so that if it fails nothing at all has changed. */
async function writeConfiguration(
  client: Client,
  plan: RestorePlan,
  { transactions, blocks }: Record<'transactions' | 'blocks', boolean>,
  ledger: Ledger,
): Promise<void> {
  const of = (...classes: ObjectClass[]): Setting[] =>
    plan.writes.filter(({ object }) => !isRowStatus(object) && classes.includes(classOf(object)));
  const statuses = plan.writes.filter(({ object }) => isRowStatus(object));
  const [rising, falling] = [true, false].map((on) =>
    statuses.filter(({ value }) => (value === ROW_STATUS.available) === on),
  );
  const direct = [...(transactions ? [] : of('database')), ...of('setting', 'assumed', 'doubtful')];
  const refused = (): Setting[] => direct.filter((setting) => ledger.is(setting, 'refused'));

  if (transactions) await (blocks ? writeWithBlocks : writeInTransaction)(client, of('database'), ledger);
  await writeSettings(client, falling, ledger);
  for (const row of plan.stagedRows) if (!row.table.late) await writeStagedRow(client, row, ledger);
  await writeSettings(client, direct, ledger);
  for (const row of plan.stagedRows) if (row.table.late) await writeStagedRow(client, row, ledger);
  // A value may have been refused only because another had yet to be written.
  for (let before = Infinity; refused().length < before;) {
    before = refused().length;
    await writeSettings(client, refused(), ledger);
  }
  // A vendor's object that needs a transaction says so with genErr (NTCIP 1201 2.3.1).
  const guarded = refused().filter(
    (each) => classOf(each.object) !== 'setting' && ledger.reasonFor(each)?.includes('genErr'),
  );
  await writeSettings(client, rising, ledger);
  if (transactions) await writeInTransaction(client, guarded, ledger);
}

async function writeStagedRow(
  client: Client,
  { table, row, cells, changes }: StagedRow,
  ledger: Ledger,
): Promise<void> {
  const fill = (): Promise<void> => writeSettings(client, inRowOrder(cells), strict(new Ledger([])));
  ledger.mark(changes, 'unconfirmed', 'its row was being rewritten, and may be empty or unfinished');
  try {
    await table.rewrite(client, row, cells.length > 0 ? fill : undefined, cells);
    ledger.accepted(changes);
  } catch (error) {
    if (!table.isRefusal(error) && !isDeviceError(error, 'refused')) throw error;
    ledger.mark(changes, 'unconfirmed', error.message);
  }
}

/** The administrator's name goes last and alone, as it is the name that the other secrets are written under. */
async function writeSecrets(client: Client, secrets: readonly Setting[], ledger: Ledger): Promise<void> {
  const admin = secrets.find(({ object }) => object.oid === communityNameAdmin.oid);
  const others = secrets.filter((secret) => secret !== admin);
  await writeSettings(client, others, strict(ledger));
  await readBack(client, ledger);
  if (!(admin?.value instanceof Uint8Array)) return;
  try {
    await writeSettings(client, [admin], strict(ledger));
  } catch (error) {
    // If only the reply was lost, the device is now deaf to the old name.
    if (!isDeviceError(error, 'timeout')) throw error;
  }
  await readBack(underCommunity(client, admin.value), ledger);
}

/** Settles the outcome of everything that was sent, by what the device now holds. */
async function readBack(client: Client, ledger: Ledger): Promise<void> {
  const sent = ledger.changes.filter((change) => ledger.is(change, 'accepted', 'unconfirmed'));
  const plain = sent.filter(({ object }) => !stagedTableOf(object));
  for (const [i, outcome] of (await client.read(plain, { probe: false })).entries()) {
    if (!outcome.error) settle(plain[i], outcome.value, ledger);
  }
  const cells = sent.filter(({ object }) => stagedTableOf(object));
  const { settings } = await readSettings(client, [...new Set(cells.map(({ object }) => object))]);
  const held = new Map(settings.map(({ oid, value }) => [oid, value]));
  for (const change of cells) settle(change, held.get(change.oid), ledger);
}

function settle(change: Difference, actual: Difference['to'], ledger: Ledger): void {
  const { from, to } = change;
  const reason = ledger.reasonFor(change);
  if (to === undefined ? actual === undefined : holds({ ...change, value: to }, actual))
    ledger.mark([change], 'verified');
  else if (ledger.is(change, 'unconfirmed') && sameValue(from, actual)) ledger.mark([change], 'not-written', reason);
  else ledger.mark([change], 'differs', reason);
}
