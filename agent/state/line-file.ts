import { closeSync, fstatSync, openSync, readSync, statSync, truncateSync, writeSync } from 'node:fs';

const NEWLINE = 0x0a;

/** A text file that is open for appending whole lines. Other programs may read it, append to it or move it. */
export class LineFile {
  readonly #path: string;
  readonly #descriptor: number;
  /** The last line may be unfinished, as after a power cut. */
  #suspect = true;

  constructor(path: string, mode?: number) {
    this.#path = path;
    this.#descriptor = openSync(path, 'a', mode);
  }

  /** It is not a pipe, terminal or other device. */
  get isRegular(): boolean {
    return fstatSync(this.#descriptor).isFile();
  }

  get size(): number {
    return fstatSync(this.#descriptor).size;
  }

  /** Whether its path now leads to another file or none, as after logrotate. */
  get moved(): boolean {
    const named = statSync(this.#path, { bigint: true, throwIfNoEntry: false });
    const open = fstatSync(this.#descriptor, { bigint: true });
    return named?.ino !== open.ino || named.dev !== open.dev;
  }

  /** Writes all of the lines, or throws having taken back the part that fitted. */
  append(lines: string): void {
    const before = this.size;
    const bytes = Buffer.from(this.#suspect && this.#isTornAt(before) ? `\n${lines}` : lines);
    let done = 0;
    try {
      while (done < bytes.length) done += writeSync(this.#descriptor, bytes, done);
      this.#suspect = false;
    } catch (error) {
      this.#suspect = true;
      // A row that is cut short can read as another row. What others have added since is not ours to cut.
      if (done > 0 && this.size === before + done && !this.moved) truncateSync(this.#path, before);
      throw error;
    }
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  #isTornAt(size: number): boolean {
    if (size === 0) return false;
    const last = Uint8Array.of(NEWLINE);
    let reader: number | undefined;
    try {
      reader = openSync(this.#path, 'r');
      readSync(reader, last, 0, 1, size - 1);
    } catch {
      // A log may be one that its writer has no right to read.
    }
    if (reader !== undefined) closeSync(reader);
    return last[0] !== NEWLINE;
  }
}
