import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findTool } from '../support/needs.ts';
import { runProgram, scratchFolder } from '../support/programs.ts';

/** A small controller's file system, for chroot: BusyBox, Node and the libraries that they load. */
export async function busyboxRoot() {
  const root = scratchFolder();
  chmodSync(root, 0o755);
  const busybox = findTool('busybox');
  for (const [name, program] of Object.entries({ busybox, node: process.execPath })) {
    cpSync(program, join(root, 'bin', name), { dereference: true });
    const { stdout } = await runProgram('ldd', [program]);
    for (const library of stdout.match(/\/\S+/g) ?? []) cpSync(library, join(root, library), { dereference: true });
  }
  for (const applet of execFileSync(busybox, ['--list'], { encoding: 'utf8' }).trim().split('\n')) {
    if (applet !== 'busybox') symlinkSync('busybox', join(root, 'bin', applet));
  }
  for (const folder of ['etc', 'dev']) mkdirSync(join(root, folder));
  writeFileSync(join(root, 'dev/null'), '');
  writeFileSync(join(root, 'etc/passwd'), 'root:x:0:0::/:/bin/sh\n');
  writeFileSync(join(root, 'etc/group'), 'root:x:0:\n');
  return { root, shell: (script: string) => runProgram('chroot', [root, '/bin/sh', '-ec', `PATH=/bin; ${script}`]) };
}
