import { writeFileSync } from 'node:fs';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { noticesFor } from './notices.ts';
import { precompile } from './precompile.ts';

const OUT = 'dist/manager/cli';

/** What manager/cli/launcher.ts never sends to the quick file: other commands, `--mib` and `--trace`. */
const UNREACHED = [
  /manager[\\/]cli[\\/]commands[\\/](?!(get|set|index)\.ts)/,
  /manager[\\/]cli[\\/]trace\.ts$/,
  /manager[\\/]kinds[\\/].*command\.ts$/,
  /mibs[\\/](catalog[\\/]load|generated[\\/]descriptions)\.ts$/,
];

const leaveOut: Plugin = {
  name: 'leave-out',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      UNREACHED.some((each) => each.test(path)) ? { contents: '' } : undefined,
    );
  },
};

const COMMON_JS: BuildOptions = {
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
};

/** Builds the installed `ntcip` and the single file that it runs `get` and `set` from. */
export async function buildLauncher(): Promise<void> {
  await build({ ...COMMON_JS, entryPoints: ['manager/cli/launcher.ts'], outfile: `${OUT}/launcher.cjs` });
  const { metafile } = await build({
    ...COMMON_JS,
    entryPoints: ['manager/cli/main.ts'],
    outfile: `${OUT}/quick.cjs`,
    external: ['serialport'],
    plugins: [leaveOut],
    metafile: true,
  });
  await precompile(`${OUT}/quick.cjs`, ['get', '--help']);
  writeFileSync(`${OUT}/THIRD-PARTY-NOTICES`, noticesFor(Object.keys(metafile.inputs)));
}
