import { type Command, InvalidArgumentError, Option } from 'commander';

/** The values of the options that `addInventoryOptions` adds. */
export interface InventoryFlags {
  readonly device?: string;
  readonly column?: Readonly<Record<string, string>>;
  readonly sheet?: string;
  readonly dropLink?: 'pmpp+tcp' | 'pmpp+udp' | 'none';
  readonly encoding?: string;
  readonly skipBadRows?: boolean;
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
