import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';

// Bundles the web page into a module, so that it is served alike from source and from the package.

const PAGE = 'manager/web/page';
const GENERATED = 'manager/web/generated';

const notices = ['preact', 'uplot'].map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
const { outputFiles } = await build({
  entryPoints: { page: `${PAGE}/main.tsx`, style: `${PAGE}/styles/all.css` },
  outdir: GENERATED,
  write: false,
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox124', 'safari17.5'],
  footer: { js: `/*\n${notices.join('\n')}*/` },
  logLevel: 'warning',
});
const files = Object.fromEntries([
  ...['index.html', 'icon.svg'].map((name) => [name, readFileSync(`${PAGE}/${name}`, 'utf8')] as const),
  ...outputFiles.map(({ path, text }) => [basename(path), text] as const),
]);
mkdirSync(GENERATED, { recursive: true });
writeFileSync(
  `${GENERATED}/page.ts`,
  `// Made by deploy/build/page.ts.\nexport const FILES: Readonly<Record<string, string>> = ${JSON.stringify(files)};\n`,
);
