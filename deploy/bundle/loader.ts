// The text of a precompiled program: a short loader, and the program's scripts packed in a comment.

export const CACHE_SUFFIX = '.cache';
export const CORE = 'core';
const STAMP_OCTETS = 160;

/** Where a script's stamp starts in the saved file, and the octets of the source and of the code that follow it. */
export type Place = readonly [start: number, source: number, code: number];

export interface Contents {
  readonly digest: string;
  /** The scripts' sources, with a NUL between each and the next, in Brotli and then base64. */
  readonly packed: string;
  /** By name, in the same order. */
  readonly places: Readonly<Record<string, Place>>;
}

/** Says which script of which program follows, and which Node compiled it. */
export function stampOf(digest: string, name: string): string {
  return [digest, name, process.version, process.platform, process.arch].join().padEnd(STAMP_OCTETS);
}

/** As esbuild minifies them. It puts each import before the first use of its names, and the exports last. */
const IMPORT = /(?<![\w$.])import(?:\{([^}]*)\}from|(?:\*as)? ([\w$]+) from)?"((?:\.\/|node:)[^"]+)";/g;
const EXPORT = /export\{([^}]*)\};\s*$/;

/**
 * Node 20 cannot save the code of an ES module, so it becomes a function that returns its exports. They are copied, so
 * none may be an `export let`. The result is ASCII, the quickest to read.
 */
export function scriptOf(module: string): string {
  const body = module
    .replace(/^#!.*\n/, '')
    .replace(IMPORT, (_, names?: string, whole?: string, from?: string) => {
      const target = names === undefined ? whole : `{${names.replaceAll(' as ', ':')}}`;
      return `${target ? `const ${target}=` : ''}load("${from}");`;
    })
    .replace(EXPORT, (_, names: string) => `return{${names.replace(/([\w$]+) as ([\w$]+)/g, '$2:$1')}}`)
    .replace(/(?<![\w$.])import\(/g, 'importModule(')
    .replace(/[^\t\n -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `(function(load,importModule,require,__dirname){"use strict";${body}})`;
}

/**
 * Node decodes and scans the whole of a file that it runs, so the source is compressed, in a comment, which V8 passes
 * over faster than a string. It is unpacked only where the saved file is missing, cut short or another program's, as it
 * may become during an upgrade. A function in brackets is compiled with the file, and so is not scanned twice.
 */
export function loaderOf({ digest, packed, places }: Contents): string {
  return `#!/usr/bin/env node
const places = JSON.parse('${JSON.stringify(places)}');
const scripts = {}, loaded = {};
let sources;
const saved = (function (name) {
  const fs = require('node:fs');
  const place = places[name], end = ${STAMP_OCTETS} + place[1], octets = Buffer.allocUnsafeSlow(end + place[2]);
  let file;
  try {
    file = fs.openSync(__filename + '${CACHE_SUFFIX}', 'r');
    if (fs.readSync(file, octets, 0, octets.length, place[0]) < octets.length) return;
  } catch {
    return;
  } finally {
    if (file !== undefined) fs.closeSync(file);
  }
  const stamp = octets.toString('latin1', 0, ${STAMP_OCTETS}).trimEnd(), own = '${digest},' + name + ',';
  if (!stamp.startsWith(own)) return;
  const usable = place[2] > 0 && stamp === own + [process.version, process.platform, process.arch];
  return { source: octets.toString('latin1', ${STAMP_OCTETS}, end), cachedData: usable ? octets.subarray(end) : undefined };
});
function unpacked() {
  const packed = String(() => {
//${packed}
  }).split('\\n')[1].slice('//'.length);
  return require('node:zlib').brotliDecompressSync(Buffer.from(packed, 'base64')).toString('latin1').split('\\0');
}
const load = (function (name) {
  if (name.startsWith('node:')) return require(name);
  if (name in loaded) return loaded[name];
  if (!(name in places)) return (loaded[name] = loaded.${CORE}.joined[name]());
  const { source, cachedData } = saved(name) ?? { source: (sources ??= unpacked())[Object.keys(places).indexOf(name)] };
  scripts[name] = new (require('node:vm').Script)(source, { filename: __filename, cachedData });
  return (loaded[name] = scripts[name].runInThisContext()(load, importModule, require, __dirname));
});
// A script made by node:vm cannot import, so it borrows that from here. It waits, for the core to finish loading.
const importModule = (async function (name) {
  await undefined;
  return name.startsWith('./') || name.startsWith('node:') ? load(name) : import(name);
});
module.exports = { scripts };
load('${CORE}');
`;
}
