import type { Command } from 'commander';
import { type LoggedEvent, readEvents } from '../../dialogs/events.ts';
import { describeEvent, valueRecord } from '../../traps/present.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../terminal/connection.ts';
import { wholeNumber } from '../../terminal/flags.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags {
  readonly class?: readonly number[];
  readonly last?: number;
  readonly json?: boolean;
}

export function define(command: Command, terminal: Terminal): void {
  const addClass = (text: string, earlier: readonly number[] = []): number[] => [...earlier, wholeNumber(1, 255)(text)];
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .option('--class <n>', 'only this event class; may be repeated', addClass)
    .option('--last <n>', 'only the newest entries', wholeNumber(1))
    .option('--json', 'print a line of JSON for each entry')
    .action((address: string, flags: Flags) =>
      withClient(address, flags, terminal, async (client) => {
        const events = await readEvents(client, { classes: flags.class, last: flags.last });
        if (events.length === 0) warn(terminal, 'there are no events in the log');
        for (const event of events) {
          if (flags.json) printJson(terminal, recordOf(event));
          else printLine(terminal, lineOf(event));
        }
      }),
    );
}

function recordOf(event: LoggedEvent): Record<string, unknown> {
  const { time, eventClass, classDescription, id, watched } = event;
  const head = { time: time.toISOString(), class: eventClass, classDescription, id, watched: watched?.name };
  return { ...head, ...valueRecord(event) };
}

function lineOf(event: LoggedEvent): string {
  const { time, eventClass, classDescription, watched, recorded } = event;
  const description = classDescription ? ` (${classDescription})` : '';
  const cause = watched && watched.oid !== recorded?.oid ? ` (watching ${watched.name})` : '';
  return `${time.toISOString()} class ${eventClass}${description} ${describeEvent(event)}${cause}`;
}
