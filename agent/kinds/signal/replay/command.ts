import { parseArgs } from 'node:util';
import { InputError, messageOf } from '../../../../codec/errors.ts';
import { printable } from '../../../../codec/text/printable.ts';
import { fileError } from '../../../../host/files.ts';
import { checkWritable, replaceFile } from '../../../../host/save-file.ts';
import type { Log } from '../../../log.ts';
import { readLogFile } from './log-file.ts';
import { type Replay, replay } from './replay.ts';
import { jsonLines, reportLines } from './report.ts';
import { CONFIG_MARK, configOf, settingsOf } from './settings.ts';

const USAGE = `Usage: ntcip-agent replay LOG.csv [options]

Fit a timing to a signal's high-resolution log, play the log's inputs through
the emulated controller, and compare the greens of the two.

  --json              print a line of JSON for each phase
  --save-config FILE  write a configuration that runs the intersection
  --force             let it replace a file that replay did not write
  --signal ID         which signal, if the log holds several
  --hold-out          fit on the log's first half and compare on its second
  -h, --help          print this
`;

const OPTIONS = {
  help: { type: 'boolean', short: 'h' },
  json: { type: 'boolean' },
  'save-config': { type: 'string' },
  force: { type: 'boolean' },
  signal: { type: 'string' },
  'hold-out': { type: 'boolean' },
} as const;

const FITTED = { name: 'a configuration from replay', mark: new RegExp(`^${CONFIG_MARK}`) };

/** Runs `ntcip-agent replay`, and returns what it prints. */
export function runCommand(args: readonly string[], log: Log): string {
  const { values, positionals } = readOptions(args);
  if (values.help) return USAGE;
  const { 'save-config': target, signal } = values;
  if (positionals.length !== 1) throw usageError('name one log');
  if (target === '' || signal === '') throw usageError(`--${target === '' ? 'save-config' : 'signal'} needs a value`);
  if (target !== undefined) checkWritable(target, values.force ? undefined : FITTED);
  const notes = new Set<string>();
  const note = (text: string): void => void notes.add(printable(text));
  const [file] = positionals;
  let result: Replay;
  try {
    result = replay(readLogFile(file, signal, note), note, values['hold-out']);
  } catch (error) {
    throw error instanceof InputError ? fileError(file, error) : error;
  }
  if (target !== undefined) replaceFile(target, configOf(settingsOf(result.timing, note)));
  if (values.json) for (const text of notes) log.warn(text);
  return `${(values.json ? jsonLines(result) : reportLines(result, [...notes])).join('\n')}\n`;
}

function readOptions(
  args: readonly string[],
): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args: [...args], options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw usageError(messageOf(error).split(/\.\s/)[0]);
  }
}

function usageError(reason: string): InputError {
  return new InputError('bad-usage', `${reason} (see ntcip-agent replay --help)`);
}
