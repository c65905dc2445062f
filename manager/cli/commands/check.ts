import { resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import { checkWritable, type FileKind, replaceFile } from '../../../host/save-file.ts';
import { checkDevice } from '../../check/check.ts';
import type { CheckOptions } from '../../conformance/model.ts';
import { htmlReport } from '../../check/reports/html.ts';
import { junitReport } from '../../check/reports/junit.ts';
import { reportLines } from '../../check/reports/text.ts';
import { DEFAULT_ROWS } from '../../check/survey.ts';
import { DEFAULT_MAX_RESPONSE_MS } from '../../check/tests/link.ts';
import {
  addConnectionOptions,
  ADDRESS_HELP,
  clientOptions,
  type ConnectionFlags,
  withClient,
} from '../../terminal/connection.ts';
import { duration, repeated, wholeNumber } from '../../terminal/flags.ts';
import { printJson, printLine } from '../../terminal/output.ts';
import { withProgress } from '../../terminal/progress.ts';
import type { Terminal } from '../../terminal/terminal.ts';

interface Flags extends ConnectionFlags, Pick<CheckOptions, 'write' | 'rows' | 'require' | 'strict'> {
  readonly maxResponse?: number;
  readonly html?: string;
  readonly junit?: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

const HTML_FILE: FileKind = { name: 'a web page', mark: /<!doctype html|<html/i };
const JUNIT_FILE: FileKind = { name: 'a JUnit report', mark: /<testsuite/ };

export function define(command: Command, terminal: Terminal): void {
  addConnectionOptions(command)
    .argument('<address>', ADDRESS_HELP)
    .option('--write', 'also test sets, on objects that do not affect the device, and put them back')
    .option('--rows <n>', `rows to read of each column, or all (default: ${DEFAULT_ROWS})`, rowCount)
    .option('--require <node>', 'demand every mandatory object under this node; may be repeated', repeated)
    .option(
      '--max-response <duration>',
      `for nine replies in ten (default: ${DEFAULT_MAX_RESPONSE_MS / 1000}s)`,
      duration,
    )
    .option('--strict', 'count warnings as failures')
    .option('--html <file>', 'also write the report as a web page')
    .option('--junit <file>', 'also write it as JUnit XML')
    .option('--force', 'replace those files although they are of another kind')
    .option('--json', 'print the report as one line of JSON')
    .action((address: string, flags: Flags) =>
      // A profile that chose itself would excuse what the check is there to find.
      withClient(address, { ...flags, quirks: ['none', ...(flags.quirks ?? [])] }, terminal, async (client) => {
        if (flags.html && flags.junit && resolve(flags.html) === resolve(flags.junit)) {
          throw new InputError('bad-option', '--html and --junit need a file each');
        }
        if (flags.html) checkWritable(flags.html, flags.force ? undefined : HTML_FILE);
        if (flags.junit) checkWritable(flags.junit, flags.force ? undefined : JUNIT_FILE);
        const options = { ...flags, maxResponseMs: flags.maxResponse, user: clientOptions(flags, terminal).user };
        const report = await withProgress(terminal, (onProgress) => checkDevice(client, { ...options, onProgress }));
        if (flags.json) printJson(terminal, report);
        else for (const line of reportLines(report)) printLine(terminal, line);
        if (flags.html) replaceFile(flags.html, htmlReport(report));
        if (flags.junit) replaceFile(flags.junit, junitReport(report));
        if (!report.ok) terminal.exitCode = 1;
      }),
    );
}

function rowCount(text: string): number {
  return text.toLowerCase() === 'all' ? Infinity : wholeNumber(1)(text);
}
