import { type Command, Option } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../terminal/connection.ts';
import { type ProtocolChoice, protocolOption } from '../../terminal/flags.ts';
import { printReadings, warn } from '../../terminal/output.ts';
import { TablePrinter } from '../../terminal/table.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags {
  readonly protocol: ProtocolChoice;
  readonly json?: boolean;
  readonly table?: boolean;
  readonly csv?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .argument('[object]', 'a node, table or column, by name or OID; the whole device if left out')
    .addOption(protocolOption('auto is SNMP; stmp reads the members of every defined dynamic object'))
    .option('--json', 'print a line of JSON for each object')
    .addOption(
      new Option('--table', 'lay tables out as tables (default: for one table on a terminal)').conflicts('json'),
    )
    .option('--no-table', 'print a line for each object')
    .addOption(new Option('--csv', 'print one table as CSV, in the units of its headings').conflicts('json'))
    .action((address: string, node: string | undefined, flags: Flags) =>
      withClient(address, flags, terminal, async (client, catalog) => {
        const kind = node === undefined ? undefined : catalog.resolve(node).definition?.kind;
        const isTable = kind === 'table' || kind === 'row';
        if (flags.csv && !isTable && kind !== 'column') {
          throw new InputError('bad-option', '--csv needs one table or column, such as phaseTable');
        }
        const tabular = flags.csv ?? flags.table ?? (isTable && !flags.json && terminal.stdout.isTTY);
        const tables = tabular ? new TablePrinter(terminal, flags.csv) : undefined;
        if (flags.protocol === 'sfmp') {
          throw new InputError('bad-option', 'SFMP has no get-next, so it cannot walk; use --protocol snmp');
        }
        const readings =
          flags.protocol === 'stmp'
            ? (await import('../../poll/defined.ts')).walkDefined(client, node)
            : client.walk(node, {
                onNote: (text) => warn(terminal, text),
                onPassedOver: ({ reason }) => {
                  warn(terminal, reason);
                  terminal.exitCode = 1;
                },
              });
        let count = 0;
        try {
          for await (const reading of readings) {
            if (tables) tables.add(reading);
            else printReadings(terminal, [reading], flags.json);
            count++;
          }
        } finally {
          tables?.flush();
        }
        const holder = flags.protocol === 'stmp' ? 'the dynamic objects hold' : 'the device has';
        if (count === 0 && terminal.exitCode === 0)
          warn(terminal, `${holder} nothing${node === undefined ? '' : ` under ${node}`}`);
      }),
    );
}
