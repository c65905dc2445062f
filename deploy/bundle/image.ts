import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { VERSION } from '../../host/version.ts';
import { CACHE_SUFFIX } from './loader.ts';
import { buildDebianPackage } from './debian.ts';
import { ARCHITECTURES, readRuntime, type Runtime } from './runtime.ts';
import { AGENT_FILE, buildSingleFile } from './single-file.ts';
import { CONFIGURATION, LIBRARY, Tree } from './tree.ts';

const SOURCE = 'deploy/agent';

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
  /** Why there is no Debian package, if there is none. */
  readonly noPackage?: string;
}

/** Builds the single file, the tarball and a Debian package for each processor, or for that of `node` alone. */
export async function buildImage(out: string, node?: string): Promise<Image> {
  const runtime = node === undefined ? undefined : readRuntime(node);
  const sources = await buildSingleFile(out);
  const tarball = join(out, `ntcip-agent-${VERSION}-${runtime?.architecture.name ?? 'all'}.tar.gz`);
  const files = [join(out, AGENT_FILE), tarball];
  try {
    buildTarball(layOut(out, runtime), tarball);
    if (runtime?.musl) return { files, sources, noPackage: 'this Node is built for musl' };
    for (const { name, drivers } of runtime ? [runtime.architecture] : ARCHITECTURES) {
      const tree = layOut(out, runtime, (path) => path.startsWith(`${drivers}/`) && path.includes('.glibc.'));
      const file = join(out, `ntcip-agent_${VERSION}_${name}.deb`);
      if (!buildDebianPackage(tree, file, name)) return { files, sources, noPackage: 'dpkg-deb is not installed' };
      files.push(file);
    }
    return { files, sources };
  } finally {
    rmSync(join(out, 'root'), { recursive: true, force: true });
  }
}

function layOut(out: string, runtime?: Runtime, wantsDriver: (path: string) => boolean = () => true): Tree {
  const tree = new Tree(join(out, 'root'));
  rmSync(tree.root, { recursive: true, force: true });
  const drivers = readdirSync(join(out, 'prebuilds'), { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.node') && wantsDriver(path))
    .map((path) => `prebuilds/${path}`);
  for (const name of [AGENT_FILE + CACHE_SUFFIX, 'THIRD-PARTY-NOTICES', ...drivers]) {
    tree.copy(join(out, name), `${LIBRARY}/${name}`);
  }
  // Its first line names the system's Node, which an image with its own does not depend on.
  tree.copy(join(out, AGENT_FILE), `${LIBRARY}/${AGENT_FILE}`, runtime ? 0o644 : 0o755);
  if (runtime) tree.copy(runtime.file, `${LIBRARY}/node`, 0o755);
  if (runtime?.licence) tree.copy(runtime.licence, `${LIBRARY}/NODE-LICENSE`);
  for (const [name, path, mode] of FILES) tree.copy(join(SOURCE, name), path, mode);
  return tree;
}

function buildTarball(tree: Tree, file: string): void {
  tree.copy(join(SOURCE, 'setup.sh'), `${LIBRARY}/setup`, 0o755);
  // The agent's own folders have entries, or they would take the installer's umask. /usr and /etc have none, or the
  // controller's would take their mode, and a link in their place would be replaced.
  const paths = tree.paths().filter((path) => path.includes('/ntcip-agent'));
  const owner = ['--owner=0', '--group=0', '--numeric-owner'];
  execFileSync('tar', [...owner, '--no-recursion', '-czf', file, '-C', tree.root, ...paths]);
}
