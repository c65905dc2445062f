import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { ROOT } from '../../support/needs.ts';

const FORMATS = ['axdr', 'xdr', 'ipdr', 'fast-infoset', 'bde'];

async function formatsLoadedBy(entry: string) {
  const options = { bundle: true, write: false, metafile: true, packages: 'external', platform: 'node' } as const;
  const { metafile } = await build({ ...options, absWorkingDir: ROOT, entryPoints: [entry] });
  const loaded = new Set([entry]);
  for (const file of loaded) {
    for (const { path, kind } of metafile.inputs[file]?.imports ?? [])
      if (kind === 'import-statement') loaded.add(path);
  }
  return FORMATS.filter((format) => [...loaded].some((file) => file.startsWith(`codec/${format}/`)));
}

it.each(FORMATS)('importing %s loads none of the other four', async (format) => {
  expect(await formatsLoadedBy(`codec/${format}/index.ts`)).toEqual([format]);
});

it('defining the commands loads no format', async () => {
  expect(await formatsLoadedBy('manager/cli/formats/index.ts')).toEqual([]);
});
