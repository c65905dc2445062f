import { InputError } from '../../codec/errors.ts';
import type { MibValue } from '../../mibs/model.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { inTransaction, TransactionError } from '../dialogs/transaction.ts';
import { isDeviceError } from '../links/errors.ts';
import { classOf, isRowStatus } from './classes.ts';
import { holds, ROW_STATUS } from './compare.ts';
import type { Ledger, Witness } from './ledger.ts';
import type { Setting } from './model.ts';

/** What is left for values of the 484 octets that every agent takes (RFC 1157 4). */
const SET_OCTETS = 380;
const BINDING_OCTETS = 24;

/** Writes in few requests. A set that is refused is halved until the value at fault is found. */
export async function writeSettings(client: Client, settings: readonly Setting[], witness: Witness): Promise<void> {
  for (const batch of batchesOf(settings, internalsOf(client).session.peer.batchSize))
    await writeBatch(client, batch, witness);
}

export async function writeInTransaction(
  client: Client,
  settings: readonly Setting[],
  ledger: Ledger,
  write = (): Promise<void> => writeSettings(client, settings, strict(ledger)),
): Promise<void> {
  if (settings.length === 0) return;
  try {
    await inTransaction(client, write);
  } catch (error) {
    const sent = settings.filter((setting) => ledger.is(setting, 'accepted', 'unconfirmed'));
    ledger.mark(sent, error instanceof TransactionError && error.code === 'in-doubt' ? 'unconfirmed' : 'not-written');
    throw error;
  }
}

/** Stops at the first refusal. */
export function strict(ledger: Ledger): Witness {
  return {
    sending: (batch) => ledger.sending(batch),
    accepted: (batch) => ledger.accepted(batch),
    unharmed: (batch) => ledger.unharmed(batch),
    refused(setting, error) {
      ledger.refused(setting, error);
      throw error;
    },
  };
}

async function writeBatch(client: Client, batch: readonly Setting[], witness: Witness): Promise<void> {
  witness.sending(batch);
  try {
    await send(client, batch);
  } catch (error) {
    const harmful = error instanceof InputError && error.code === 'harmful-value';
    if (!harmful && !isDeviceError(error, 'refused')) throw error;
    witness.unharmed(batch);
    if (batch.length === 1) return witness.refused(batch[0], error);
    const half = Math.ceil(batch.length / 2);
    await writeBatch(client, batch.slice(0, half), witness);
    return writeBatch(client, batch.slice(half), witness);
  }
  witness.accepted(batch);
}

async function send(client: Client, batch: readonly Setting[]): Promise<void> {
  const assignments = batch.map((setting) => [setting, valueToSend(setting)] as const);
  // What is only assumed to be configuration may be a command, so it is never sent twice.
  const idempotent = batch.every(({ object }) => !['assumed', 'doubtful'].includes(classOf(object)));
  try {
    await client.set(assignments, { check: false, idempotent });
  } catch (error) {
    if (!isDeviceError(error, 'unconfirmed')) throw error;
    const values = await client.getOptional(batch);
    if (!batch.every((setting, i) => holds(setting, values[i]))) throw error;
  }
}

function valueToSend({ object, value }: Setting): MibValue {
  if (!isRowStatus(object)) return value;
  return value === ROW_STATUS.available ? ROW_STATUS.activate : ROW_STATUS.deactivate;
}

function batchesOf(settings: readonly Setting[], most: number): Setting[][] {
  const batches: Setting[][] = [];
  let octets = Infinity;
  for (const setting of settings) {
    const { value } = setting;
    const size = BINDING_OCTETS + (typeof value === 'object' || typeof value === 'string' ? value.length : 0);
    if (octets + size > SET_OCTETS || batches[batches.length - 1].length >= most) {
      batches.push([]);
      octets = 0;
    }
    batches[batches.length - 1].push(setting);
    octets += size;
  }
  return batches;
}
