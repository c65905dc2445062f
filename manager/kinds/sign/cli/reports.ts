import { type Command, Option } from 'commander';
import { SignFaceReader } from '../dialogs/face.ts';
import { readMakerStatus } from '../dialogs/maker.ts';
import { formatSlot, listMessages } from '../dialogs/slots.ts';
import { measurementsOf, readSignStatus, type SignStatus } from '../dialogs/status.ts';
import type { Measurements } from '../../../dialogs/measurements.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../../terminal/connection.ts';
import { printColumns, printMeasurements, unitsOf } from '../../../terminal/measurements.ts';
import { printJson } from '../../../terminal/output.ts';
import type { Terminal } from '../../../terminal/terminal.ts';
import { addPictureOptions, type PictureFlags, presentFace } from './picture.ts';

interface Flags extends ConnectionFlags {
  readonly json?: boolean;
}

export function defineStatus(command: Command, terminal: Terminal): void {
  addPictureOptions(addConnectionOptions(command))
    .argument('<address>', ADDRESS_HELP)
    .addOption(new Option('--face', "also draw the message, in the sign's own fonts").conflicts('json'))
    .option('--json', 'print one line of JSON, in which what the sign does not give is null')
    .action((address: string, flags: Flags & PictureFlags & { readonly face?: boolean }) =>
      withClient(address, flags, terminal, async (client) => {
        const status = await readSignStatus(client);
        const maker = await readMakerStatus(client);
        if (flags.json) printJson(terminal, jsonOf(status, maker));
        else printStatus(terminal, status, maker);
        if (flags.face || flags.png) await presentFace(terminal, await new SignFaceReader(client).current(), flags);
      }),
    );
}

function jsonOf(status: SignStatus, maker: Measurements): object {
  const values = Object.entries(maker).map(([name, { value }]) => [name, value] as const);
  const units = unitsOf({ ...measurementsOf(status), ...maker });
  return { ...status, ...(values.length > 0 && { maker: Object.fromEntries(values) }), units };
}

function printStatus(terminal: Terminal, status: SignStatus, maker: Measurements): void {
  const { text, expires, ...shown } = measurementsOf(status);
  printMeasurements(terminal, {
    ...shown,
    ...(status.message === '' && { message: { value: '(blank)' } }),
    ...(status.errors?.length === 0 && { errors: { value: 'none' } }),
    ...(status.expires === false && { timeRemaining: { value: 'no limit' } }),
    ...maker,
  });
}

export function defineMessages(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .option('--json', 'print a line of JSON for each message')
    .action((address: string, flags: Flags) =>
      withClient(address, flags, terminal, async (client) => {
        const rows: string[][] = [];
        try {
          for await (const message of listMessages(client)) {
            const { status, runTimePriority, owner, multi } = message;
            const slot = formatSlot(message.slot);
            if (flags.json) printJson(terminal, { ...message, slot });
            else rows.push([slot, status, String(runTimePriority ?? '-'), owner || '-', multi ?? '-']);
          }
        } finally {
          if (rows.length > 0) printColumns(terminal, [['SLOT', 'STATUS', 'PRIORITY', 'OWNER', 'MULTI'], ...rows]);
        }
      }),
    );
}
