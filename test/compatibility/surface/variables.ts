import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Kit } from '../kit.ts';

const NOT_THE_PRODUCT = /^(\..*|node_modules|dist|out|docs|test|generated|.*\.md)$/;

/** The environment variables that the code reads, and those of the deployment's own files. */
export function variables({ root }: Pick<Kit, 'root'>): string[] {
  return readdirSync(root, { withFileTypes: true }).flatMap((entry) => {
    const path = join(root, entry.name);
    if (NOT_THE_PRODUCT.test(entry.name)) return [];
    if (entry.isDirectory()) return variables({ root: path });
    const pattern = /\.tsx?$/.test(path) ? /(?<=\benv\??(\.|\['))[A-Z][A-Z_]+/g : /\bNTCIP_[A-Z_]+/g;
    return (readFileSync(path, 'utf8').match(pattern) ?? []).map((name) => `$${name}`);
  });
}
