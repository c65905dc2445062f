import { build } from 'esbuild';
import { expect, it } from 'vitest';

const FOR_THE_BROWSER = [
  /^codec\//,
  /node_modules\/(preact|uplot)\//,
  /^manager\/(web\/page|widgets|api)\//,
  /^manager\/kinds\/(pages\.ts$|[^/]+\/(page\/|shapes\.ts$))/,
  /^manager\/dialogs\/units\.ts$/,
];

it('keeps the code of the service out of the page', async () => {
  const { metafile } = await build({
    entryPoints: ['manager/web/page/main.tsx'],
    bundle: true,
    write: false,
    metafile: true,
  });
  const inputs = Object.keys(metafile.inputs);
  expect(inputs).toContain('manager/kinds/pages.ts');
  expect(inputs.filter((path) => !FOR_THE_BROWSER.some((pattern) => pattern.test(path)))).toEqual([]);
});
