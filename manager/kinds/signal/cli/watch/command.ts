import type { Command } from 'commander';
import type { Client } from '../../../../client/client.ts';
import { repeat } from '../../../../poll/schedule.ts';
import {
  addConnectionOptions,
  ADDRESS_HELP,
  type ConnectionFlags,
  withClient,
} from '../../../../terminal/connection.ts';
import { duration, type ProtocolChoice, protocolOption } from '../../../../terminal/flags.ts';
import { printLine } from '../../../../terminal/output.ts';
import type { Terminal } from '../../../../terminal/terminal.ts';
import { displayFor } from './display.ts';
import { Watcher } from './watcher.ts';

interface Flags extends ConnectionFlags {
  readonly protocol: ProtocolChoice;
  readonly every?: number;
  readonly for?: number;
}

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .option('--for <duration>', 'stop after this long (default: at Ctrl-C)', duration)
    .option('--every <duration>', 'time from one poll to the next (default: 250ms)', duration)
    .addOption(protocolOption('auto sets up STMP, and falls back to SNMP where it cannot'))
    .action((address: string, flags: Flags) =>
      withClient(address, flags, terminal, (client) => watch(client, flags, terminal)),
    );
}

async function watch(client: Client, flags: Flags, terminal: Terminal): Promise<void> {
  const stop = new AbortController();
  const end = (): void => stop.abort();
  terminal.signal.addEventListener('abort', end);
  const display = displayFor(terminal, flags.trace === true);
  let cancelTimer: (() => void) | undefined;
  let watcher: Watcher | undefined;
  try {
    terminal.signal.throwIfAborted();
    const started = await Watcher.start(client.with({ signal: stop.signal }), { protocol: flags.protocol });
    watcher = started;
    if (flags.for !== undefined) cancelTimer = client.clock.after(flags.for, end);
    await repeat(client.clock, { everyMs: flags.every ?? 250, signal: stop.signal }, async () => {
      display.show(await started.look(), client.clock.wall());
    });
  } catch (error) {
    if (!stop.signal.aborted) throw error;
  } finally {
    cancelTimer?.();
    terminal.signal.removeEventListener('abort', end);
    display.close();
  }
  if (!watcher) return;
  printLine(terminal, `${watcher.polls} polls, ${watcher.failures} unanswered. ${watcher.cost}`);
  if (watcher.failures > 0) terminal.exitCode = 1;
}
