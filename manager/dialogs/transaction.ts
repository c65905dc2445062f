import { messageOf, NtcipError } from '../../codec/errors.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import { dbCreateTransaction, dbVerifyError, dbVerifyStatus } from '../../mibs/generated/ntcip1201.ts';
import { labelOf } from '../../mibs/syntax.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { pause } from '../links/abort.ts';
import { DeviceError, isDeviceError } from '../links/errors.ts';
import { sweep } from './sweep.ts';
import { unabortable } from './views.ts';

// Database transactions, NTCIP 1201 2.3.1.

const { normal, transaction, verify, done } = dbCreateTransaction.syntax.labels;
const { doneWithError, doneWithNoError } = dbVerifyStatus.syntax.labels;

const ATTEMPTS = 5;
const POLL_MS = 200;
const VERIFY_PATIENCE_MS = 120_000;

/**
 * - `busy`: a transaction was open already, and was left alone.
 * - `discarded`: nothing was committed.
 * - `left-open`: nothing was committed, but the device may hold the transaction until someone discards it.
 * - `in-doubt`: the commit was not confirmed, or the device left the transaction by itself. Read back.
 */
export type TransactionErrorCode = 'busy' | 'discarded' | 'left-open' | 'in-doubt';

const CONSEQUENCES: Readonly<Record<TransactionErrorCode, string>> = {
  busy: 'it was left alone',
  discarded: 'the transaction was discarded',
  'left-open': 'nothing was committed, but the transaction may still be open',
  'in-doubt': 'the outcome of the transaction is in doubt',
};

export class TransactionError extends NtcipError {
  override name = 'TransactionError';
  declare readonly code: TransactionErrorCode;

  constructor(code: TransactionErrorCode, reason: string, cause?: unknown) {
    super(code, `${reason}; ${CONSEQUENCES[code]}`, {}, { cause });
  }
}

export async function hasTransactions(client: Client): Promise<boolean> {
  return (await sweep(client, [dbCreateTransaction.oid])).length > 0;
}

/** Opens a transaction, lets `write` fill it, has the device verify it, and commits. Any failure discards it. */
export async function inTransaction<T>(client: Client, write: () => Promise<T>): Promise<T> {
  await open(client);
  let result: T;
  try {
    result = await write();
    await command(client, verify, transaction);
    await checkVerdict(client);
  } catch (error) {
    throw await giveUp(client, error);
  }
  try {
    await command(unabortable(client), normal, done);
  } catch (error) {
    // A device that is left in `done`, as by a full disk, refuses every set of its database.
    if (isDeviceError(error, 'refused') && (await isStillDone(client))) throw await giveUp(client, error);
    throw new TransactionError('in-doubt', messageOf(error), error);
  }
  return result;
}

async function isStillDone(client: Client): Promise<boolean> {
  const state = unabortable(client).get(dbCreateTransaction);
  return (await state.catch(() => undefined)) === done;
}

/** Throws away the open transaction, whoever's it is, if the device allows. False means that there was none. */
export async function discardTransaction(client: Client): Promise<boolean> {
  let state = await settledState(client);
  if (state === normal) return false;
  // From a clean verify, normal would commit.
  if (state === done && (await client.get(dbVerifyStatus)) !== doneWithError) {
    await command(client, transaction, done);
    state = transaction;
  }
  await command(client, normal, state);
  return true;
}

async function open(client: Client): Promise<void> {
  const state = await client.get(dbCreateTransaction);
  if (state !== normal) throw busy(state);
  try {
    await command(client, transaction, normal);
  } catch (error) {
    if (!isDeviceError(error, 'refused')) throw await giveUp(client, error, 'discarded');
    const now = await client.get(dbCreateTransaction);
    throw now === normal ? error : busy(now);
  }
}

function busy(state: number): TransactionError {
  const label = labelOf(dbCreateTransaction.syntax, state) ?? state;
  return new TransactionError('busy', `the device has a transaction open already (dbCreateTransaction is ${label})`);
}

/** A command is sent again only when reading back shows that it did not arrive. */
async function command(client: Client, order: number, from: number): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await client.set([[dbCreateTransaction, order]]);
    } catch (error) {
      if (!isDeviceError(error, 'unconfirmed')) throw error;
      if ((await client.get(dbCreateTransaction)) !== from) return;
      if (attempt === ATTEMPTS) throw error;
    }
  }
}

async function settledState(client: Client): Promise<number> {
  const deadline = client.clock.now() + VERIFY_PATIENCE_MS;
  for (;;) {
    const state = await client.get(dbCreateTransaction);
    if (state !== verify) return state;
    if (client.clock.now() > deadline) throw new DeviceError('timeout', 'the device does not finish verifying');
    await pause(client.clock, POLL_MS, internalsOf(client).session.timing.signal);
  }
}

async function checkVerdict(client: Client): Promise<void> {
  if ((await settledState(client)) !== done) throw new DeviceError('bad-reply', 'the device did not verify');
  if ((await client.get(dbVerifyStatus)) === doneWithNoError) return;
  const why = fromOctets((await client.getOptional(dbVerifyError)) ?? new Uint8Array()) || 'it gives no reason';
  throw new DeviceError('refused', `the device's consistency check failed: ${why}`);
}

/** A device that has restarted is in no transaction, and takes the writes that follow at once. */
async function giveUp(
  client: Client,
  cause: unknown,
  ifNotOpen: TransactionErrorCode = 'in-doubt',
): Promise<TransactionError> {
  const code = await discardTransaction(unabortable(client)).then(
    (wasOpen): TransactionErrorCode => (wasOpen ? 'discarded' : ifNotOpen),
    (): TransactionErrorCode => 'left-open',
  );
  return new TransactionError(code, messageOf(cause), cause);
}
