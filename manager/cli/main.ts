import { fstatSync, writeFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { messageOf } from '../../codec/errors.ts';
import { printableLines } from '../../codec/text/printable.ts';
import { run } from './program.ts';
import type { Terminal } from '../terminal/terminal.ts';

const args = process.argv.slice(2);
const interrupt = new AbortController();
// A second signal finds no handler and ends the process at once.
process.once('SIGINT', () => interrupt.abort());
process.once('SIGTERM', () => interrupt.abort());
// A terminal that closes sends this more than once. To a running fleet on Unix it means reload, even while that starts.
process.on('SIGHUP', () => {
  const reloads = args[0] === 'fleet' && !args.includes('--once') && process.platform !== 'win32';
  if (!reloads) interrupt.abort();
});

process.on('uncaughtException', (error) => {
  process.stderr.write(`ntcip: ${printableLines(messageOf(error))}\n`);
  process.exit(1);
});

function writesToFile(): boolean {
  try {
    return fstatSync(1).isFile();
  } catch {
    // Under Wine a pipe cannot be examined, though it can be written.
    return false;
  }
}

/** Node's own stream to a file takes a short write for a whole one, so a disk that fills would go unnoticed. */
function openStdout(): Terminal['stdout'] {
  if (!writesToFile()) return process.stdout;
  return new Writable({
    write(chunk: Buffer, _, done): void {
      try {
        writeFileSync(1, chunk);
      } catch (error) {
        // The stream stays open, as the disk may have room again later.
        this.emit('error', error);
      }
      done();
    },
  });
}

let stdout: Terminal['stdout'] | undefined;
const terminal: Terminal = {
  // Getters, because opening a standard stream takes milliseconds.
  get stdin() {
    return process.stdin;
  },
  get stdout() {
    return (stdout ??= openStdout());
  },
  get stderr() {
    return process.stderr;
  },
  env: process.env,
  signal: interrupt.signal,
  exitCode: 0,
};

// Node ends with 0 when nothing is left to wait for, even if the command never finished.
process.exitCode = 1;
void run(args, terminal).then((status) => (process.exitCode = status));
