import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompressSync, constants } from 'node:zlib';
import { transformSync } from 'esbuild';

// Compiling a program takes longer than starting it, and Node 20 keeps no compiled code between runs. So the build
// runs the program once and saves what V8 compiled. Without that file, or on another Node, the program compiles as usual.

export const CACHE_SUFFIX = '.cache';

const STAMP_OCTETS = 128;
const REHEARSAL_MS = 60_000;

/** Runs the program that its first argument names, and saves its source and what was compiled. */
const REHEARSAL = `
  const { stamp, source, script } = require(process.argv[1]);
  process.on('exit', () => {
    const parts = [stamp, source, script.createCachedData()].map((part) => Buffer.from(part));
    require('node:fs').writeFileSync(process.argv[1] + '${CACHE_SUFFIX}', Buffer.concat(parts));
  });`;

/**
 * Node decodes and scans the whole of a file that it runs, so the source is compressed, in a comment, which V8 passes
 * over faster than a string. It is unpacked only where the saved file is missing, cut short or another program's.
 */
function withLoader(source: string): string {
  const digest = createHash('sha256').update(source).digest('hex');
  const length = Buffer.byteLength(source);
  const encoding = length === source.length ? 'latin1' : 'utf8';
  const packed = brotliCompressSync(source, { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } });
  return `#!/usr/bin/env node
const stamp = ['${digest}', process.version, process.platform, process.arch].join().padEnd(${STAMP_OCTETS});
function saved() {
  try {
    const file = require('node:fs').readFileSync(__filename + '${CACHE_SUFFIX}');
    const [savedStamp, end] = [file.toString('latin1', 0, stamp.length), stamp.length + ${length}];
    if (!savedStamp.startsWith('${digest}') || file.length <= end) return;
    return [file.toString('${encoding}', stamp.length, end), savedStamp === stamp ? file.subarray(end) : undefined];
  } catch {}
}
function unpacked() {
  const packed = String(() => {
//${packed.toString('base64')}
  }).split('\\n')[1].slice('//'.length);
  return [require('node:zlib').brotliDecompressSync(Buffer.from(packed, 'base64')).toString()];
}
function compiled([source, cachedData]) {
  return { stamp, source, script: new (require('node:vm').Script)(source, { filename: __filename, cachedData }) };
}
module.exports = compiled(saved() ?? unpacked());
module.exports.script.runInThisContext()(require, { exports: {} }, __dirname, (name) => import(name));
`;
}

function asFunction(program: string): string {
  const options = { format: 'cjs', minify: true, legalComments: 'none', platform: 'node' } as const;
  const { code } = transformSync(program.replace(/^#!.*/, ''), options);
  // A script made by node:vm cannot import, so it borrows that from the file around it.
  const body = code.replace(/(?<![\w$.])import\(/g, 'importModule(');
  return `(function (require, module, __dirname, importModule) {${body}})`;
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
  writeFileSync(file, withLoader(asFunction(readFileSync(file, 'utf8'))));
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
