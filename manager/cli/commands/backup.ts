import type { Command } from 'commander';
import { checkWritable } from '../../../host/save-file.ts';
import { BACKUP_FILE, saveBackup } from '../../backup/file.ts';
import { formatBackup } from '../../backup/format.ts';
import { remarksOn } from '../../backup/present.ts';
import { type BackupOptions, takeBackup } from '../../backup/take.ts';
import { DeviceError } from '../../links/errors.ts';
import { warnOfOpenTransaction } from '../../terminal/buffered.ts';
import { addConnectionOptions, ADDRESS_HELP, withClient } from '../../terminal/connection.ts';
import { repeated } from '../../terminal/flags.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import { withProgress } from '../../terminal/progress.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import { addVisitOptions, isInventory, refuseVisitOptions, type VisitFlags } from '../inventory/flags.ts';

interface Flags extends VisitFlags, BackupOptions {
  readonly force?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addVisitOptions(addConnectionOptions(command))
    .argument('<address>', `${ADDRESS_HELP}; or an inventory`)
    .argument('<file>', 'the file to write, or - for standard output; for an inventory, a folder')
    .option('--secrets', "save community names and passwords too; it needs the administrator's community")
    .option('--only <node>', 'save only this object, table or node; may be repeated', repeated)
    .option('--exclude <node>', 'leave this out; may be repeated', repeated)
    .option('--include <node>', "save this vendor's object although it looks like a command", repeated)
    .option('--no-blocks', 'read every value by name, and so send no set at all')
    .option('--force', 'replace the file although it is not a backup')
    .option('--json', 'print the summary as JSON')
    .action(async (address: string, file: string, flags: Flags) => {
      if (isInventory(address))
        return (await import('../inventory/backups.ts')).backUpAll(address, file, flags, terminal);
      refuseVisitOptions(flags);
      await withClient(address, flags, terminal, async (client, catalog) => {
        const checkFile = (): void => checkWritable(file, flags.force ? undefined : BACKUP_FILE);
        if (file !== '-') checkFile();
        const backup = await withProgress(terminal, (onProgress) => takeBackup(client, { ...flags, onProgress }));
        const { kind, settings, assumed, doubtful, mistyped } = backup;
        if (settings.length === 0) throw new DeviceError('refused', 'the device shows no configuration to save');
        for (const remark of remarksOn(backup)) warn(terminal, remark);
        if (backup.transactionOpen) warnOfOpenTransaction(terminal, address);
        if (file === '-') return void terminal.stdout.write(formatBackup(backup, catalog));
        // Again, as a backup over a slow line takes minutes.
        checkFile();
        saveBackup(file, backup, catalog);
        if (flags.json) printJson(terminal, { file, kind, values: settings.length, assumed, doubtful, mistyped });
        else printLine(terminal, `Saved ${settings.length} values (${kind}) to ${file}`);
      });
    });
}
