import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, cpSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf } from '../../codec/errors.ts';
import { VERSION } from '../../mibs/version.ts';
import { CACHE_SUFFIX } from '../build/precompile.ts';
import { addRuntime } from './runtime.ts';
import { AGENT_FILE, buildSingleFile } from './single-file.ts';

const SOURCE = 'deploy/agent';
const CONFIGURATION = 'etc/ntcip-agent/agent.yaml';

/** Each file of deploy/agent, where it goes, and its mode. */
const FILES: readonly (readonly [string, string, number])[] = [
  ['ntcip-agent.sh', 'usr/bin/ntcip-agent', 0o755],
  ['ntcip-agent.service', 'usr/lib/systemd/system/ntcip-agent.service', 0o644],
  ['sysusers.conf', 'usr/lib/sysusers.d/ntcip-agent.conf', 0o644],
  ['agent.yaml', CONFIGURATION, 0o640],
];

export interface Image {
  /** What was written. */
  readonly files: string[];
  /** What went into the single file. */
  readonly sources: string[];
}

/** Builds the single file, the tarball and, where dpkg-deb is installed, the Debian package. */
export async function buildImage(out: string, node?: string): Promise<Image> {
  const root = join(out, 'root');
  const library = join(root, 'usr/lib/ntcip-agent');
  rmSync(root, { recursive: true, force: true });
  const sources = await buildSingleFile(out);
  for (const name of [AGENT_FILE, AGENT_FILE + CACHE_SUFFIX, 'prebuilds', 'THIRD-PARTY-NOTICES'])
    cpSync(join(out, name), join(library, name), { recursive: true });
  const architecture = node === undefined ? 'all' : addRuntime(node, library);
  for (const [name, path, mode] of FILES) install(join(SOURCE, name), join(root, path), mode);

  const tarball = join(out, `ntcip-agent-${VERSION}-${architecture}.tar.gz`);
  // Files only: an entry for /usr or /etc would pass its mode on to the controller's own.
  execFileSync('tar', ['--owner=0', '--group=0', '--numeric-owner', '-czf', tarball, '-C', root, ...filesIn(root)]);
  const debian = buildDebianPackage(root, join(out, `ntcip-agent_${VERSION}_${architecture}.deb`), architecture);
  rmSync(root, { recursive: true });
  return { files: [join(out, AGENT_FILE), tarball, ...debian], sources };
}

function buildDebianPackage(root: string, file: string, architecture: string): string[] {
  const runtime = architecture === 'all' ? 'nodejs (>= 20.19)' : 'libc6, libstdc++6, libatomic1';
  const bytes = filesIn(root).reduce((sum, name) => sum + statSync(join(root, name)).size, 0);
  const control = [
    'Package: ntcip-agent',
    `Version: ${VERSION}`,
    `Architecture: ${architecture}`,
    'Maintainer: ntcip-kit maintainers',
    `Installed-Size: ${Math.ceil(bytes / 1024)}`,
    `Depends: adduser, ${runtime}`,
    'Section: net',
    'Priority: optional',
    'Description: NTCIP agent for roadside controllers',
    ' Answers SNMP, STMP and SFMP over UDP, TCP and serial lines as a signal',
    ' controller, a message sign or a weather station.',
  ];
  for (const script of ['postinst', 'prerm', 'postrm'])
    install(join(SOURCE, 'debian', script), join(root, 'DEBIAN', script), 0o755);
  writeFileSync(join(root, 'DEBIAN/control'), `${control.join('\n')}\n`);
  writeFileSync(join(root, 'DEBIAN/conffiles'), `/${CONFIGURATION}\n`);
  try {
    execFileSync('dpkg-deb', ['--root-owner-group', '-Zgzip', '-z6', '--build', root, file]);
    return [file];
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    return [];
  }
}

function install(from: string, to: string, mode: number): void {
  mkdirSync(dirname(to), { recursive: true });
  copyFileSync(from, to);
  chmodSync(to, mode);
}

function filesIn(root: string): string[] {
  return readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((name) => statSync(join(root, name)).isFile())
    .sort();
}
