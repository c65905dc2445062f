import type { Command } from 'commander';
import type { Client } from '../../client/client.ts';
import { expandRows } from '../../client/rows.ts';
import type { Outcome } from '../../client/values.ts';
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
    .argument(
      '<objects...>',
      'names with their instances, such as phaseStatusGroupGreens.1 or phaseWalk.1-8, or numeric OIDs',
    )
    .addOption(protocolOption('auto is SNMP; stmp reads dynamic objects that are already defined'))
    .option('--json', 'print a line of JSON for each object')
    .action((address: string, objects: string[], flags: Flags) =>
      withClient(address, flags, terminal, async (client, catalog) => {
        const outcomes = await read(client, expandRows(objects, catalog), flags.protocol);
        const readings = outcomes.filter((outcome) => !outcome.error);
        printReadings(terminal, readings, flags.json);
        for (const { error } of outcomes) if (error) warn(terminal, error.message);
        if (readings.length < outcomes.length) terminal.exitCode = 1;
      }),
    );
}

async function read(client: Client, objects: readonly string[], protocol: ProtocolChoice): Promise<Outcome[]> {
  if (protocol === 'stmp') return (await import('../../poll/defined.ts')).readDefined(client, objects);
  const probe = client.quirks.silentOnMissing === true;
  return client.read(objects, { protocol: protocol === 'sfmp' ? 'sfmp' : 'snmp', probe });
}
