import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../../codec/errors.ts';
import { printableLines } from '../../codec/text/printable.ts';
import { VERSION } from '../../host/version.ts';
import { GuardedTerminal } from './guarded-terminal.ts';
import type { Terminal } from '../terminal/terminal.ts';

/** Each lives in commands/ under its name, and is loaded only when it is the one to run. */
const COMMANDS: Readonly<Record<string, string>> = {
  get: 'read objects',
  set: 'write objects, all or none',
  walk: 'read everything under a node',
  poll: 'read objects again and again, by STMP where the device has it',
  watch: 'show a signal controller live in the terminal',
  time: "read or set a device's clock",
  events: "read a device's event log",
  listen: 'receive and decode traps',
  sign: 'run a message sign',
  weather: 'read a weather station',
  fleet: 'poll many devices, with MQTT, history and a web page',
  history: "query and export a fleet's history",
  backup: "save a device's configuration to a file",
  diff: 'compare configurations, in files or devices',
  restore: 'write a saved configuration to a device',
  check: 'test a device against the standards',
  decode: 'explain hex, a serial dump or a packet capture',
  budget: 'work out whether a poll list fits a serial line',
  block: 'read or write a block object by field',
  mib: 'look into MIB files and objects',
  codec: 'convert and explain ASN.1 and related encodings',
};

/** These print as they go, and have no purpose once nobody reads. Every other command finishes its work. */
const STREAMING = ['walk', 'poll', 'watch', 'listen', 'history', 'decode', 'codec'];

interface CommandModule {
  define(command: Command, terminal: Terminal): void;
}

const KIND_COMMANDS: Readonly<Record<string, () => Promise<CommandModule>>> = {
  watch: () => import('../kinds/signal/cli/watch/command.ts'),
  sign: () => import('../kinds/sign/cli/command.ts'),
  weather: () => import('../kinds/weather/cli/command.ts'),
};

function load(name: string): Promise<CommandModule> {
  return KIND_COMMANDS[name]?.() ?? (import(`./commands/${name}.ts`) as Promise<CommandModule>);
}

/** Runs `ntcip` with these arguments and returns its exit status. */
export async function run(args: readonly string[], terminal: Terminal): Promise<number> {
  const guarded = new GuardedTerminal(terminal, STREAMING.includes(args[0]));
  const status = await carryOut(args, guarded);
  return (await guarded.delivered()) || status !== 0 ? status : 1;
}

async function carryOut(args: readonly string[], terminal: GuardedTerminal): Promise<number> {
  const program = new Command('ntcip')
    .description('Talk to NTCIP signal controllers, message signs and weather stations.')
    .version(VERSION)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.stdout.write(text),
      writeErr: (text) => terminal.stderr.write(printableLines(text)),
    });
  try {
    const chosen = args[0] === 'help' ? args[1] : args[0];
    for (const [name, summary] of Object.entries(COMMANDS)) {
      const command = program.command(name).summary(summary).description(summary);
      if (name === chosen) (await load(name)).define(command, terminal);
    }
    await program.parseAsync(args, { from: 'user' });
    return terminal.exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (terminal.isOutputFault(error)) return terminal.exitCode;
    if (terminal.signal.aborted && error === terminal.signal.reason) return 130;
    terminal.stderr.write(`ntcip: ${printableLines(messageOf(error))}\n`);
    return error instanceof InputError ? 2 : 1;
  }
}
