import { type Command, InvalidArgumentError } from 'commander';
import { FOR_EVER, formatCrc } from '../../../../codec/multi/codes.ts';
import { activateMessage, type ActivateOptions, blankSign, showMessage } from '../dialogs/show.ts';
import { DEFAULT_OWNER, formatSlot, parseSlot } from '../dialogs/slots.ts';
import { storeMessage } from '../dialogs/store.ts';
import { addConnectionOptions, ADDRESS_HELP, type ConnectionFlags, withClient } from '../../../terminal/connection.ts';
import { duration, wholeNumber } from '../../../terminal/flags.ts';
import { printJson, printLine, warn } from '../../../terminal/output.ts';
import type { Terminal } from '../../../terminal/terminal.ts';
import { addAssetOptions, type AssetFlags, uploadFiles } from './message-files.ts';
import { MULTI_HELP, multiText, pointingInto } from './multi-text.ts';

interface ActivateFlags extends ConnectionFlags {
  readonly priority?: number;
  /** In minutes. */
  readonly duration?: number;
  readonly source?: string;
  readonly runTimePriority?: number;
  readonly json?: boolean;
}

interface ShowFlags extends ActivateFlags, AssetFlags {
  readonly slot?: string;
  readonly owner?: string;
  readonly beacon?: boolean;
  readonly pixelService?: boolean;
  readonly storeOnly?: boolean;
}

const RUN_TIME_PRIORITY = [
  '--run-time-priority <n>',
  'the least priority that may replace it (default: 1)',
  wholeNumber(1, 255),
] as const;

export function defineShow(command: Command, terminal: Terminal): void {
  addAssetOptions(addActivation(command))
    .argument('<multi>', MULTI_HELP, multiText)
    .option(...RUN_TIME_PRIORITY)
    .option('--slot <row>', "row to overwrite, such as changeable.3 (default: one that holds nobody's message)")
    .option('--owner <name>', `recorded with the message (default: ${DEFAULT_OWNER})`)
    .option('--beacon', 'flash the beacons')
    .option('--pixel-service', 'allow pixel service while it shows')
    .option('--store-only', 'store and validate the message, and do not show it')
    .action((address: string, multi: string, flags: ShowFlags) =>
      withClient(address, flags, terminal, async (client) => {
        const options = {
          ...flags,
          ...termsOf(flags),
          slot: flags.slot === undefined ? undefined : parseSlot(flags.slot),
        };
        const assets = await pointingInto(multi, () => uploadFiles(client, terminal, multi, flags));
        const dialog = flags.storeOnly ? storeMessage : showMessage;
        const { slot, crc, expectedCrc } = await pointingInto(multi, () => dialog(client, multi, options));
        if (crc !== expectedCrc) {
          warn(
            terminal,
            `the sign's CRC for the message is ${formatCrc(crc)}, and the standard's ${formatCrc(expectedCrc)}`,
          );
        }
        if (flags.json) printJson(terminal, { slot: formatSlot(slot), crc, expectedCrc, assets });
        else printLine(terminal, `${flags.storeOnly ? 'stored' : 'showing'} ${formatSlot(slot)}: ${multi}`);
      }),
    );
}

export function defineActivate(command: Command, terminal: Terminal): void {
  addActivation(command)
    .argument('<slot>', 'such as permanent.2, changeable.3 or schedule')
    .action((address: string, text: string, flags: ActivateFlags) =>
      withClient(address, flags, terminal, async (client) => {
        const slot = parseSlot(text);
        await activateMessage(client, slot, termsOf(flags));
        if (flags.json) printJson(terminal, { slot: formatSlot(slot) });
        else printLine(terminal, `showing ${formatSlot(slot)}`);
      }),
    );
}

export function defineBlank(command: Command, terminal: Terminal): void {
  addActivation(command)
    .option(...RUN_TIME_PRIORITY)
    .action((address: string, { runTimePriority = 1, ...flags }: ActivateFlags) =>
      withClient(address, flags, terminal, async (client) => {
        const slot = await blankSign(client, { ...termsOf(flags), runTimePriority });
        if (flags.json) printJson(terminal, { slot: formatSlot(slot) });
        else printLine(terminal, 'the sign is blank');
      }),
    );
}

function addActivation(command: Command): Command {
  return addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .option('--duration <time>', 'whole minutes, such as 30m or 2h (default: for ever)', wholeMinutes)
    .option('--priority <n>', 'must reach the run-time priority of what is showing (default: 255)', wholeNumber(0, 255))
    .option('--source <ipv4>', 'recorded by the sign as the requester (default: 0.0.0.0)')
    .option('--json', 'print the result as a line of JSON');
}

function termsOf({ priority, duration: minutes, source }: ActivateFlags): ActivateOptions {
  return { priority, minutes, source };
}

/** A bare number is seconds everywhere else and minutes in the MIB, so here it is refused. */
export function wholeMinutes(text: string): number {
  if (/^[\d.\s]+$/.test(text)) throw new InvalidArgumentError(`Give a unit, as in ${text.trim()}m.`);
  const minutes = duration(text) / 60_000;
  if (Number.isInteger(minutes) && minutes < FOR_EVER) return minutes;
  throw new InvalidArgumentError(`A sign counts in whole minutes, up to ${FOR_EVER - 1}.`);
}
