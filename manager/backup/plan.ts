import { InputError } from '../../codec/errors.ts';
import { communityNameAdmin } from '../../mibs/generated/ntcip1103.ts';
import type { MibValue } from '../../mibs/model.ts';
import { misfitOf } from '../../mibs/syntax.ts';
import type { Client } from '../client/client.ts';
import type { Progress } from '../dialogs/sweep.ts';
import type { RowIndex, StagedTable } from '../kinds/rule-model.ts';
import { BACKUP_RULES, findKinds, kindName } from '../kinds/rules.ts';
import { DeviceError } from '../links/errors.ts';
import { classOf, isRowStatus } from './classes.ts';
import { compareBackups, type Difference, holds, ROW_STATUS } from './compare.ts';
import { type Backup, groupBy, indexOf, rowOf, type Setting } from './model.ts';
import { STAGED_TABLES, stagedTableOf } from './tables.ts';
import { noSecrets, readSettings } from './take.ts';

export interface RestoreOptions {
  /** Finds what would change, and writes nothing. */
  readonly dryRun?: boolean;
  /** Writes the backup's secrets too. */
  readonly secrets?: boolean;
  /** Deletes a sign's messages, fonts and graphics that the backup lacks. */
  readonly prune?: boolean;
  /** Goes on although the device lacks some objects of the backup. */
  readonly skipMissing?: boolean;
  /** First throws away a transaction that is open on the device, whoever's it is. */
  readonly discardOpen?: boolean;
  /** Set it to false to send values that lie outside the MIB's range. */
  readonly check?: boolean;
  /** Set it to false to read and write every value by name. */
  readonly blocks?: boolean;
  readonly onProgress?: (progress: Progress) => void;
}

/** A row of a staged table to write afresh or, with no cells, to delete. */
export interface StagedRow {
  readonly table: StagedTable;
  readonly row: RowIndex;
  readonly cells: readonly Setting[];
  readonly changes: readonly Difference[];
}

export interface RestorePlan {
  readonly changes: readonly Difference[];
  /** What to set outside the staged tables: the changes, and the values that must go with them. */
  readonly writes: readonly Setting[];
  readonly stagedRows: readonly StagedRow[];
  /** In the backup, but not on the device. */
  readonly missing: readonly string[];
  /** Messages, fonts and graphics on the device alone, which stay. */
  readonly kept: readonly string[];
}

const LISTED = 5;

/** Works out what has to be written, and refuses what cannot succeed. It writes nothing. */
export async function planRestore(client: Client, backup: Backup, options: RestoreOptions): Promise<RestorePlan> {
  const kind = kindName(await findKinds(client));
  if (kind !== backup.kind) {
    throw new InputError(
      'wrong-kind',
      `the backup is of the kind ${backup.kind}, and the device is of the kind ${kind}`,
    );
  }
  const implied = BACKUP_RULES.flatMap((rules) => rules.implied?.(backup.settings) ?? []);
  const given = backup.settings.filter(({ object }) => options.secrets || classOf(object) !== 'secret');
  const wanted: Setting[] = [...given, ...implied];
  const objects = new Set(wanted.map(({ object }) => object));
  if (options.prune) for (const { columns } of STAGED_TABLES) objects.add(columns[0]);
  const { settings: present } = await readSettings(client, [...objects], options);
  const held = new Map(present.map(({ oid, value }) => [oid, value]));

  const plain = wanted.filter(({ object }) => !stagedTableOf(object));
  const missing = plain.filter((setting) => !held.has(setting.oid) && !implied.includes(setting));
  if (!options.skipMissing) checkNoneMissing(missing, present);
  const changed = plain.filter((setting) => held.has(setting.oid) && !holds(setting, held.get(setting.oid)));
  const rows = planStagedRows(present, wanted);
  const stagedRows = rows.filter(({ cells }) => options.prune || cells.length > 0);
  const changes = [
    ...changed.map(({ value, ...instance }) => ({ ...instance, from: held.get(instance.oid), to: value })),
    ...stagedRows.flatMap((row) => row.changes),
  ];
  for (const change of changes) checkValue(change, options.check ?? true);
  return {
    changes,
    writes: withCompanions(changed, plain, held),
    stagedRows,
    missing: missing.map(({ name }) => name),
    kept: rows
      .filter((row) => !stagedRows.includes(row))
      .map(({ table, row }) => [table.columns[0].name, ...row].join('.')),
  };
}

function checkNoneMissing(missing: readonly Setting[], present: readonly Setting[]): void {
  if (missing.length === 0) return;
  const isSecret = ({ object }: Setting): boolean => classOf(object) === 'secret';
  if (missing.some(isSecret) && !present.some(isSecret)) throw noSecrets();
  const names = missing.slice(0, LISTED).map(({ name }) => name);
  const more = missing.length > LISTED ? ` and ${missing.length - LISTED} more` : '';
  const reason = `the device lacks ${names.join(', ')}${more}, so nothing was written; --skip-missing restores the rest`;
  throw new DeviceError('refused', reason, { status: 'noSuchName' });
}

function checkValue({ name, object, to, place }: Difference, checkRange: boolean): void {
  if (to === undefined) return;
  const refuse = (reason: string): InputError => new InputError('bad-value', reason, { ...place, object: name });
  const misfit = checkRange && misfitOf(object.syntax, to);
  if (misfit) throw refuse(misfit.reason);
  if (object.oid === communityNameAdmin.oid && to instanceof Uint8Array && !to.some(Boolean)) {
    throw refuse('a blank name would lock the administrator out');
  }
}

function planStagedRows(present: readonly Setting[], wanted: readonly Setting[]): StagedRow[] {
  return STAGED_TABLES.flatMap((table) => {
    const [before, after] = [present, wanted].map((settings) =>
      groupBy(
        settings.filter(({ object }) => stagedTableOf(object) === table),
        (setting) => table.rowOf(indexOf(setting)).join('.'),
      ),
    );
    return [...new Map([...before, ...after])].flatMap(([key, [first]]) => {
      const [old = [], given = []] = [before.get(key), after.get(key)];
      // A rewrite empties the row, so the columns that a file leaves unsaid are written back as they were.
      const unsaid = old.filter(({ object }) => !given.some((cell) => cell.object.oid === object.oid));
      const cells = given.length > 0 ? [...given, ...unsaid] : [];
      const changes = compareBackups({ settings: old }, { settings: cells });
      return changes.length > 0 ? { table, row: table.rowOf(indexOf(first)), cells, changes } : [];
    });
  });
}

/** Adds the values that are right already, but that the changes would disturb or cannot do without. */
function withCompanions(
  changed: readonly Setting[],
  all: readonly Setting[],
  held: ReadonlyMap<string, MibValue>,
): Setting[] {
  const chosen = new Set(changed);
  const touched = new Set(changed.map(rowOf));
  // A row that has never been written cannot be activated, and one that is being written may drop to standby.
  const active = all.filter(({ object, value }) => isRowStatus(object) && value === ROW_STATUS.available);
  const activated = new Set(active.map(rowOf).filter((row) => touched.has(row)));
  const disturbed = BACKUP_RULES.flatMap(({ companions = [] }) => companions).filter(({ of }) =>
    changed.some(({ object }) => object.oid === of.oid),
  );
  const isCompanion = (setting: Setting): boolean =>
    activated.has(rowOf(setting)) || disturbed.some(({ object }) => object.oid === setting.object.oid);
  return all.filter((setting) => chosen.has(setting) || (held.has(setting.oid) && isCompanion(setting)));
}
