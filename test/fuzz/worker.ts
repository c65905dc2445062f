import { getHeapStatistics } from 'node:v8';
import { parentPort, workerData } from 'node:worker_threads';
import { Random } from '../../agent/emulator/random.ts';
import { NtcipError } from '../../codec/errors.ts';
import { type Job, Monitor, type Report } from './monitor.ts';
import { pick } from './mutate.ts';
import type { Subject, Targets } from './target.ts';

/** What reading one input may allocate, garbage included: a fixed amount, and so much for each of its octets. */
const BASE_BYTES = 4 * 2 ** 20;
const BYTES_PER_OCTET = 4096;
const MAX_FAILURES = 10;

const monitor = new Monitor(workerData.shared);
const report = (message: Report) => parentPort!.postMessage(message);

/** An error that escapes into a timer or a forgotten promise ends the thread, and the harness sees that. */
export function serve(targets: Targets) {
  parentPort!.on('message', async (job: Job) => {
    await fuzz(await targets[job.name].open(workerData.folder), job);
    report({ done: true });
  });
}

async function fuzz(subject: Subject, { seed, runs, replay }: Job) {
  const random = new Random(seed);
  const known = new Set<string>();
  for (let run = 0; run < runs; run++) {
    const mutant = replay ?? subject.mutate(random, pick(random, subject.seeds), subject.seeds);
    // Most inputs are refused, and a stack trace for each would take most of the time.
    Error.stackTraceLimit = 0;
    monitor.begin(mutant);
    const failure = await judge(subject, mutant);
    Error.stackTraceLimit = 10;
    const kind = failure?.split('\n')[0].replace(/\d+/g, '');
    if (kind !== undefined && known.size < MAX_FAILURES && !known.has(kind)) {
      known.add(kind);
      const input = monitor.input;
      report({ failure: { run, reason: (await judge(subject, monitor.input)) ?? failure!, input } });
    }
    monitor.finish();
  }
}

async function judge(subject: Subject, input: Uint8Array) {
  const limit = (subject.baseBytes ?? BASE_BYTES) + BYTES_PER_OCTET * input.length;
  try {
    const first = await measure(subject, input);
    if (first.accepted) monitor.accept();
    // The first use of anything compiles code and fills caches, so only an excess that repeats counts.
    if (first.bytes <= limit || (await measure(subject, input)).bytes <= limit) return undefined;
    return `allocated ${first.bytes} bytes for ${input.length} octets of input`;
  } catch (error) {
    return error instanceof Error ? error.stack : `threw ${String(error)}`;
  }
}

async function measure(subject: Subject, input: Uint8Array) {
  const before = allocated();
  let accepted = false;
  try {
    accepted = (await subject.read(input)) !== false;
  } catch (error) {
    if (!(error instanceof NtcipError)) throw error;
  }
  return { accepted, bytes: allocated() - before };
}

function allocated() {
  const { used_heap_size, external_memory } = getHeapStatistics();
  return used_heap_size + external_memory;
}
