import { chmodSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { buildLauncher } from './quick-commands.ts';

// Builds dist/. One build with shared chunks, so that the programs and the exports use the same classes.

const PROGRAMS = ['agent/cli/main.ts', 'manager/cli/main.ts'];
const EXPORTS = [
  'codec',
  'mibs',
  'agent',
  'agent/testing',
  'manager',
  ...readdirSync('codec').map((name) => `codec/${name}`),
]
  .map((folder) => `${folder}/index.ts`)
  .filter((file) => existsSync(file));

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: [...PROGRAMS, ...EXPORTS, 'manager/links/threads/main.ts', 'deploy/demo/main.ts'],
  outbase: '.',
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  packages: 'external',
  logLevel: 'warning',
});
await buildLauncher();
for (const program of ['agent/cli/main.js', 'manager/cli/launcher.cjs']) chmodSync(`dist/${program}`, 0o755);
