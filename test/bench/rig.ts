import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findTool, ROOT } from '../support/needs.ts';
import { start } from '../support/programs.ts';
import { printRow } from './report.ts';

export type Server = Awaited<ReturnType<Rig['serve']>>;

/** An export of the package as users get it, such as `codec/per`. */
export const built = <T>(folder: string): Promise<T> =>
  import(pathToFileURL(join(ROOT, 'dist', folder, 'index.js')).href);

/** Whether these tools are installed. If not, the table says what went unmeasured. */
export function hasTools(work: string, ...tools: string[]) {
  const absent = tools.filter((tool) => !findTool(tool));
  if (absent.length > 0) printRow(work, 'not measured', '', `needs ${absent.join(', ')}`);
  return absent.length === 0;
}

/** The programs and files of one measurement. */
export class Rig {
  readonly folder = mkdtempSync(join(tmpdir(), 'ntcip-bench-'));
  readonly #programs: ReturnType<typeof start>[] = [];

  /** However the work ends, its programs are stopped and its files removed. */
  static async use<T>(work: (rig: Rig) => Promise<T>) {
    const rig = new Rig();
    const clear = () => rig.#clear();
    process.on('exit', clear);
    try {
      return await work(rig);
    } finally {
      process.off('exit', clear);
      await clear();
    }
  }

  file(name: string, text: string) {
    const path = join(this.folder, name);
    writeFileSync(path, text);
    return path;
  }

  start(...args: Parameters<typeof start>) {
    const program = start(...args);
    this.#programs.push(program);
    return program;
  }

  /** Starts a program and waits until it is ready. `ports` are those that it announced. */
  async serve(name: string, args: string[], ready = /listening.*\n/, env = {}) {
    const program = this.start(name, args, { env });
    const [line] = await program.prints(ready);
    return { ...program, ports: [...line.matchAll(/127\.0\.0\.1:(\d+)/g)].map(([, port]) => Number(port)) };
  }

  /** Emulated signals on consecutive ports. */
  signals(count: number, traffic: 'none' | 'random', port = 0, more: string[] = []) {
    const options = `--device signal --count ${count} --traffic ${traffic} --listen 127.0.0.1:${port}`;
    return this.serve('ntcip-agent', [...options.split(' '), ...more]);
  }

  /** It does all but the waiting at once, since an exit does not wait. */
  #clear() {
    const stopped = Promise.all(this.#programs.splice(0).map((program) => program.stop('SIGKILL')));
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
    return stopped;
  }
}
