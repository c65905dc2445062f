import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import type { ConnectionFlags } from '../../terminal/connection.ts';
import { wholeNumber } from '../../terminal/flags.ts';

export const LINES_AT_ONCE = 16;
const MAX_LINES_AT_ONCE = 500;
const ONLY_FOR_INVENTORY = ['device', 'column', 'sheet', 'dropLink', 'encoding', 'skipBadRows', 'parallel'] as const;

/** The values of the options that `addInventoryOptions` adds. */
export interface InventoryFlags {
  readonly device?: string;
  readonly column?: Readonly<Record<string, string>>;
  readonly sheet?: string;
  readonly dropLink?: 'pmpp+tcp' | 'pmpp+udp' | 'none';
  readonly encoding?: string;
  readonly skipBadRows?: boolean;
}

/** Those of a command that takes an inventory in place of an address. */
export interface VisitFlags extends InventoryFlags, ConnectionFlags {
  readonly parallel?: number;
  readonly json?: boolean;
}

/** No host has such a name. */
export function isTable(word: string): boolean {
  return !word.includes('://') && /\.(csv|tsv|xls[xm]?|ods)$/i.test(word);
}

export function isInventory(word: string): boolean {
  if (word.includes('://') || /^serial:|\?/i.test(word)) return false;
  // A shell's <(…) gives a path under /dev/fd. The rest of /dev is more likely a serial port.
  return isTable(word) || /\.(ya?ml|json|txt)$|^\.\.?[\\/]|^\/(?!dev\/)|^\/dev\/(fd\/|stdin$)/i.test(word);
}

export function addVisitOptions(command: Command): Command {
  return addInventoryOptions(command)
    .option(
      '--parallel <n>',
      `how many lines are worked on at once (default: ${LINES_AT_ONCE})`,
      wholeNumber(1, MAX_LINES_AT_ONCE),
    )
    .optionsGroup('Options:');
}

/** With one device, an option that would be ignored is a mistake. */
export function refuseVisitOptions(flags: VisitFlags): void {
  const stray = ONLY_FOR_INVENTORY.find((name) => flags[name] !== undefined);
  if (stray)
    throw new InputError('bad-option', `--${stray.replace(/[A-Z]/g, '-$&').toLowerCase()} is for an inventory`);
}

/** The options of every command that reads an inventory. */
export function addInventoryOptions(command: Command): Command {
  const dropLink = new Option('--drop-link <link>', 'how the devices that have a drop are reached; none ignores drops');
  return command
    .optionsGroup('Inventory:')
    .option('--device <kind>', 'the kind of the devices whose rows do not say, such as signal')
    .option('--column <field=heading>', "a field's column, such as name=Cabinet; may be repeated", column)
    .option('--sheet <name>', 'read only this sheet of a workbook')
    .addOption(dropLink.choices(['pmpp+tcp', 'pmpp+udp', 'none']))
    .option('--encoding <name>', 'the code page of a file that is not Unicode, such as windows-1250')
    .option('--skip-bad-rows', 'leave them out with a warning, in place of refusing the file');
}

/** As `readInventory` takes them. */
export function inventoryOptions(
  flags: InventoryFlags,
): Omit<InventoryFlags, 'column'> & { columns: InventoryFlags['column'] } {
  const { device, column: columns, sheet, dropLink, encoding, skipBadRows } = flags;
  return { device, columns, sheet, dropLink, encoding, skipBadRows };
}

function column(text: string, earlier: InventoryFlags['column']): Record<string, string> {
  const [, field, heading] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (!field) throw new InvalidArgumentError('Write it like "address=Controller IP".');
  return { ...earlier, [field.trim()]: heading };
}
