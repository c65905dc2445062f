import { copyFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CACHE_SUFFIX, precompile } from '../../deploy/bundle/precompile.ts';
import { runProgram, scratchFolder } from '../support/programs.ts';

async function precompiled(word: string) {
  const file = join(scratchFolder(), 'program.cjs');
  writeFileSync(file, `import('node:path').then(({ basename }) => console.log(\`${word}\n\${basename('a/b')}\`));`);
  await precompile(file, []);
  return file;
}

const outputOf = async (file: string) => (await runProgram(process.execPath, [file])).stdout;

it('runs a precompiled program with its saved code, and without', async () => {
  const file = await precompiled('one');
  const report = `console.log(require(${JSON.stringify(file)}).script.cachedDataRejected)`;
  const { stdout } = await runProgram(process.execPath, ['-e', report], { env: { NODE_OPTIONS: '' } });
  expect(stdout).toBe('false\none\nb\n');
  rmSync(file + CACHE_SUFFIX);
  expect(await outputOf(file)).toBe('one\nb\n');
});

it('runs without a saved file that is cut short', async () => {
  const file = await precompiled('one');
  truncateSync(file + CACHE_SUFFIX, 150);
  expect(await outputOf(file)).toBe('one\nb\n');
});

it('ignores saved code that another program of the same length left behind', async () => {
  const [older, newer] = await Promise.all([precompiled('one'), precompiled('two')]);
  copyFileSync(older + CACHE_SUFFIX, newer + CACHE_SUFFIX);
  expect(await outputOf(newer)).toBe('two\nb\n');
});
