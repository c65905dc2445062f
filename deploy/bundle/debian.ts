import { execFileSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { codeOf } from '../../codec/errors.ts';
import { VERSION } from '../../host/version.ts';
import { OLDEST_NODE } from './runtime.ts';
import { CONFIGURATION, LIBRARY, type Tree } from './tree.ts';

const SOURCE = 'deploy/agent/debian';

/** Adds Debian's own files to the tree and packs it. Returns false where dpkg-deb is not installed. */
export function buildDebianPackage(tree: Tree, file: string, architecture: string): boolean {
  const hasNode = tree.files().includes(`${LIBRARY}/node`);
  tree.write('usr/share/doc/ntcip-agent/changelog.gz', gzipSync(changelog(), { level: 9 }));
  if (hasNode) tree.copy(join(SOURCE, 'node.lintian-overrides'), 'usr/share/lintian/overrides/ntcip-agent');
  const bytes = tree.files().reduce((sum, name) => sum + statSync(join(tree.root, name)).size, 0);
  const runtime = hasNode ? 'libatomic1' : `nodejs (>= ${OLDEST_NODE})`;
  const control = [
    'Package: ntcip-agent',
    `Version: ${VERSION}`,
    `Architecture: ${architecture}`,
    `Maintainer: ${maintainer()}`,
    `Installed-Size: ${Math.ceil(bytes / 1024)}`,
    `Depends: adduser, libc6 (>= ${glibcNeeded(tree)}), libstdc++6, ${runtime}`,
    'Section: net',
    'Priority: optional',
    'Description: NTCIP agent for roadside controllers',
    ' Answers SNMP, STMP and SFMP over UDP, TCP and serial lines as a signal',
    ' controller, a message sign or a weather station.',
  ];
  for (const script of ['postinst', 'prerm', 'postrm']) tree.copy(join(SOURCE, script), `DEBIAN/${script}`, 0o755);
  tree.write('DEBIAN/control', `${control.join('\n')}\n`);
  tree.write('DEBIAN/conffiles', `/${CONFIGURATION}\n`);
  try {
    execFileSync('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z6', '--build', tree.root, file]);
    return true;
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    return false;
  }
}

/** Whoever builds the package, as Debian's tools name them. The format demands an address, and the project has none. */
function maintainer(): string {
  const { DEBFULLNAME: name, DEBEMAIL: address } = process.env;
  if (address?.includes('<')) return address;
  return `${name || 'ntcip-kit maintainers'} <${address || 'maintainers@ntcip-kit.invalid'}>`;
}

function changelog(): string {
  const date = new Date().toUTCString().replace('GMT', '+0000');
  const entry = `  * Built from ntcip-kit ${VERSION}.`;
  return `ntcip-agent (${VERSION}) unstable; urgency=medium\n\n${entry}\n\n -- ${maintainer()}  ${date}\n`;
}

/** The newest symbol version that a packed program asks for, so that dpkg refuses a system too old to run it. */
function glibcNeeded(tree: Tree): string {
  const minors = tree
    .files()
    .filter((path) => /[./]node$/.test(path))
    .flatMap((path) => [...readFileSync(join(tree.root, path), 'latin1').matchAll(/\0GLIBC_2\.(\d+)/g)])
    .map(([, minor]) => Number(minor));
  return `2.${Math.max(0, ...minors)}`;
}
