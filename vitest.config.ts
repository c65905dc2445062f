import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/seed.ts'],
    env: { NTCIP_TEST_BUILT: mode === 'built' ? '1' : '' },
    // Generous on purpose: these only end a hung test. Speed belongs to the benchmarks.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
  },
}));
