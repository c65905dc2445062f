import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { QUICK_FILE } from '../../manager/cli/quick.ts';
import { noticesFor } from './notices.ts';

const OUT = 'dist/manager/cli';
const REHEARSAL = resolve('dist/deploy/rehearsal.cjs');

/** What manager/cli/launcher.ts never sends to the quick file: other commands, `--mib` and `--trace`. */
const UNREACHED = [
  /manager[\\/]cli[\\/]commands[\\/](?!(get|set|index)\.ts)/,
  /manager[\\/]terminal[\\/]trace\.ts$/,
  /manager[\\/]kinds[\\/]\w+[\\/]cli[\\/](?!index\.ts)/,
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
    outfile: `${OUT}/${QUICK_FILE}`,
    // A script that node:vm runs has `require`, but no `import()`.
    supported: { 'dynamic-import': false },
    external: ['serialport'],
    plugins: [leaveOut],
    metafile: true,
  });
  await build({ ...COMMON_JS, entryPoints: ['deploy/build/rehearsal.ts'], outfile: REHEARSAL });
  // V8 refuses code that was compiled under other flags, so NODE_OPTIONS stays out.
  execFileSync(process.execPath, [REHEARSAL, 'get', '--help'], { cwd: OUT, env: {} });
  writeFileSync(`${OUT}/THIRD-PARTY-NOTICES`, noticesFor(Object.keys(metafile.inputs)));
}
