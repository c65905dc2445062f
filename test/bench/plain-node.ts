import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT } from '../support/needs.ts';

// Loading TypeScript detaches an ArrayBuffer, after which V8 tests for that at every use of any typed array. Users of
// the built package load none, so the codecs' benchmarks are built too, and run on Node alone.

export const ON_PLAIN_NODE = ['oer', 'rules'];

/** Builds a benchmark as a program, and gives its file. */
export function builtBenchmark(name: string) {
  const outfile = join(ROOT, 'dist/deploy', `bench-${name}.mjs`);
  const contents = `import { run } from './${name}.ts'; import { Rig } from './rig.ts'; await Rig.use(run);`;
  buildSync({
    stdin: { contents, resolveDir: join(ROOT, 'test/bench') },
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    define: { 'import.meta.url': JSON.stringify(import.meta.url) },
  });
  return outfile;
}
