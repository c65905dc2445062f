import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompressSync, constants } from 'node:zlib';
import type { Program } from './chunks.ts';
import { CACHE_SUFFIX, CORE, loaderOf, type Place, scriptOf, stampOf } from './loader.ts';

// Compiling a program takes longer than starting it, and Node 20 keeps no compiled code between runs. So the build
// runs the program and saves, for each of its scripts, a stamp, the source and what V8 compiled. A start reads only the
// scripts that it needs. Without that file, or on another Node, the program compiles as usual.

const REHEARSAL_MS = 60_000;

/** A run of the program, which must succeed. */
export interface Rehearsal {
  readonly args: readonly string[];
  /** Is given the first output of a program that does not end by itself, which is stopped afterwards. */
  readonly use?: (output: string) => Promise<void>;
}

/** Runs the program that its first argument names, and saves the code of each script that no earlier run has used. */
const savingIn = (folder: string): string => `
  const { scripts } = require(process.argv[1]);
  const { existsSync, writeFileSync } = require('node:fs');
  process.on('exit', () => {
    for (const [name, script] of Object.entries(scripts)) {
      const file = require('node:path').join(${JSON.stringify(folder)}, encodeURIComponent(name));
      if (!existsSync(file)) writeFileSync(file, script.createCachedData());
    }
  });`;

async function rehearse(file: string, { args, use }: Rehearsal, folder: string): Promise<void> {
  // V8 refuses code that was compiled under other flags, so NODE_OPTIONS stays out.
  const options = { env: {}, timeout: REHEARSAL_MS };
  const run = promisify(execFile)(process.execPath, ['-e', savingIn(folder), resolve(file), ...args], options);
  const { child } = run;
  const useAndStop = async (): Promise<void> => {
    if (!use || !child.stdout) return;
    const [output] = (await once(child.stdout, 'data')) as [string];
    await use(output).finally(() => child.kill());
  };
  await Promise.all([run, useAndStop()]);
}

/** The code of each script that a rehearsal used, by name. */
async function compiledIn(file: string, rehearsals: readonly Rehearsal[]): Promise<Map<string, Uint8Array>> {
  const folder = mkdtempSync(join(tmpdir(), 'ntcip-code-'));
  try {
    for (const rehearsal of rehearsals) await rehearse(file, rehearsal, folder);
    return new Map(readdirSync(folder).map((name) => [decodeURIComponent(name), readFileSync(join(folder, name))]));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Writes a program as one file, and beside it the code that its rehearsals compiled. */
export async function precompile(
  file: string,
  { core, chunks }: Program,
  rehearsals: readonly Rehearsal[],
): Promise<void> {
  const scripts = Object.entries({ [CORE]: core, ...chunks }).map(([name, text]) => ({ name, source: scriptOf(text) }));
  const whole = scripts.map(({ source }) => source).join('\0');
  const digest = createHash('sha256').update(whole).digest('hex');
  const packed = brotliCompressSync(whole, { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } }).toString('base64');
  const write = (codes: ReadonlyMap<string, Uint8Array>): void => {
    const places: Record<string, Place> = {};
    let saved = Buffer.alloc(0);
    for (const { name, source } of scripts) {
      const code = codes.get(name) ?? new Uint8Array();
      places[name] = [saved.length, source.length, code.length];
      saved = Buffer.concat([saved, Buffer.from(stampOf(digest, name) + source), code]);
    }
    writeFileSync(file + CACHE_SUFFIX, saved);
    writeFileSync(file, loaderOf({ digest, packed, places }));
  };
  write(new Map());
  write(await compiledIn(file, rehearsals));
}
