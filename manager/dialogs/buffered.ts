import { Catalog } from '../../mibs/catalog/catalog.ts';
import { dbCreateTransaction } from '../../mibs/generated/ntcip1201.ts';
import { isDatabaseObject, type MibValue, type Oid } from '../../mibs/model.ts';
import { isUnder } from '../../mibs/oid.ts';
import { sameValue } from '../../mibs/syntax.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import type { Instance } from '../client/objects.ts';
import { sweep } from './sweep.ts';

// While a transaction is open, a device answers a set of its database with noError and only buffers the value
// (NTCIP 1201 2.3.1). The transaction may be anyone's, and long abandoned.

/** A download of ascBlockData (NTCIP 1202 v02 2.12.2) writes the database. By number, to spare `set` a large module. */
const BLOCK_DATA: Oid = '1.3.6.1.4.1.1206.4.2.1.11.2';
const ENTERPRISES: Oid = '1.3.6.1.4.1';

export interface Written extends Instance {
  readonly value?: MibValue;
}

/** It is false for a device that has no transactions, or does not show them to this community. */
export async function isTransactionOpen(client: Client): Promise<boolean> {
  const state =
    internalsOf(client).protocol === 'sfmp'
      ? await client.getOptional(dbCreateTransaction, { probe: false })
      : (await sweep(client, [dbCreateTransaction.oid], { onFault: () => undefined })).at(0)?.value;
  return typeof state === 'number' && state !== dbCreateTransaction.syntax.labels.normal;
}

/** Whether a transaction holds back a set of this instance. A vendor's MIB has no way to say. */
export function bufferingOf({ oid, object }: Instance): 'always' | 'never' | 'unknown' {
  if (isUnder(oid, BLOCK_DATA)) return 'always';
  // A published MIB covers ours, but only ours give roles.
  const known = object?.role ? object : Catalog.builtIn.identify(oid).object;
  if (known?.role) return isDatabaseObject(known) ? 'always' : 'never';
  return isUnder(oid, ENTERPRISES) ? 'unknown' : 'never';
}

/** Those of the values just written that wait in a transaction. It asks the device only if any of them could. */
export async function findBuffered<W extends Written>(client: Client, written: readonly W[]): Promise<W[]> {
  const candidates = written.filter((each) => bufferingOf(each) !== 'never');
  const isGroup = 'group' in client.address && client.address.group;
  if (candidates.length === 0 || isGroup || !(await isTransactionOpen(client))) return [];
  const unknown = candidates.filter((each) => bufferingOf(each) === 'unknown' && each.value !== undefined);
  const held = unknown.length > 0 ? await client.read(unknown, { probe: false }) : [];
  const inForce = new Set(unknown.filter(({ value }, i) => sameValue(held[i].value, value)));
  return candidates.filter((each) => !inForce.has(each));
}

export function describeBuffered(buffered: readonly Instance[]): string {
  const names = buffered.map(({ name }) => name).join(', ');
  return `${names}: buffered, not in force, as the device has a transaction open`;
}
