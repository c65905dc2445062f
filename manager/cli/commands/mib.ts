import type { Command } from 'commander';
import { printable } from '../../../codec/text/printable.ts';
import { explain } from '../../../mibs/catalog/explain.ts';
import { search } from '../../../mibs/catalog/search.ts';
import { loadMib } from '../../../mibs/catalog/user-files.ts';
import { typedModule } from '../../../mibs/generator/typed-module.ts';
import { describeProblem, type MibDefinition } from '../../../mibs/smi/model.ts';
import { catalogFor, type ConnectionFlags } from '../../terminal/connection.ts';
import { repeated } from '../../terminal/flags.ts';
import { printColumns } from '../../terminal/measurements.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';

type Flags = Pick<ConnectionFlags, 'mib' | 'mibDir'>;

export function define(command: Command, terminal: Terminal): void {
  const subcommand = (usage: string, description: string): Command =>
    command
      .command(usage)
      .description(description)
      .option('--mib-dir <folder>', "where to look for imported modules, before the file's own folder", repeated);

  subcommand('list <file>', 'print each name that a MIB file defines, a tab, and its OID').action(
    (file: string, flags: Flags) => {
      const lines = definitionsIn(file, flags, terminal).map(({ name, oid }) => `${printable(name)}\t${oid}\n`);
      terminal.stdout.write(lines.join(''));
    },
  );

  subcommand('show <objects...>', 'explain objects, given by name or OID')
    .option('--mib <file>', 'a MIB file to lay over the built-in modules; may be repeated', repeated)
    .action(async (objects: string[], flags: Flags) => {
      const catalog = await catalogFor(flags, terminal);
      const pages = await Promise.all(objects.map((object) => explain(catalog, object)));
      for (const line of pages.flatMap((page, i) => (i === 0 ? page : ['', ...page]))) printLine(terminal, line);
    });

  subcommand('search <words...>', 'find objects by words of their names, values and descriptions')
    .option('--mib <file>', 'a MIB file to lay over the built-in modules; may be repeated', repeated)
    .option('--json', 'print a line of JSON for each')
    .action(async (words: string[], flags: Flags & { readonly json?: boolean }) => {
      const found = await search(await catalogFor(flags, terminal), words.join(' '));
      if (flags.json) for (const each of found) printJson(terminal, each);
      else
        printColumns(
          terminal,
          found.map(({ name, units, summary }) => [name, units ? `${summary} (${units})` : summary]),
        );
      if (found.length > 0) return;
      warn(terminal, 'no object has all of these words');
      terminal.exitCode = 1;
    });

  subcommand('types <file>', 'print TypeScript with a typed constant for each name in a MIB file').action(
    (file: string, flags: Flags) => {
      terminal.stdout.write(typedModule(definitionsIn(file, flags, terminal), 'ntcip-kit/mibs'));
    },
  );
}

/** Whatever could be read. If anything had to be left out, the status says that the file is bad. */
function definitionsIn(file: string, { mibDir }: Flags, terminal: Terminal): MibDefinition[] {
  const { modules, problems } = loadMib(file, { folders: mibDir });
  for (const problem of problems) warn(terminal, describeProblem(problem));
  if (problems.some(({ severity }) => severity === 'error')) terminal.exitCode = 2;
  return modules.flatMap(({ definitions }) => definitions);
}
