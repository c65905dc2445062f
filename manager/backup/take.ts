import { InputError } from '../../codec/errors.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { sysDescr } from '../../mibs/generated/system.ts';
import type { MibObject } from '../../mibs/model.ts';
import { compareOids, isUnder } from '../../mibs/oid.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { type Reading, typedValue } from '../client/values.ts';
import { isTransactionOpen } from '../dialogs/buffered.ts';
import { type Progress, sweep } from '../dialogs/sweep.ts';
import { findKinds, foreignNodes, kindName, STANDARD_BLOCKS } from '../kinds/rules.ts';
import { DeviceError } from '../links/errors.ts';
import { classOf, MIRRORS } from './classes.ts';
import { type Backup, inRowOrder, type Setting } from './model.ts';
import { STAGED_TABLES, stagedTableOf } from './tables.ts';

export interface BackupOptions {
  /** Takes community names and passwords too. The device shows these only to its administrator. */
  readonly secrets?: boolean;
  /** Objects or nodes to keep to. */
  readonly only?: readonly string[];
  /** Objects or nodes to leave out. */
  readonly exclude?: readonly string[];
  /** Objects or nodes of a vendor's MIB that are configuration although they look like commands. */
  readonly include?: readonly string[];
  /** Set it to false to read every value by name, and so send no set at all. */
  readonly blocks?: boolean;
  readonly onProgress?: (progress: Progress) => void;
}

export interface TakenBackup extends Backup {
  /** Objects that have no role in their MIB and were taken for configuration. */
  readonly assumed: readonly string[];
  /** Those that have none and were left out, as they look like commands. */
  readonly doubtful: readonly string[];
  /** Instances that were left out, as the device gave them in another type than the MIB's. */
  readonly mistyped: readonly string[];
  /** The device had a transaction open. Makers differ on whether a get then shows the buffered value. */
  readonly transactionOpen?: true;
}

/** Reads a device's configuration. It writes nothing but the choice of which block to read. */
export async function takeBackup(client: Client, options: BackupOptions = {}): Promise<TakenBackup> {
  const { catalog } = internalsOf(client).names;
  const include = underAny(catalog, options.include);
  const chosen = objectFilter(catalog, options);
  const kinds = await findKinds(client);
  const foreign = foreignNodes(kinds);
  const candidates = catalog
    .definitions()
    .flatMap(({ object }) => object ?? [])
    .filter(chosen)
    .filter(({ oid }) => !foreign.some((node) => isUnder(oid, node)));
  const wanted = candidates.filter((object) => {
    const kind = classOf(object);
    return kind === 'secret' ? options.secrets : kind === 'doubtful' ? include(object) : kind !== 'none';
  });

  const { settings, mistyped } = await readSettings(client, wanted, options);
  const taken = [...new Set(settings.map(({ object }) => object))];
  if (options.secrets && !taken.some((object) => classOf(object) === 'secret')) throw noSecrets();
  const needless = MIRRORS.filter(({ of }) => taken.some(({ oid }) => oid === of.oid)).map(({ object }) => object.oid);
  const description = (await sweep(client, [sysDescr.oid])).at(0)?.value;
  return {
    kind: kindName(kinds),
    description: description instanceof Uint8Array ? fromOctets(description) : undefined,
    settings: settings.filter(({ object }) => !needless.includes(object.oid)),
    assumed: taken.filter((object) => classOf(object) === 'assumed').map(({ name }) => name),
    doubtful: candidates.filter((each) => classOf(each) === 'doubtful' && !include(each)).map(({ name }) => name),
    mistyped,
    ...((await isTransactionOpen(client)) && { transactionOpen: true }),
  };
}

export function noSecrets(): DeviceError {
  return new DeviceError('refused', "the device shows no secrets; use its administrator's community or user");
}

/** Every instance of these objects. A staged table is read whole if any column is named. */
export async function readSettings(
  client: Client,
  objects: readonly MibObject[],
  { blocks = true, onProgress }: Pick<BackupOptions, 'blocks' | 'onProgress'> = {},
): Promise<{ settings: Setting[]; mistyped: string[] }> {
  const readings: Reading[][] = [];
  for (const each of blocks ? STANDARD_BLOCKS : []) readings.push(await each.upload(client, objects, onProgress));
  const uploaded = new Set(readings.flat().map(({ object }) => object?.oid));
  const roots = objects.filter((object) => !stagedTableOf(object) && !uploaded.has(object.oid)).map(({ oid }) => oid);
  readings.push(await sweep(client, roots.sort(compareOids), { onProgress }));
  const tables = STAGED_TABLES.filter((table) => objects.some((object) => stagedTableOf(object) === table));
  for (const [done, table] of tables.entries()) {
    onProgress?.({ stage: 'reading tables', done, total: tables.length });
    readings.push(await table.read(client));
  }
  const settings: Setting[] = [];
  const mistyped: string[] = [];
  for (const reading of readings.flat()) {
    const { name, oid, object } = reading;
    const value = typedValue(reading);
    if (object && value !== undefined) settings.push({ name, oid, object, value });
    else mistyped.push(name);
  }
  return { settings: inRowOrder(settings), mistyped };
}

export function objectFilter(catalog: Catalog, { only = [], exclude }: BackupOptions): (object: MibObject) => boolean {
  const [kept, excluded] = [underAny(catalog, only), underAny(catalog, exclude)];
  return (object) => (only.length === 0 || kept(object)) && !excluded(object);
}

function underAny(catalog: Catalog, names: readonly string[] = []): (object: MibObject) => boolean {
  const nodes = names.map((name) => {
    const { oid, object } = catalog.resolve(name);
    if (!object?.column || object.oid === oid) return object?.oid ?? oid;
    throw new InputError('bad-option', 'name a whole column, table or node, not one row', { object: name });
  });
  return ({ oid }) => nodes.some((node) => isUnder(oid, node));
}
