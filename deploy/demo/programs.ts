import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** The kit's programs, run as child processes that all stop together. */
export class Programs {
  readonly #dist: URL;
  readonly #running = new Set<ChildProcess>();
  #stopped: Promise<void> | undefined;

  constructor(dist: URL) {
    this.#dist = dist;
  }

  get stopping(): boolean {
    return this.#stopped !== undefined;
  }

  /** Starts an agent on free loopback ports, and returns the address of each of its devices. */
  async agent(kind: string, count: number): Promise<string[]> {
    const args = ['--device', kind, '--listen', 'udp://127.0.0.1:0', '--count', `${count}`];
    const { stdout } = this.#spawn('agent', args, 'pipe');
    for await (const line of stdout ? createInterface(stdout) : []) {
      const port = /listening.*?127\.0\.0\.1:(\d+)/.exec(line)?.[1];
      if (port) return Array.from({ length: count }, (_, i) => `udp://127.0.0.1:${Number(port) + i}`);
    }
    throw new Error(`the emulated ${kind} did not start`);
  }

  /** Runs `ntcip` on this terminal and returns its exit status. */
  async ntcip(args: readonly string[]): Promise<number> {
    const [status] = (await once(this.#spawn('manager', args, 'inherit'), 'exit')) as [number | null];
    return status ?? 0;
  }

  stop(): Promise<void> {
    return (this.#stopped ??= this.#stopEach());
  }

  /** The latest first, so that a manager does not see its devices vanish. */
  async #stopEach(): Promise<void> {
    for (const child of [...this.#running].reverse()) {
      if (!this.#running.has(child)) continue;
      child.kill();
      await once(child, 'exit');
    }
  }

  #spawn(folder: 'agent' | 'manager', args: readonly string[], stdout: 'pipe' | 'inherit'): ChildProcess {
    if (this.stopping) throw new Error('stopped');
    const main = fileURLToPath(new URL(`${folder}/cli/main.js`, this.#dist));
    // Detached, so that Ctrl-C comes here alone and the order of stopping holds. The channel closes if this process
    // is killed outright, and the child then ends itself.
    const followParent = `data:text/javascript,process.on('disconnect',()=>process.kill(process.pid)).channel.unref()`;
    const child = spawn(process.execPath, ['--import', followParent, main, ...args], {
      stdio: ['ignore', stdout, 'inherit', 'ipc'],
      detached: process.platform !== 'win32',
    });
    this.#running.add(child);
    child.on('exit', () => this.#running.delete(child));
    return child;
  }
}
