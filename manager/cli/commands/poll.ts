import { type Command, Option } from 'commander';
import { csvRow } from '../../../codec/text/csv.ts';
import { printable } from '../../../codec/text/printable.ts';
import { cellOf } from '../../client/cells.ts';
import { describeValue, plainValue } from '../../client/present.ts';
import { expandRows } from '../../client/rows.ts';
import { isDeviceError, isUnanswered } from '../../links/errors.ts';
import { Poller, type PollResult } from '../../poll/poller.ts';
import { repeat } from '../../poll/schedule.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../terminal/connection.ts';
import { duration, type ProtocolChoice, protocolOption, wholeNumber } from '../../terminal/flags.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import { headingOf } from '../../terminal/table.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags {
  readonly protocol: ProtocolChoice;
  readonly every?: number;
  readonly count?: number;
  readonly owner?: string;
  readonly json?: boolean;
  readonly csv?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .argument(
      '<objects...>',
      'names with their instances, such as phaseStatusGroupGreens.1 or phaseWalk.1-8, or numeric OIDs',
    )
    .option('--every <duration>', 'time from one poll to the next (default: 1s)', duration)
    .option('--count <n>', 'stop after this many polls, answered or not (default: at Ctrl-C)', wholeNumber(1))
    .addOption(protocolOption('auto sets up STMP, and falls back to SNMP where it cannot'))
    .option('--owner <name>', 'whose dynamic objects these are (default: ntcip-kit)')
    .option('--json', 'print a line of JSON for each poll')
    .addOption(new Option('--csv', 'print a row for each poll, in the units of its heading').conflicts('json'))
    .action((address: string, names: string[], flags: Flags) =>
      withClient(address, flags, terminal, async (client, catalog) => {
        const objects = expandRows(names, catalog);
        const { protocol, owner, every = 1000, count } = flags;
        const poller = new Poller(client, objects, { protocol, owner, onNotice: (text) => warn(terminal, text) });
        const report = reporter(objects, flags, terminal);
        if (flags.csv)
          terminal.stdout.write(
            csvRow(['time', ...objects.map((name) => headingOf(name, client.resolve(name).object))]),
          );
        await repeat(client.clock, { everyMs: every, count, signal: terminal.signal }, () =>
          poller.poll().then(report, (error: unknown) => tolerate(error, terminal)),
        );
      }),
    );
}

/** Prints each poll, and says once why an object has no value. */
function reporter(objects: readonly string[], { json, csv }: Flags, terminal: Terminal): (result: PollResult) => void {
  const complaints = new Set<string>();
  return ({ time, protocol, outcomes }) => {
    for (const { error } of outcomes) {
      if (!error || complaints.has(error.message)) continue;
      complaints.add(error.message);
      warn(terminal, error.message);
      terminal.exitCode = 1;
    }
    const stamp = new Date(time).toISOString();
    if (csv)
      return void terminal.stdout.write(csvRow([stamp, ...outcomes.map((each) => (each.error ? '' : cellOf(each)))]));
    if (json) {
      const values = outcomes.map((outcome, i) => [objects[i], outcome.error ? null : plainValue(outcome)] as const);
      return printJson(terminal, { time: stamp, protocol, values: Object.fromEntries(values) });
    }
    const values = outcomes.map(
      (outcome) => `${printable(outcome.name)} = ${outcome.error ? '-' : describeValue(outcome)}`,
    );
    printLine(terminal, `${stamp}  ${protocol}  ${values.join(', ')}`);
  };
}

/** A device that is down may come back, so polling goes on. */
function tolerate(error: unknown, terminal: Terminal): void {
  if (!isUnanswered(error) && !isDeviceError(error, 'link-down')) throw error;
  warn(terminal, error.message);
  terminal.exitCode = 1;
}
