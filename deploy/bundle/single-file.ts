import { chmodSync, cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { noticesFor } from '../build/notices.ts';

export const AGENT_FILE = 'ntcip-agent.cjs';

const PREBUILDS = 'node_modules/@serialport/bindings-cpp/prebuilds';

/** serialport looks for its native driver in its own package; here the drivers lie beside the bundle. */
const driverBeside: Plugin = {
  name: 'driver-beside',
  setup(bundler) {
    bundler.onResolve({ filter: /^node-gyp-build$/ }, ({ namespace }) =>
      namespace === 'driver' ? undefined : { path: 'driver', namespace: 'driver' },
    );
    bundler.onLoad({ filter: /.*/, namespace: 'driver' }, () => ({
      resolveDir: '.',
      contents: `module.exports = () => {
        try {
          return require('node-gyp-build')(__dirname);
        } catch (cause) {
          throw new Error('a serial link needs a driver for this processor in ' + __dirname + '/prebuilds', { cause });
        }
      };`,
    }));
  },
};

/** Writes the agent as one file into `folder`, with the serial drivers beside it. Returns the sources that went in. */
export async function buildSingleFile(folder: string): Promise<string[]> {
  const outfile = join(folder, AGENT_FILE);
  // CommonJS starts sooner than an ES module. Names are kept so that a profile or a core dump can be read.
  const { metafile } = await build({
    entryPoints: ['agent/cli/main.ts'],
    outfile,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20.11',
    minifyWhitespace: true,
    legalComments: 'none',
    plugins: [driverBeside],
    metafile: true,
    logLevel: 'warning',
  });
  chmodSync(outfile, 0o755);
  for (const target of readdirSync(PREBUILDS).filter((name) => name.startsWith('linux-'))) {
    cpSync(join(PREBUILDS, target), join(folder, 'prebuilds', target), { recursive: true });
  }
  const sources = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  writeFileSync(join(folder, 'THIRD-PARTY-NOTICES'), noticesFor(sources));
  return sources;
}
