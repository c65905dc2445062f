import { InputError, messageOf } from '../../../codec/errors.ts';
import type { Catalog } from '../../../mibs/catalog/catalog.ts';
import type { Client } from '../../client/client.ts';
import { Manager } from '../../client/manager.ts';
import type { ClientOptions } from '../../client/options.ts';
import { visitByLine } from '../../fleet/by-line.ts';
import { readInventory } from '../../fleet/inventory/read.ts';
import type { DeviceSettings } from '../../fleet/model.ts';
import { catalogFor, clientOptions, withAdvice } from '../../terminal/connection.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import { withProgress } from '../../terminal/progress.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import { inventoryOptions, LINES_AT_ONCE, type VisitFlags } from './flags.ts';

export interface Inventory {
  readonly devices: readonly DeviceSettings[];
  readonly catalog: Catalog;
}

/** What came of one device. */
export interface Visit {
  /** A word by which devices are counted, such as `same` or `differs`. */
  readonly outcome: string;
  readonly text: string;
  /** It belongs in the table at the end. */
  readonly listed?: boolean;
  /** It makes the exit status 1. */
  readonly fails?: boolean;
  /** Further lines for people, fields for JSON, and messages for standard error. */
  readonly details?: readonly string[];
  readonly record?: object;
  readonly warnings?: readonly string[];
}

/** `tick` keeps the progress moving through a long piece of work. */
type Work = (client: Client, device: DeviceSettings, tick: () => void) => Promise<Visit>;

export async function openInventory(file: string, flags: VisitFlags, terminal: Terminal): Promise<Inventory> {
  const catalog = await catalogFor(flags, terminal);
  const devices = await readInventory(file, {
    ...inventoryOptions(flags),
    catalog,
    env: { ...terminal.env, NTCIP_COMMUNITY: flags.community ?? terminal.env.NTCIP_COMMUNITY },
    onWarning: (text) => warn(terminal, text),
  });
  return { devices, catalog };
}

/** Prints a result for each device in the order of the inventory, and then a table of those that need someone. */
export async function visitAll(
  { devices, catalog }: Inventory,
  flags: VisitFlags,
  terminal: Terminal,
  work: Work,
): Promise<void> {
  const usual = clientOptions(flags, terminal);
  const manager = new Manager({ catalog });
  const tracer = flags.trace ? (await import('../../terminal/trace.ts')).tracer : undefined;
  const visits = new Map<DeviceSettings, Visit>();
  const visit = async (device: DeviceSettings, tick: () => void): Promise<Visit> => {
    const options = optionsFor(device, usual);
    const client = manager.connect(device.address, {
      ...options,
      trace: tracer?.(terminal, catalog, options.community),
    });
    try {
      return await work(client, device, tick);
    } catch (error) {
      throw withAdvice(error, client, options);
    } finally {
      await client.close();
    }
  };
  try {
    await withProgress(terminal, (onProgress) => {
      const tick = (): void => onProgress({ stage: 'devices', done: visits.size, total: devices.length });
      return visitByLine(devices, flags.parallel ?? LINES_AT_ONCE, async (device) => {
        if (terminal.signal.aborted) return;
        visits.set(device, await visit(device, tick).catch((error: unknown) => failure(error, terminal)));
        tick();
      });
    });
  } finally {
    await manager.close();
  }
  const unreached = { outcome: 'not reached', text: 'The run was stopped first', fails: true };
  report(
    devices.map((device) => ({ ...(visits.get(device) ?? unreached), device })),
    flags,
    terminal,
  );
  terminal.signal.throwIfAborted();
}

/** A row's own settings outweigh the flags. */
function optionsFor(device: DeviceSettings, usual: ClientOptions): ClientOptions {
  const ownCommunity = device.community !== usual.community;
  const own = device.user !== undefined || device.version !== undefined || (ownCommunity && usual.user !== undefined);
  const { version, user, context = device.context } = own ? device : usual;
  const { community, quirks = usual.quirks, timeoutMs = usual.timeoutMs, retries = usual.retries } = device;
  return { ...usual, community, quirks, timeoutMs, retries, version, user, context };
}

function failure(error: unknown, { signal }: Terminal): Visit {
  // Nothing is wrong with such a device, so it stays out of the table.
  if (signal.aborted && !(error instanceof InputError))
    return { outcome: 'stopped', text: 'The run was stopped meanwhile', fails: true };
  const text = messageOf(error);
  return { outcome: 'failed', text, listed: true, fails: true, record: { error: text } };
}

function report(
  visits: readonly (Visit & { device: DeviceSettings })[],
  { json }: VisitFlags,
  terminal: Terminal,
): void {
  const line = tabulate(visits.map(({ device, outcome }) => [device.name, outcome]));
  const counts = new Map<string, number>();
  for (const { device, outcome, text, fails, details = [], record, warnings = [] } of visits) {
    const { name, kind, address } = device;
    counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
    if (fails) terminal.exitCode = 1;
    for (const warning of warnings) warn(terminal, `${name}: ${warning}`);
    if (json) printJson(terminal, { name, device: kind, address, ok: !fails, outcome, ...record });
    else
      for (const each of [line([name, outcome, text]), ...details.map((detail) => `  ${detail}`)])
        printLine(terminal, each);
  }
  if (json) return;
  const tally = Array.from(counts, ([outcome, count]) => `${count} ${outcome}`).join(', ');
  const listed = visits
    .filter(({ listed }) => listed)
    .map(({ device, outcome, text }) => [device.name, device.address, outcome, text]);
  const table = listed.length > 0 ? [['Device', 'Address', 'Result', 'Detail'], ...listed] : [];
  const summary = `${visits.length} ${visits.length === 1 ? 'device' : 'devices'}: ${tally}`;
  for (const each of ['', summary, ...table.map(tabulate(table))]) printLine(terminal, each);
}

/** Returns what lays out a row in the columns of these. */
function tabulate(rows: readonly (readonly string[])[]): (row: readonly string[]) => string {
  const widths = rows[0]?.map((_, i) => rows.reduce((widest, row) => Math.max(widest, row[i].length), 0)) ?? [];
  return (row) =>
    row
      .map((cell, i) => cell.padEnd(widths[i] ?? 0))
      .join('  ')
      .trimEnd();
}
