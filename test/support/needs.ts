import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, it } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A path in the folder of reference material beside the checkout. */
export const shared = (...parts: string[]) => join(ROOT, '..', 'shared', ...parts);

export function findTool(name: string) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/**
 * A suite that needs `shared` (the reference material), programs by name, or files by absolute path. Where one is
 * absent the body is not run: the suite is skipped with the reason, or fails under CI.
 */
export function describeNeeding(needs: string[], title: string, body: () => void) {
  const absent = needs.filter((need) => {
    if (need === 'shared') return !existsSync(shared('vectors'));
    return need.startsWith('/') ? !existsSync(need) : !findTool(need);
  });
  if (absent.length === 0) return describe(title, body);
  const reason = `needs ${absent.map((need) => (need === 'shared' ? '../shared' : need)).join(', ')}`;
  return it(`${title} (${reason})`, (context) => {
    if (process.env.CI) throw new Error(`${reason}, and CI may not skip`);
    context.skip(reason);
  });
}
