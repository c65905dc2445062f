import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';

// Compiling a program takes longer than starting it, and Node 20 keeps no compiled code between runs. So the build
// runs the program once and saves what V8 compiled. Without that file, or on another Node, the program compiles as usual.

export const CACHE_SUFFIX = '.cache';

const REHEARSAL_MS = 60_000;

/** Runs the program that its first argument names, and saves what was compiled. */
const REHEARSAL = `
  const { stamp, script } = require(process.argv[1]);
  process.on('exit', () => {
    require('node:fs').writeFileSync(process.argv[1] + '${CACHE_SUFFIX}', Buffer.concat([stamp, script.createCachedData()]));
  });`;

/**
 * The source is a comment, which V8 passes over much faster than code or a string. V8 would take the code of any source
 * of the same length, so the stamp ties the saved code to this one.
 */
function withLoader(source: string): string {
  const digest = createHash('sha256').update(source).digest('hex');
  return `#!/usr/bin/env node
const stamp = Buffer.from(['${digest}', process.version, process.platform, process.arch].join().padEnd(128));
function savedCode() {
  try {
    const saved = require('node:fs').readFileSync(__filename + '${CACHE_SUFFIX}');
    if (stamp.equals(saved.subarray(0, stamp.length))) return saved.subarray(stamp.length);
  } catch {}
}
const source = String(() => {
//(function (require, module, __dirname, importModule) {${source}})
}).split('\\n')[1].slice('//'.length);
const script = new (require('node:vm').Script)(source, { filename: __filename, cachedData: savedCode() });
module.exports = { stamp, script };
script.runInThisContext()(require, { exports: {} }, __dirname, (name) => import(name));
`;
}

function onOneLine(program: string): string {
  const options = {
    format: 'cjs',
    minify: true,
    legalComments: 'none',
    supported: { 'template-literal': false },
  } as const;
  const { code } = transformSync(program.replace(/^#!.*/, ''), { ...options, platform: 'node' });
  // A script made by node:vm cannot import, so it borrows that from the file around it.
  return code.trim().replace(/(?<![\w$.])import\(/g, 'importModule(');
}

/**
 * Rewrites a CommonJS program so that it starts sooner. It is run with `args` and must succeed. A program that does not
 * end by itself is stopped after `use`, which is given its first output.
 */
export async function precompile(
  file: string,
  args: readonly string[],
  use?: (output: string) => Promise<void>,
): Promise<void> {
  writeFileSync(file, withLoader(onOneLine(readFileSync(file, 'utf8'))));
  // V8 refuses code that was compiled under other flags, so NODE_OPTIONS stays out.
  const options = { env: {}, timeout: REHEARSAL_MS };
  const rehearsal = promisify(execFile)(process.execPath, ['-e', REHEARSAL, resolve(file), ...args], options);
  const { child } = rehearsal;
  const useAndStop = async (): Promise<void> => {
    if (!use || !child.stdout) return;
    const [output] = (await once(child.stdout, 'data')) as [string];
    await use(output).finally(() => child.kill());
  };
  await Promise.all([rehearsal, useAndStop()]);
}
