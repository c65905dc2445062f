import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export const FIXTURES = fileURLToPath(new URL('fixtures', import.meta.url));
export const KINDS = ['signal', 'sign', 'weather'];

/** The source of every entry point in a checkout's `exports`, by its name after `ntcip-kit/`. */
export function entryPoints(root: string) {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const entries: Record<string, { source: string; built: string }> = {};
  for (const [name, { default: target }] of Object.entries<{ default?: string }>(exports)) {
    if (!target) continue;
    const source = target.replace('dist/', '').replace(/\.js$/, '.ts');
    for (const star of name.includes('*') ? readdirSync(join(root, source.split('*')[0])) : ['']) {
      const at = (path: string) => join(root, path.replace('*', star));
      if (existsSync(at(source))) entries[name.slice(2).replace('*', star)] = { source: at(source), built: at(target) };
    }
  }
  return entries;
}

interface Programs {
  ntcip(args: string[], options?: { env?: object }): Promise<{ status: number | null; stdout: string; stderr: string }>;
  /** The command line of `ntcip-agent`. */
  agentCommand: string[];
}

/** A checkout as its users meet it: the entry points and the two programs. */
export async function openKit(root: string, form: 'source' | 'built', programs: Programs) {
  const entries = entryPoints(root);
  const load = (name: string) => import(pathToFileURL(entries[name][form]).href);
  const [agent, manager, testing] = [await load('agent'), await load('manager'), await load('testing')];
  return { root, entries, load, agent, manager, testing, ...programs };
}

export type Kit = Awaited<ReturnType<typeof openKit>>;

/** Runs `ntcip`, which must succeed, and gives what it printed. */
export async function output(kit: Kit, args: string[], env?: object) {
  const { status, stdout, stderr } = await kit.ntcip(args, { env });
  if (status !== 0) throw new Error(`ntcip ${args.join(' ')} ended with ${status}: ${stderr}`);
  return stdout;
}

export const jsonLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

export async function until(what: string, done: () => unknown) {
  for (const end = Date.now() + 30_000; !(await done()); await new Promise((resolve) => setTimeout(resolve, 10))) {
    if (Date.now() > end) throw new Error(`gave up waiting for ${what}`);
  }
}
