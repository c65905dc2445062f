import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { ROOT } from '../support/needs.ts';
import { scratchFolder } from '../support/programs.ts';
import { Fuzzer } from './harness.ts';
import { TARGETS } from './targets/index.ts';

const SAMPLE = 150;

describe('a sample of mutated inputs', () => {
  const fuzzer = new Fuzzer({ output: join(ROOT, 'out/fuzz') });
  afterAll(() => fuzzer.close());

  it.each(Object.keys(TARGETS))('does %s no harm', async (name) => {
    const runs = Math.ceil(SAMPLE / Math.min(TARGETS[name].weight ?? 1, 5));
    const result = await fuzzer.run({ name, runs, seed: Number(process.env.SEED ?? 1) });
    expect(result).toMatchObject({ runs, failures: [] });
    // Otherwise the mutations never get past the first check, or never matter.
    expect(result.accepted).toBeGreaterThan(0);
    expect(result.accepted).toBeLessThan(runs);
  });
});

describe('the harness', () => {
  function faulty(limits = {}) {
    const fuzzer = new Fuzzer({
      output: scratchFolder(),
      module: new URL('faulty-targets.ts', import.meta.url),
      ...limits,
    });
    onTestFinished(() => fuzzer.close());
    return fuzzer;
  }

  it.each([
    ['throws', /^RangeError/, {}],
    ['escapes', /^SyntaxError/, {}],
    ['allocates', /^allocated \d{8} bytes/, {}],
    ['loops', /^hung: still at work/, { hangMs: 300 }],
    ['waits', /^hung: no result/, { stallMs: 500 }],
  ])('catches a parser that %s, and saves the input', async (name, reason, limits) => {
    const { failures } = await faulty(limits).run({ name, seed: 1, runs: 500 });
    expect(failures).toEqual([{ reason: expect.stringMatching(reason), file: expect.any(String) }]);
    expect(readFileSync(failures[0].file)[0]).toBe(0xff);
  });

  it('passes a sound parser, repeats itself for a seed, and replays one input', async () => {
    const fuzzer = faulty();
    const run = async (seed: number) => (await fuzzer.run({ name: 'sound', seed, runs: 500 })).accepted;
    expect(await run(1)).toBe(await run(1));
    expect(await run(1)).not.toBe(await run(2));
    const replay = (name: string) => fuzzer.run({ name, seed: 1, runs: 1, replay: Uint8Array.of(0xff) });
    expect([(await replay('sound')).failures.length, (await replay('throws')).failures.length]).toEqual([0, 1]);
  });
});
