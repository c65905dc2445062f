import type { Command } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import type { Client } from '../../client/client.ts';
import { type DeviceClock, isBroadcast, readClock, sendTime, syncClock } from '../../dialogs/time.ts';
import { isDeviceError } from '../../links/errors.ts';
import { addConnectionOptions, ADDRESS_HELP, withClient } from '../../terminal/connection.ts';
import { duration } from '../../terminal/flags.ts';
import { printJson, printLine } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import { addVisitOptions, isInventory, refuseVisitOptions, type VisitFlags } from '../inventory/flags.ts';
import type { Visit } from '../inventory/visit.ts';

interface Flags extends VisitFlags {
  readonly sync?: boolean;
  readonly tolerance?: number;
}

export function define(command: Command, terminal: Terminal): void {
  addVisitOptions(addConnectionOptions(command))
    .argument('<address>', `${ADDRESS_HELP}; or an inventory`)
    .option('--sync', "set the device's clock from this computer's")
    .option(
      '--tolerance <duration>',
      'with --sync, leave a clock alone if it is this close; for an inventory, list those that are not',
      duration,
    )
    .option('--json', 'print a line of JSON')
    .action(async (address: string, flags: Flags) => {
      if (isInventory(address)) return timeAll(address, flags, terminal);
      refuseVisitOptions(flags);
      if (flags.tolerance !== undefined && !flags.sync) throw new InputError('bad-option', '--tolerance needs --sync');
      const { result, lines } = await withClient(address, flags, terminal, (client) => perform(client, flags));
      if (flags.json) printJson(terminal, result);
      else for (const line of lines) printLine(terminal, line);
    });
}

async function perform(client: Client, flags: Flags): Promise<{ result: unknown; lines: string[] }> {
  if (!flags.sync) {
    const clock = await readClock(client);
    return { result: clock, lines: describe(clock) };
  }
  if (isBroadcast(client)) {
    const sent = (await sendTime(client)).toISOString().replace('.000', '');
    return { result: { sent }, lines: [`Sent ${sent} to the group. Stations do not confirm a group message.`] };
  }
  const result = await syncClock(client, { toleranceMs: flags.tolerance });
  const outcome = result.after ? `Set. It was ${drift(result.before)}.` : 'Within tolerance; left alone.';
  return { result, lines: [outcome, ...describe(result.after ?? result.before)] };
}

async function timeAll(file: string, flags: Flags, terminal: Terminal): Promise<void> {
  const { openInventory, visitAll } = await import('../inventory/visit.ts');
  const { CLOCK_DRIFT } = await import('../../kinds/alarms.ts');
  const visit = async (client: Client): Promise<Visit> => {
    if (flags.sync) {
      const record = await syncClock(client, { toleranceMs: flags.tolerance });
      const { before, after } = record;
      return after
        ? { outcome: 'set', text: `It was ${drift(before)}`, record }
        : { outcome: 'left alone', text: drift(before), record };
    }
    const record = await readClock(client);
    const listed = Math.abs(record.driftSeconds) * 1000 > (flags.tolerance ?? CLOCK_DRIFT.limitMs);
    const text = `${drift(record)}${record.local ? `; its local time is ${record.local.replace('T', ' ')}` : ''}`;
    return {
      outcome: listed ? 'differs' : 'right',
      text,
      listed,
      fails: listed && flags.tolerance !== undefined,
      record,
    };
  };
  await visitAll(await openInventory(file, flags, terminal), flags, terminal, (client, { kind }) =>
    visit(client).catch((error: unknown) => {
      if (kind === 'other' && isDeviceError(error) && error.absent)
        return { outcome: 'skipped', text: 'It has no NTCIP clock' };
      throw error;
    }),
  );
}

function describe(clock: DeviceClock): string[] {
  const rows = {
    UTC: `${clock.utc.slice(0, 19).replace('T', ' ')} (${drift(clock)})`,
    'Local time': clock.local?.replace('T', ' '),
    'Standard zone': clock.zoneSeconds === null ? null : zone(clock.zoneSeconds),
    'Daylight saving': clock.daylightSaving,
  };
  return Object.entries(rows).map(([name, value]) => `${name.padEnd(17)}${value ?? 'not reported'}`);
}

function drift({ driftSeconds }: DeviceClock): string {
  if (driftSeconds === 0) return 'in step with this computer';
  return `${Math.abs(driftSeconds)} s ${driftSeconds > 0 ? 'ahead of' : 'behind'} this computer`;
}

function zone(seconds: number): string {
  const minutes = Math.round(Math.abs(seconds) / 60);
  const two = (number: number): string => `${number}`.padStart(2, '0');
  return `UTC${seconds < 0 ? '-' : '+'}${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
}
