import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

// `npm run build`, and with `--types` the declarations too. It leaves a current dist/ alone: npx and `npm pack` build
// at every call, and programs may be running from there.

const FOLDERS = ['agent', 'codec', 'deploy', 'host', 'manager', 'mibs'];
const FILES = ['package.json', 'tsconfig.json', 'node_modules/.package-lock.json'];

function digestOfInputs(): string {
  const hash = createHash('sha256').update(process.version);
  const sources = FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  );
  for (const file of [...FILES, ...sources.sort()]) {
    if (statSync(file, { throwIfNoEntry: false })?.isFile()) hash.update(`${file}\0`).update(readFileSync(file));
  }
  return hash.digest('hex');
}

async function unlessCurrent(name: string, work: () => unknown): Promise<void> {
  // dist/deploy is not packed.
  const stamp = `dist/deploy/${name}.stamp`;
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === inputs) return;
  await work();
  writeFileSync(stamp, inputs);
}

await import('../../mibs/generator/main.ts');
await import('./page.ts');
const inputs = digestOfInputs();
await unlessCurrent('code', () => import('./package.ts'));
if (process.argv.includes('--types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  await unlessCurrent('types', () => execFileSync(process.execPath, [tsc], { stdio: 'inherit' }));
}
