import { deepStrictEqual } from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';

const WARM_UP_ROUNDS = 3;

export const median = (samples: number[]) => samples.toSorted((a, b) => a - b)[samples.length >> 1];

/** Lets the contenders take turns, so that the machine's moods strike them alike, and gives the samples of each. */
export async function samplesInTurn<K extends string, S>(
  rounds: number,
  contenders: Record<K, () => S | Promise<S>>,
  warmUpRounds = WARM_UP_ROUNDS,
) {
  const names = Object.keys(contenders) as K[];
  const samples = Object.fromEntries(names.map((name) => [name, [] as S[]])) as Record<K, S[]>;
  for (let round = -warmUpRounds; round < rounds; round++) {
    for (const name of names) {
      const sample = await contenders[name]();
      if (round >= 0) samples[name].push(sample);
    }
  }
  return samples;
}

/** The median of each contender's samples. */
export async function inTurn<K extends string>(...args: Parameters<typeof samplesInTurn<K, number>>) {
  const samples = Object.entries<number[]>(await samplesInTurn(...args));
  return Object.fromEntries(samples.map(([name, each]) => [name, median(each)])) as Record<K, number>;
}

/** Microseconds of this process's CPU, in all its threads and in the kernel. */
export async function cpuOf(work: () => unknown) {
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  return user + system;
}

/** Microseconds for each call of a pure function. The last result is checked, off the clock. */
export async function cpuPerCall(work: () => unknown, expected: unknown, calls: number) {
  let result: unknown;
  const micros = await cpuOf(() => {
    for (let i = 0; i < calls; i++) result = work();
  });
  deepStrictEqual(result, expected);
  return micros / calls;
}

/** What another process has used so far, in all its threads. */
export function usageOf({ child: { pid } }: { child: { pid?: number } }) {
  const nanos = readdirSync(`/proc/${pid}/task`).map((task) =>
    parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8')),
  );
  const [, peakKiB, rssKiB] = /VmHWM:\s+(\d+).*VmRSS:\s+(\d+)/s.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))!;
  return {
    micros: nanos.reduce((sum, each) => sum + each) / 1000,
    rssMiB: Number(rssKiB) / 1024,
    peakMiB: Number(peakKiB) / 1024,
  };
}

/** The share of a core that a process uses until `meanwhile` is done. */
export async function coresOf(program: Parameters<typeof usageOf>[0], meanwhile: () => Promise<unknown>) {
  const [{ micros }, began] = [usageOf(program), performance.now()];
  await meanwhile();
  return (usageOf(program).micros - micros) / 1000 / (performance.now() - began);
}
