import type { Command } from 'commander';
import { communityNameAdmin } from '../../../mibs/generated/ntcip1103.ts';
import { classOf } from '../../backup/classes.ts';
import { loadBackup } from '../../backup/file.ts';
import { groupBy } from '../../backup/model.ts';
import type { RestoreOptions } from '../../backup/plan.ts';
import { describeDifference, differenceRecord } from '../../backup/present.ts';
import { restoreBackup, type RestoreResult } from '../../backup/restore.ts';
import { TransactionError } from '../../dialogs/transaction.ts';
import { warnOfOpenTransaction } from '../../terminal/buffered.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../terminal/connection.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import { withProgress } from '../../terminal/progress.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags, RestoreOptions {
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .argument('<file>', 'a file from ntcip backup')
    .option('--dry-run', 'show what would change, and write nothing')
    .option('--secrets', "write the file's secrets too, last of all")
    .option('--prune', "delete a sign's messages, fonts and graphics that the file lacks")
    .option('--skip-missing', 'go on although the device lacks some objects of the file')
    .option('--discard-open', "first throw away a transaction that is open on the device, whoever's it is")
    .option('--no-check', "send values that lie outside the MIB's range")
    .option('--no-blocks', 'read and write every value by name')
    .option('--json', 'print a line of JSON for each change, and a summary')
    .action((address: string, file: string, flags: Flags) =>
      withClient(address, flags, terminal, async (client, catalog) => {
        const backup = await loadBackup(file, catalog);
        for (const warning of backup.warnings ?? []) warn(terminal, warning);
        if (!flags.secrets && backup.settings.some(({ object }) => classOf(object) === 'secret')) {
          warn(terminal, "the file's secrets are written only with --secrets");
        }
        const result = await withProgress(terminal, (onProgress) =>
          restoreBackup(client, backup, { ...flags, onProgress }),
        );
        (flags.json ? printRecords : printLines)(terminal, result, flags.dryRun ?? false);
        if (result.ok && result.transactionOpen) warnOfOpenTransaction(terminal, address);
        advise(terminal, result);
        if (!result.ok) terminal.exitCode = terminal.signal.aborted ? 130 : 1;
      }),
    );
}

function printRecords(terminal: Terminal, { changes, error, ...rest }: RestoreResult, dryRun: boolean): void {
  for (const change of changes) {
    printJson(terminal, { ...differenceRecord(change), outcome: change.outcome, reason: change.reason });
  }
  printJson(terminal, { summary: { ...rest, dryRun, changes: changes.length, error: error?.message } });
}

function printLines(terminal: Terminal, { changes }: RestoreResult, dryRun: boolean): void {
  for (const change of changes) {
    const outcome = dryRun ? 'would write' : change.outcome;
    printLine(
      terminal,
      `${outcome.padEnd(12)}${describeDifference(change)}${change.reason ? `: ${change.reason}` : ''}`,
    );
  }
  const counts = [...groupBy(changes, ({ outcome }) => outcome)].map(([outcome, some]) => `${some.length} ${outcome}`);
  const untouched = changes.every(({ outcome }) => outcome === 'not-written' || outcome === 'refused');
  if (changes.length === 0) printLine(terminal, 'The device has this configuration already.');
  else if (dryRun) printLine(terminal, `Changes: ${changes.length}. This was a dry run, so nothing was written.`);
  else printLine(terminal, `Changes: ${counts.join(', ')}.${untouched ? ' The old configuration is in force.' : ''}`);
}

function advise(terminal: Terminal, { ok, changes, missing, kept, transactions, error }: RestoreResult): void {
  if (missing.length > 0) warn(terminal, `skipped, as the device lacks them: ${missing.join(', ')}`);
  if (kept.length > 0) warn(terminal, `not in the file, and kept (see --prune): ${kept.join(', ')}`);
  const admin = changes.find(({ object }) => object.oid === communityNameAdmin.oid)?.outcome;
  if (admin === 'verified' || admin === 'accepted' || admin === 'unconfirmed') {
    warn(terminal, `the administrator's community ${admin === 'unconfirmed' ? 'may now be' : 'is now'} the file's`);
  }
  if (ok) return;
  if (!transactions) warn(terminal, 'the device has no transactions, so each value took effect as it was written');
  const open = error instanceof TransactionError && (error.code === 'busy' || error.code === 'left-open');
  warn(terminal, `${error?.message ?? 'the restore is incomplete'}${open ? ' (--discard-open throws it away)' : ''}`);
}
