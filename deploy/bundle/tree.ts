import { chmodSync, copyFileSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const LIBRARY = 'usr/lib/ntcip-agent';
export const CONFIGURATION = 'etc/ntcip-agent/agent.yaml';

/** Files laid out as on the controller. Every mode is set, so that none comes from the builder's umask or checkout. */
export class Tree {
  readonly root: string;

  constructor(root: string) {
    this.root = root;
  }

  copy(from: string, path: string, mode = 0o644): void {
    copyFileSync(from, this.#placeFor(path));
    chmodSync(join(this.root, path), mode);
  }

  write(path: string, content: string | Uint8Array): void {
    writeFileSync(this.#placeFor(path), content);
    chmodSync(join(this.root, path), 0o644);
  }

  /** Files and folders, each folder before what it holds. */
  paths(): string[] {
    return readdirSync(this.root, { recursive: true, encoding: 'utf8' }).sort();
  }

  files(): string[] {
    return this.paths().filter((path) => statSync(join(this.root, path)).isFile());
  }

  #placeFor(path: string): string {
    mkdirSync(join(this.root, dirname(path)), { recursive: true });
    for (let folder = dirname(path); folder !== '.'; folder = dirname(folder)) {
      chmodSync(join(this.root, folder), 0o755);
    }
    chmodSync(this.root, 0o755);
    return join(this.root, path);
  }
}
