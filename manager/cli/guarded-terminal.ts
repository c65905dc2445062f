import { codeOf } from '../../codec/errors.ts';
import { fileError } from '../../host/files.ts';
import { MAKERS } from '../kinds/quirks.ts';
import { warn } from '../terminal/output.ts';
import type { Terminal } from '../terminal/terminal.ts';

/** A terminal whose output may fail without ending the program, so that the command's own status stands. */
export class GuardedTerminal implements Terminal {
  readonly signal: AbortSignal;
  readonly makers = MAKERS;
  exitCode: number;
  readonly #inner: Terminal;
  readonly #stop = new AbortController();
  readonly #stopsUnread: boolean;
  #stdout: Terminal['stdout'] | undefined;
  #stderr: Terminal['stderr'] | undefined;
  #fault: Error | undefined;

  /** With `stopsUnread`, the signal also aborts when results can no longer be written. */
  constructor(inner: Terminal, stopsUnread: boolean) {
    this.#inner = inner;
    this.#stopsUnread = stopsUnread;
    this.exitCode = inner.exitCode;
    this.signal = stopsUnread ? AbortSignal.any([inner.signal, this.#stop.signal]) : inner.signal;
  }

  get env(): Terminal['env'] {
    return this.#inner.env;
  }

  get stdin(): Terminal['stdin'] {
    return this.#inner.stdin;
  }

  get stdout(): Terminal['stdout'] {
    return (this.#stdout ??= this.#inner.stdout.on('error', (error: Error) => this.#lose(error)));
  }

  /** A message that cannot be written has nowhere else to go, and is no reason to leave a device half done. */
  get stderr(): Terminal['stderr'] {
    return (this.#stderr ??= this.#inner.stderr.on('error', () => undefined));
  }

  /** Whether a command threw only because its results could not be written. */
  isOutputFault(error: unknown): boolean {
    return this.#fault !== undefined && codeOf(error) === codeOf(this.#fault);
  }

  /** Waits for the results to be written. A reader such as `head` may leave early, but a full disk loses them. */
  async delivered(): Promise<boolean> {
    const stdout = this.#stdout;
    if (!stdout) return true;
    if (!this.#fault && 'writableLength' in stdout && stdout.writableLength !== 0) {
      await new Promise((resolve) => stdout.write('', resolve));
    }
    // A stream reports a failed write in a later turn.
    await new Promise(setImmediate);
    return !this.#fault || readerLeft(this.#fault);
  }

  #lose(error: Error): void {
    if (this.#fault) return;
    this.#fault = error;
    if (!readerLeft(error))
      warn(this, `the results could not be written: ${fileError('standard output', error).message}`);
    if (this.#stopsUnread) this.#stop.abort(error);
  }
}

/** A socket gives ECONNRESET, and a pipe on Windows EOF. */
function readerLeft(error: Error): boolean {
  return ['EPIPE', 'ECONNRESET', 'EOF'].includes(codeOf(error) ?? '');
}
