import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

// Loading the kit afresh for each file would take a quarter of the run, so files share a process unless they replace
// a module, a method or the timers.
const files = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);
const alone = files.filter((file) => /\bvi\.(mock|doMock|spyOn|useFakeTimers)\(/.test(readFileSync(file, 'utf8')));
const together = files.filter((file) => !alone.includes(file));

export default defineConfig(({ mode }) => {
  const test = {
    setupFiles: ['test/support/seed.ts'],
    env: { NTCIP_TEST_BUILT: mode === 'built' ? '1' : '' },
    // Generous on purpose: these only end a hung test. Speed belongs to the benchmarks.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
  };
  return {
    test: {
      projects: [
        { test: { ...test, name: 'together', include: together, isolate: false } },
        { test: { ...test, name: 'alone', include: alone } },
      ],
    },
  };
});
