import type { Command } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../terminal/connection.ts';
import { type ProtocolChoice, protocolOption } from '../../terminal/flags.ts';
import { printReadings, warn } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags {
  readonly protocol: ProtocolChoice;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .argument('[object]', 'a node, table or column, by name or OID; the whole device if left out')
    .addOption(protocolOption('auto is SNMP; stmp reads the members of every defined dynamic object'))
    .option('--json', 'print a line of JSON for each object')
    .action((address: string, node: string | undefined, flags: Flags) =>
      withClient(address, flags, terminal, async (client) => {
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
        for await (const reading of readings) {
          printReadings(terminal, [reading], flags.json);
          count++;
        }
        const holder = flags.protocol === 'stmp' ? 'the dynamic objects hold' : 'the device has';
        if (count === 0 && terminal.exitCode === 0)
          warn(terminal, `${holder} nothing${node === undefined ? '' : ` under ${node}`}`);
      }),
    );
}
