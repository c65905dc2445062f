import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { ROOT } from '../../support/needs.ts';

it('loads no large library until a part that needs one is used', async () => {
  const entry = 'manager/fleet/index.ts';
  const options = {
    bundle: true,
    write: false,
    metafile: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  } as const;
  const { metafile } = await build({ ...options, absWorkingDir: ROOT, entryPoints: [join(ROOT, entry)] });
  const loaded = new Set([entry]);
  for (const path of loaded) {
    for (const each of metafile.inputs[path]?.imports ?? []) if (each.kind !== 'dynamic-import') loaded.add(each.path);
  }
  expect(loaded).toContain('manager/fleet/history/writer.ts');
  expect([...loaded].filter((path) => !path.endsWith('.ts') && !path.startsWith('node:'))).toEqual(['quick-lru']);
});
