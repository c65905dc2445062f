import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { buildSync } from 'esbuild';
import { type Failure, type Job, Monitor, type Report } from './monitor.ts';

const HEAP_MIB = 512;
const WATCH_MS = 50;

export interface FuzzerOptions {
  /** Where failing inputs are saved. */
  output: string;
  /** A module that exports `TARGETS`. */
  module?: URL;
  /** One input that takes this much CPU time has hung. The clock on the wall says little on a busy machine. */
  hangMs?: number;
  /** So has one that waits this long without working. */
  stallMs?: number;
}

const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;

/** A thread has no loader for TypeScript, and bundled code runs several times as fast as it does under one. */
function bundle(module: URL, folder: string) {
  const outfile = join(folder, 'worker.mjs');
  const contents = `import { serve } from './worker.ts'; import { TARGETS } from ${JSON.stringify(fileURLToPath(module))}; serve(TARGETS);`;
  const resolveDir = fileURLToPath(new URL('.', import.meta.url));
  const js = `import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(${JSON.stringify(import.meta.url)});`;
  buildSync({
    stdin: { contents, resolveDir },
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: { js },
  });
  return outfile;
}

/** Runs targets in a thread that it can end, so that it outlives a parser that loops or eats the heap. */
export class Fuzzer {
  readonly #options: Required<FuzzerOptions>;
  readonly #monitor = new Monitor();
  readonly #folder = mkdtempSync(join(tmpdir(), 'ntcip-fuzz-'));
  readonly #bundle: string;
  #worker: Worker | undefined;

  constructor(options: FuzzerOptions) {
    this.#options = { module: new URL('targets/index.ts', import.meta.url), hangMs: 3000, stallMs: 30_000, ...options };
    this.#bundle = bundle(this.#options.module, this.#folder);
  }

  /** It goes on after a failure, unless that cost it the thread, and reports each kind of failure once. */
  async run(job: Job) {
    const started = cpuMs();
    const failures: Failure[] = [];
    this.#monitor.reset();
    const fatal = await this.#watch(job, failures);
    const { runs, accepted } = this.#monitor.counts;
    if (fatal !== undefined) {
      await this.#stop();
      if (runs === 0) throw new Error(`${job.name} could not be set up: ${fatal}`);
      failures.push({ run: runs - 1, reason: fatal, input: this.#monitor.input });
    }
    return { runs, accepted, cpuMs: cpuMs() - started, failures: failures.map((failure) => this.#save(job, failure)) };
  }

  async close() {
    await this.#stop();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** Resolves with the reason if the thread has to go. */
  async #watch(job: Job, failures: Failure[]) {
    const worker = (this.#worker ??= this.#start());
    let timer: NodeJS.Timeout | undefined;
    try {
      return await new Promise<string | undefined>((resolve) => {
        timer = setInterval(this.#watchdog(resolve), WATCH_MS);
        worker.on('message', (report: Report) =>
          'done' in report ? resolve(undefined) : failures.push(report.failure),
        );
        worker.on('error', (error: Error) => resolve(error.stack ?? String(error)));
        worker.postMessage(job);
      });
    } finally {
      clearInterval(timer);
      worker.removeAllListeners('message').removeAllListeners('error');
    }
  }

  #watchdog(giveUp: (reason: string) => void) {
    const { hangMs, stallMs } = this.#options;
    let last = { runs: -1, cpu: 0, ticks: 0 };
    return () => {
      const { runs, reading } = this.#monitor.counts;
      if (runs !== last.runs || !reading) last = { runs, cpu: cpuMs(), ticks: 0 };
      else if (cpuMs() - last.cpu > hangMs) giveUp(`hung: still at work after ${hangMs} ms of CPU time`);
      else if (++last.ticks * WATCH_MS > stallMs) giveUp(`hung: no result after ${stallMs} ms`);
    };
  }

  #start() {
    return new Worker(this.#bundle, {
      execArgv: [],
      workerData: { shared: this.#monitor.shared, folder: mkdtempSync(join(this.#folder, 'files-')) },
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MIB, stackSizeMb: 1 },
    });
  }

  async #stop() {
    await this.#worker?.terminate();
    this.#worker = undefined;
  }

  #save({ name, seed }: Job, { run, reason, input }: Failure) {
    const file = join(this.#options.output, `${name}.${seed}.${run}.bin`);
    mkdirSync(this.#options.output, { recursive: true });
    writeFileSync(file, input);
    return { reason, file };
  }
}
