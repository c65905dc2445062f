import { copyFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { MINIFIED_MODULES, programOf } from '../../deploy/bundle/chunks.ts';
import { CACHE_SUFFIX } from '../../deploy/bundle/loader.ts';
import { precompile } from '../../deploy/bundle/precompile.ts';
import { runProgram, scratchFolder } from '../support/programs.ts';

/** A program whose later part must see the same list as its first. */
async function precompiled(word: string) {
  const folder = scratchFolder();
  const sources = {
    'list.js': 'export const words = [];',
    'main.js': `import { words } from './list.js'; words.push('${word}'); import('./later.js').then(({ say }) => say());`,
    'later.js': `import { basename } from 'node:path'; import { words } from './list.js';
      export const say = () => console.log(\`\${words}\n\${basename('a/é').match(/é/)}\`);`,
  };
  for (const [name, text] of Object.entries(sources)) writeFileSync(join(folder, name), text);
  const { metafile, outputFiles } = await build({
    ...MINIFIED_MODULES,
    absWorkingDir: folder,
    entryPoints: ['main.js'],
    outdir: 'out',
    splitting: true,
    metafile: true,
  });
  const file = join(folder, 'program.cjs');
  await precompile(file, await programOf(metafile, outputFiles, ['main.js']), [{ args: [] }]);
  return file;
}

const outputOf = async (file: string) => (await runProgram(process.execPath, [file])).stdout;

it('runs a precompiled program with the saved code of each script, and without', async () => {
  const file = await precompiled('one');
  const report = `const { scripts } = require(${JSON.stringify(file)});
    setImmediate(() => console.log(Object.values(scripts).map((script) => script.cachedDataRejected).join()))`;
  const { stdout } = await runProgram(process.execPath, ['-e', report], { env: { NODE_OPTIONS: '' } });
  expect(stdout).toBe('one\né\nfalse,false\n');
  rmSync(file + CACHE_SUFFIX);
  expect(await outputOf(file)).toBe('one\né\n');
});

it('runs with a saved file that is cut short, in its last script or its first', async () => {
  const file = await precompiled('one');
  for (const length of [statSync(file + CACHE_SUFFIX).size - 1, 200]) {
    truncateSync(file + CACHE_SUFFIX, length);
    expect(await outputOf(file)).toBe('one\né\n');
  }
});

it('ignores saved code that another program of the same length left behind', async () => {
  const [older, newer] = await Promise.all([precompiled('one'), precompiled('two')]);
  copyFileSync(older + CACHE_SUFFIX, newer + CACHE_SUFFIX);
  expect(await outputOf(newer)).toBe('two\né\n');
});
