import type { Log } from '../log.ts';

/** Takes the arguments after the command's name, and returns what it prints. */
type Command = (args: readonly string[], log: Log) => string;

/** The kinds' own commands of `ntcip-agent`, loaded on demand. The roadside build leaves them out. */
export const COMMANDS: ReadonlyMap<string, () => Promise<{ runCommand: Command }>> = new Map([
  ['replay', () => import('./signal/replay/command.ts')],
]);
