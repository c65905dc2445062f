import { type Command, Option } from 'commander';
import { readWeather } from '../dialogs/report.ts';
import type { UnitSystem } from '../../../dialogs/units.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../../terminal/connection.ts';
import { printMeasurements, unitsOf } from '../../../terminal/measurements.ts';
import { printJson } from '../../../terminal/output.ts';
import type { Terminal } from '../../../terminal/terminal.ts';

interface Flags extends ConnectionFlags {
  readonly units: UnitSystem;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .addOption(new Option('--units <system>', 'units to report in').choices(['metric', 'us']).default('metric'))
    .option('--json', 'print one line of JSON, in which a missing or failed reading is null')
    .action((address: string, flags: Flags) =>
      withClient(address, flags, terminal, async (client) => {
        const measurements = await readWeather(client, flags);
        if (!flags.json) return printMeasurements(terminal, measurements);
        const values = Object.entries(measurements).map(([name, { value }]) => [name, value] as const);
        printJson(terminal, { ...Object.fromEntries(values), units: unitsOf(measurements) });
      }),
    );
}
