import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { pino } from 'pino';
import type { Layout } from '../../fleet/inventory/table.ts';
import type { FleetLog } from '../../fleet/model.ts';
import { catalogFor } from '../../terminal/connection.ts';
import { inventoryOptions } from '../inventory/flags.ts';
import { printableJson } from '../fleet/json.ts';
import { addFleetOptions, type FleetFlags, serviceOptions } from '../fleet/options.ts';
import { printDevices, printEvents, printInventory, printLayout, printSummary } from '../fleet/report.ts';
import { FleetService } from '../fleet/service.ts';
import type { Terminal } from '../../terminal/terminal.ts';

const V8_FLAGS = [
  // Left alone, V8 lets the heap grow to four times what is in use before it collects.
  '--heap-growing-percent=40',
  // After one slow spell V8 would take polls for long-lived, and put them where they cost most to collect.
  '--no-allocation-site-pretenuring',
];

export function define(command: Command, terminal: Terminal): void {
  addFleetOptions(command)
    .argument('<inventory>', 'a CSV or .xlsx file with the columns name, address and device, or a YAML file')
    .addHelpText('after', '\nIt reads the inventory again under --watch, and on Unix at SIGHUP.')
    .action(async (file: string, flags: FleetFlags) => {
      for (const flag of V8_FLAGS) setFlagsFromString(flag);
      const log = logTo(terminal, flags);
      const inventory = {
        file,
        ...inventoryOptions(flags),
        onLayout: flags.check ? (layout: Layout) => printLayout(layout, flags, terminal, log) : undefined,
        env: terminal.env,
        onWarning: (text: string) => log.warn({}, text),
      };
      const { shard, ...outlets } = serviceOptions(flags, terminal, inventory.onWarning);
      const catalog = await catalogFor(flags, terminal);
      const service = await FleetService.open({
        ...(flags.check ? { threads: 1 } : outlets),
        shard,
        inventory,
        catalog,
        log,
      });
      if (service.fleet.devices.length === 0) log.warn({ shard: flags.shard }, 'no line falls to this shard');
      if (flags.check) printInventory(service, flags, terminal);
      else if (flags.once) await once(service, flags, terminal);
      else await serve(service, flags, terminal, log);
    });
}

async function once(service: FleetService, flags: FleetFlags, terminal: Terminal): Promise<void> {
  const { fleet } = service;
  const stop = (): void => void fleet.close();
  terminal.signal.addEventListener('abort', stop);
  try {
    await fleet.pollOnce();
    terminal.signal.throwIfAborted();
    printDevices(fleet, flags, terminal);
  } finally {
    terminal.signal.removeEventListener('abort', stop);
    await service.close();
  }
  const { buffered = 0, dropped = 0 } = fleet.mqtt?.statistics() ?? {};
  if (fleet.devices.some(({ state }) => state !== 'online') || buffered + dropped > 0) terminal.exitCode = 1;
}

async function serve(service: FleetService, flags: FleetFlags, terminal: Terminal, log: FleetLog): Promise<void> {
  const { fleet } = service;
  const reload = (): void => void service.reload();
  // On Windows, SIGHUP means that the console is closing.
  if (process.platform !== 'win32') process.on('SIGHUP', reload);
  printEvents(fleet, flags, terminal);
  log.info({ devices: fleet.devices.length, shard: flags.shard }, 'polling');
  fleet.start();
  if (flags.watch) service.watch();
  await fleet.clock.sleep(flags.for ?? Infinity, terminal.signal).catch(() => undefined);
  try {
    await service.close();
  } finally {
    process.off('SIGHUP', reload);
    printSummary(fleet, flags, terminal);
  }
}

function logTo(terminal: Terminal, { logLevel, once }: FleetFlags): FleetLog {
  return pino(
    {
      level: logLevel ?? (once ? 'warn' : 'info'),
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    { write: (line) => terminal.stderr.write(printableJson(line)) },
  );
}
