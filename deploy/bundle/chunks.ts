import { basename } from 'node:path';
import { build, type Metafile, type OutputFile, type Plugin } from 'esbuild';

// esbuild splits a program into chunks at each `import()`. Those that every start needs are joined again, since passing
// their exports to one another would cost more than the split saves.

/** Minified ES modules, which import one another by names like `./chunk-X.js`. */
export interface Program {
  /** The module to run. It exports `joined`, which has for each chunk within it a function that gives its exports. */
  readonly core: string;
  readonly chunks: Readonly<Record<string, string>>;
}

const nameOf = (path: string): string => `./${basename(path)}`;

/** The core has the source files `atStart`, which it runs in that order, and all that they import. */
export async function programOf(
  { outputs }: Metafile,
  files: readonly OutputFile[],
  atStart: readonly string[],
): Promise<Program> {
  const texts = new Map(files.map(({ path, text }) => [nameOf(path), text]));
  const paths = Object.keys(outputs);
  const inCore = new Set(atStart.flatMap((source) => paths.filter((path) => outputs[path].entryPoint === source)));
  for (const path of inCore) {
    const imports = outputs[path].imports.filter(({ external, kind }) => !external && kind === 'import-statement');
    for (const each of imports) inCore.add(each.path);
  }
  const imports = [...inCore].map((path, i) => `import * as chunk${i} from '${nameOf(path)}';`);
  const members = [...inCore].map(
    (path, i) =>
      `'${nameOf(path)}': () => ({ ${outputs[path].exports.map((name) => `${name}: chunk${i}.${name}`).join()} })`,
  );
  const others = paths.filter((path) => !inCore.has(path)).map(nameOf);
  return {
    core: await bundled(`${imports.join('')} export const joined = { ${members.join()} };`, texts),
    chunks: Object.fromEntries([...texts].filter(([name]) => others.includes(name))),
  };
}

async function bundled(contents: string, texts: ReadonlyMap<string, string>): Promise<string> {
  const fromMemory: Plugin = {
    name: 'from-memory',
    setup(bundler) {
      bundler.onResolve({ filter: /./ }, ({ path, kind }) =>
        texts.has(path) && kind === 'import-statement' ? { path, namespace: 'chunk' } : { path, external: true },
      );
      bundler.onLoad({ filter: /./, namespace: 'chunk' }, ({ path }) => ({ contents: texts.get(path) }));
    },
  };
  const { outputFiles } = await build({ ...MINIFIED_MODULES, stdin: { contents }, plugins: [fromMemory] });
  return outputFiles[0].text;
}

export const MINIFIED_MODULES = {
  bundle: true,
  write: false,
  minify: true,
  legalComments: 'none',
  format: 'esm',
  platform: 'node',
  target: 'node20.11',
  logLevel: 'warning',
} as const;
