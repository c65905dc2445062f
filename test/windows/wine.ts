import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT } from '../support/needs.ts';
import { scratchFolder, start } from '../support/programs.ts';

/** What fetch.sh fills. */
const FOLDER = join(ROOT, 'out/windows');
const WINE = '/usr/lib/wine/wine64';
const NODE = join(FOLDER, 'node/node.exe');

const PREFIX = join(FOLDER, 'prefix');
export const NEEDS = [WINE, NODE, join(FOLDER, 'ready'), 'socat'];

/** Wine shows the whole file system as drive Z. */
export const windowsPath = (path: string) => `Z:${path.replaceAll('/', '\\')}`;

const env = {
  ...process.env,
  WINEPREFIX: PREFIX,
  WINEDEBUG: '-all',
  // Wine takes the encoding of file names from the locale.
  LC_ALL: 'C.UTF-8',
  NODE_PATH: windowsPath(join(FOLDER, 'node_modules')),
};

/** Starts Windows's Node. Its output goes through files, since it cannot use a pipe that Linux made. */
export function startNode(args: string[], cwd: string = ROOT) {
  const folder = scratchFolder();
  const files = ['stdout', 'stderr'].map((name) => join(folder, name));
  const descriptors = files.map((file) => openSync(file, 'w'));
  const child = spawn(WINE, [NODE, ...args], { cwd, env, stdio: ['ignore', ...descriptors] });
  descriptors.forEach((descriptor) => closeSync(descriptor));
  const output = () => ({ stdout: readFileSync(files[0], 'utf8'), stderr: readFileSync(files[1], 'utf8') });
  const ended = once(child, 'exit').then(([status]) => ({ status: status as number | null, ...output() }));
  const stop = (signal: NodeJS.Signals) => (child.kill(signal), ended);
  onTestFinished(async () => void (await stop('SIGKILL')));
  return { output, ended, stop };
}

export const startNtcip = (args: string[], cwd?: string) =>
  startNode([windowsPath(join(ROOT, 'dist/manager/cli/launcher.cjs')), ...args], cwd);

/** Wires a COM port to a terminal server's address, through a pseudo-terminal. */
export async function plugIn(port: string, address: string) {
  const pty = `pty,raw,echo=0,link=${join(PREFIX, 'dosdevices', port)}`;
  const socat = start('socat', ['-d', '-d', pty, `tcp:${new URL(address).host}`]);
  onTestFinished(async () => void (await socat.stop()));
  await socat.prints(/starting data transfer/);
}

/** `npm test` has built already. */
export function build() {
  if (!process.env.NTCIP_TEST_BUILT) execFileSync('npm', ['run', '--silent', 'build'], { cwd: ROOT });
}
