import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

/** The kit's programs, run as child processes that all stop together. */
export class Programs {
  readonly #dist: URL;
  readonly #running = new Set<ChildProcess>();

  constructor(dist: URL) {
    this.#dist = dist;
  }

  /** Starts an agent on free loopback ports, and returns the address of each of its devices. */
  async agent(kind: string, count = 1): Promise<string[]> {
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

  /** The latest first, so that a manager does not see its devices vanish. */
  async stop(): Promise<void> {
    for (const child of [...this.#running].reverse()) {
      if (!this.#running.has(child)) continue;
      if (!child.killed) child.kill();
      await once(child, 'exit');
    }
  }

  #spawn(folder: 'agent' | 'manager', args: readonly string[], stdout: 'pipe' | 'inherit'): ChildProcess {
    const main = fileURLToPath(new URL(`${folder}/cli/main.js`, this.#dist));
    const child = spawn(process.execPath, [main, ...args], { stdio: ['ignore', stdout, 'inherit'] });
    this.#running.add(child);
    child.on('exit', () => this.#running.delete(child));
    return child;
  }
}
