import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { sep } from 'node:path';
import { build, type BuildOptions } from 'esbuild';

// Bundles the web page into a module, so that it is served alike from source and from the package.

const PAGE = 'manager/web/page';
const KINDS = 'manager/kinds';
const GENERATED = 'manager/web/generated';

const notices = ['preact', 'uplot'].map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
const kindStyles = readdirSync(KINDS, { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.css'))
  .map((path) => `${KINDS}/${path.replaceAll(sep, '/')}`)
  .sort();
const imports = [`${PAGE}/styles/all.css`, ...kindStyles].map((path) => `@import './${path}';`);
const options = {
  write: false,
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox124', 'safari17.5'],
  logLevel: 'warning',
} satisfies BuildOptions;
const [script, style] = await Promise.all([
  build({ ...options, entryPoints: [`${PAGE}/main.tsx`], footer: { js: `/*\n${notices.join('\n')}*/` } }),
  build({ ...options, stdin: { contents: imports.join('\n'), loader: 'css', resolveDir: '.' } }),
]);
const files = Object.fromEntries([
  ...['index.html', 'icon.svg'].map((name) => [name, readFileSync(`${PAGE}/${name}`, 'utf8')] as const),
  ['page.js', script.outputFiles[0].text] as const,
  ['style.css', style.outputFiles[0].text] as const,
]);
mkdirSync(GENERATED, { recursive: true });
writeFileSync(
  `${GENERATED}/page.ts`,
  `// Made by deploy/build/page.ts.\nexport const FILES: Readonly<Record<string, string>> = ${JSON.stringify(files)};\n`,
);
