import { codeOf, messageOf } from '../../codec/errors.ts';
import { printableLines } from '../../codec/text/printable.ts';
import { run } from './program.ts';
import type { Terminal } from './terminal.ts';

const interrupt = new AbortController();
// A second signal finds no handler and ends the process at once.
process.once('SIGINT', () => interrupt.abort());
process.once('SIGTERM', () => interrupt.abort());

process.on('uncaughtException', (error) => {
  // A reader such as `head` has seen enough.
  if (codeOf(error) === 'EPIPE') process.exit(0);
  process.stderr.write(`ntcip: ${printableLines(messageOf(error))}\n`);
  process.exit(1);
});

const terminal: Terminal = {
  // Getters, because opening a standard stream takes milliseconds.
  get stdin() {
    return process.stdin;
  },
  get stdout() {
    return process.stdout;
  },
  get stderr() {
    return process.stderr;
  },
  env: process.env,
  signal: interrupt.signal,
  exitCode: 0,
};

void run(process.argv.slice(2), terminal).then((status) => (process.exitCode = status));
