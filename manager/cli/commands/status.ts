import { type Command, Option } from 'commander';
import { KIND_NAMES, type KindName } from '../../kinds/kinds.ts';
import { readStatus } from '../../kinds/status.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../terminal/connection.ts';
import { printJson } from '../../terminal/output.ts';
import { printStatus, statusRecord } from '../../terminal/status.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags {
  readonly device?: KindName;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .addOption(new Option('--device <kind>', 'its kind (default: ask the device)').choices(KIND_NAMES))
    .option('--json', 'print one line of JSON, in which what the device does not give is null')
    .action((address: string, flags: Flags) =>
      withClient(address, flags, terminal, async (client) => {
        const status = await readStatus(client, flags.device);
        if (flags.json) printJson(terminal, statusRecord(status));
        else printStatus(terminal, status);
      }),
    );
}
