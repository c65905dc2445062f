import type { Command } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import { KIND_NAMES } from '../../kinds/kinds.ts';
import { type DeviceStatus, readStatus } from '../../kinds/status.ts';
import { addConnectionOptions, ADDRESS_HELP, withClient } from '../../terminal/connection.ts';
import { printJson } from '../../terminal/output.ts';
import { printStatus, statusRecord } from '../../terminal/status.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import { addVisitOptions, isInventory, refuseVisitOptions, type VisitFlags } from '../inventory/flags.ts';

export function define(command: Command, terminal: Terminal): void {
  addVisitOptions(addConnectionOptions(command))
    .argument('<address>', `${ADDRESS_HELP}; or an inventory`)
    .option('--json', 'print one line of JSON, in which what the device does not give is null')
    .addHelpText('after', '\nOne device is asked for its kind, unless --device gives it.')
    .action(async (address: string, flags: VisitFlags) => {
      if (isInventory(address)) return statusOfAll(address, flags, terminal);
      refuseVisitOptions({ ...flags, device: undefined });
      const kind = KIND_NAMES.find((each) => each === flags.device);
      if (flags.device !== kind) throw new InputError('bad-option', `--device must be one of ${KIND_NAMES.join(', ')}`);
      await withClient(address, flags, terminal, async (client) => {
        const status = await readStatus(client, kind);
        if (flags.json) printJson(terminal, statusRecord(status));
        else printStatus(terminal, status);
      });
    });
}

async function statusOfAll(file: string, flags: VisitFlags, terminal: Terminal): Promise<void> {
  const { openInventory, visitAll } = await import('../inventory/visit.ts');
  await visitAll(await openInventory(file, flags, terminal), flags, terminal, async (client, { kind }) => {
    const status = await readStatus(client, kind);
    const record = statusRecord(status);
    if (status.alarms.length === 0) return { outcome: 'ok', text: headline(status), record };
    return { outcome: 'alarm', text: status.alarms.map(({ text }) => text).join('; '), listed: true, record };
  });
}

/** A kind gives its chief readings first. */
function headline({ readings }: DeviceStatus): string {
  return Object.entries(readings)
    .filter(([, { value }]) => value !== null && value !== '')
    .slice(0, 3)
    .map(([name, { value, unit }]) => `${name} = ${value}${unit ? ` ${unit}` : ''}`)
    .join('; ');
}
