import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../../codec/errors.ts';
import { printableLines } from '../../codec/text/printable.ts';
import { VERSION } from '../../host/version.ts';
import type { Terminal } from '../terminal/terminal.ts';
import { COMMANDS } from './commands/index.ts';
import { GuardedTerminal } from './guarded-terminal.ts';

/** Runs `ntcip` with these arguments and returns its exit status. */
export async function run(args: readonly string[], terminal: Terminal): Promise<number> {
  const streams = COMMANDS.find(({ name }) => name === args[0])?.streams ?? false;
  const guarded = new GuardedTerminal(terminal, streams);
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
    for (const { name, summary, load } of COMMANDS) {
      const command = program.command(name).summary(summary).description(summary);
      if (name === chosen) (await load()).define(command, terminal);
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
