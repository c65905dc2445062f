import { statSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import { csvRow } from '../../../codec/text/csv.ts';
import { fromOctets } from '../../../codec/text/octets.ts';
import { checkWritable, type FileKind, replaceFile } from '../../../host/save-file.ts';
import { loadBackup } from '../../backup/file.ts';
import type { Backup } from '../../backup/model.ts';
import { takeBackup } from '../../backup/take.ts';
import { sweep } from '../../dialogs/sweep.ts';
import type { Section } from '../../kinds/rule-model.ts';
import { RULES, STANDARD_KINDS } from '../../kinds/rules.ts';
import { namesFile } from '../../terminal/address-word.ts';
import { warnOfOpenTransaction } from '../../terminal/buffered.ts';
import { addConnectionOptions, catalogFor, type ConnectionFlags, withClient } from '../../terminal/connection.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import { withProgress } from '../../terminal/progress.ts';
import { printGrid } from '../../terminal/table.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import { timingPage } from '../timing-page.ts';

interface Flags extends ConnectionFlags {
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly html?: string;
  readonly force?: boolean;
}

const PAGE: FileKind = { name: 'a timing sheet', mark: /<title>Timing sheet/ };

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<source>', "a signal's address, or a backup file")
    .option('--json', 'print one line of JSON, with times in seconds')
    .addOption(new Option('--csv', 'print the sheet as CSV').conflicts('json'))
    .option('--html <file>', 'write the sheet as a page for printing; - is standard output')
    .option('--force', 'replace that file even if it is not a timing sheet')
    .action(async (source: string, flags: Flags) => {
      const { json, csv, html } = flags;
      if (html === '-' && (json ?? csv))
        throw new InputError('bad-option', 'standard output takes one format; give --html a file');
      if (html !== undefined && html !== '-') checkWritable(html, flags.force ? undefined : PAGE);
      const isFile = namesFile(source) || (!/^\/dev\/|^com\d/i.test(source) && isPlainFile(source));
      const backup = await (isFile ? readFile : readDevice)(source, flags, terminal);
      const kind = STANDARD_KINDS.find(
        (each) => RULES[each].timing !== undefined && backup.kind.split('+').includes(each),
      );
      const rules = kind && (await RULES[kind].timing?.());
      if (!rules) throw new InputError('no-timing', `${source} has no timing sheet; its kind is ${backup.kind}`);
      const { record, sections } = rules.sheetOf(backup.settings);
      if (sections.length === 0) warn(terminal, `${source} holds no timing`);
      const location = textIn(backup, 'sysLocation') ?? textIn(backup, 'sysName');
      const description = backup.description ?? null;
      const title = `Timing sheet${location ? `: ${location}` : ''}`;
      const origin = isFile
        ? `From the backup ${source}`
        : `Read from ${source} at ${new Date().toISOString().slice(0, 16).replace('T', ' ')} UTC`;
      const facts = [...(description ? [description] : []), `${origin}. Times are in seconds.`];
      if (html === '-') terminal.stdout.write(timingPage(title, facts, sections));
      else if (html !== undefined) replaceFile(html, timingPage(title, facts, sections));
      if (json) printJson(terminal, { location, description, ...record });
      else if (csv) printCsv(terminal, [title, ...facts], sections);
      else if (html === undefined) printSheet(terminal, [title, ...facts], sections);
    });
}

function isPlainFile(source: string): boolean {
  try {
    return statSync(source).isFile();
  } catch {
    return false;
  }
}

async function readFile(file: string, flags: Flags, terminal: Terminal): Promise<Backup> {
  const backup = await loadBackup(file, await catalogFor(flags, terminal));
  for (const warning of backup.warnings ?? []) warn(terminal, warning);
  return backup;
}

/** By name, since choosing a block takes a set. */
async function readDevice(address: string, flags: Flags, terminal: Terminal): Promise<Backup> {
  const rules = await Promise.all(STANDARD_KINDS.flatMap((kind) => RULES[kind].timing?.() ?? []));
  const only = [...rules.flatMap(({ settings }) => settings), 'sysLocation', 'sysName'];
  const readOnly = rules.flatMap((each) => each.readOnly).map(({ oid }) => oid);
  const backup = await withClient(address, flags, terminal, async (client) => {
    const taken = await withProgress(terminal, (onProgress) => takeBackup(client, { only, blocks: false, onProgress }));
    const more = (await sweep(client, readOnly)).flatMap(({ object, ...rest }) => (object ? { object, ...rest } : []));
    return { ...taken, settings: [...taken.settings, ...more] };
  });
  if (backup.transactionOpen) warnOfOpenTransaction(terminal, address);
  if (backup.mistyped.length > 0)
    warn(terminal, `left blank, as they came in the wrong type: ${backup.mistyped.join(', ')}`);
  return backup;
}

function textIn({ settings }: Backup, name: string): string | null {
  const value = settings.find(({ object }) => object.name === name)?.value;
  return value instanceof Uint8Array && value.length > 0 ? fromOctets(value) : null;
}

function printSheet(terminal: Terminal, head: readonly string[], sections: readonly Section[]): void {
  for (const line of head) printLine(terminal, line);
  for (const { title, grid, note } of sections) {
    for (const line of ['', title.toUpperCase()]) printLine(terminal, line);
    printGrid(terminal, grid);
    if (note) printLine(terminal, note);
  }
}

/** Every row has as many cells as the widest, for readers that insist on it. */
function printCsv(terminal: Terminal, head: readonly string[], sections: readonly Section[]): void {
  const rows = [
    ...head.map((line) => [line]),
    ...sections.flatMap(({ title, grid, note }) => [[], [title], ...grid, ...(note ? [[note]] : [])]),
  ];
  const width = Math.max(...rows.map((row) => row.length));
  terminal.stdout.write(rows.map((row) => csvRow([...row, ...Array<string>(width - row.length).fill('')])).join(''));
}
