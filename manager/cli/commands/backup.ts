import type { Command } from 'commander';
import { checkWritable } from '../../../host/save-file.ts';
import { BACKUP_FILE, saveBackup } from '../../backup/file.ts';
import { formatBackup } from '../../backup/format.ts';
import { type BackupOptions, takeBackup } from '../../backup/take.ts';
import { DeviceError } from '../../links/errors.ts';
import { warnOfOpenTransaction } from '../../terminal/buffered.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../terminal/connection.ts';
import { repeated } from '../../terminal/flags.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import { withProgress } from '../../terminal/progress.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags, BackupOptions {
  readonly force?: boolean;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .argument('<file>', 'the file to write, or - for standard output')
    .option('--secrets', "save community names and passwords too; it needs the administrator's community")
    .option('--only <node>', 'save only this object, table or node; may be repeated', repeated)
    .option('--exclude <node>', 'leave this out; may be repeated', repeated)
    .option('--include <node>', "save this vendor's object although it looks like a command", repeated)
    .option('--no-blocks', 'read every value by name, and so send no set at all')
    .option('--force', 'replace the file although it is not a backup')
    .option('--json', 'print the summary as JSON')
    .action((address: string, file: string, flags: Flags) =>
      withClient(address, flags, terminal, async (client, catalog) => {
        const checkFile = (): void => checkWritable(file, flags.force ? undefined : BACKUP_FILE);
        if (file !== '-') checkFile();
        const backup = await withProgress(terminal, (onProgress) => takeBackup(client, { ...flags, onProgress }));
        const { kind, settings, assumed, doubtful, mistyped } = backup;
        if (settings.length === 0) throw new DeviceError('refused', 'the device shows no configuration to save');
        const note = (what: string, names: readonly string[]): void => {
          if (names.length > 0) warn(terminal, `${what}: ${names.join(', ')}`);
        };
        note('taken for configuration, though their MIB does not say (see --exclude)', assumed);
        note('left out, as they look like commands (see --include)', doubtful);
        note("left out, as the device gave them in another type than the MIB's", mistyped);
        if (backup.transactionOpen) warnOfOpenTransaction(terminal, address);
        if (file === '-') return void terminal.stdout.write(formatBackup(backup, catalog));
        // Again, as a backup over a slow line takes minutes.
        checkFile();
        saveBackup(file, backup, catalog);
        if (flags.json) printJson(terminal, { file, kind, values: settings.length, assumed, doubtful, mistyped });
        else printLine(terminal, `Saved ${settings.length} values (${kind}) to ${file}`);
      }),
    );
}
