import { CONVENTIONS } from '../generated/conventions.ts';
import type { Syntax } from '../model.ts';
import { MibLoader } from '../smi/loader.ts';
import type { LoadedMib } from '../smi/model.ts';
import { Catalog } from './catalog.ts';

/** A loader for which the built-in modules stand in wherever a standard's own module is not at hand. */
export function loaderFor(files: readonly string[], folders?: readonly string[]): MibLoader {
  const types = new Map(JSON.parse(CONVENTIONS) as [string, Syntax][]);
  return new MibLoader({
    files,
    folders,
    known: { definition: (name) => Catalog.builtIn.find(name), type: (name) => types.get(name) },
  });
}

/**
 * Reads an SMIv1 or SMIv2 file. Its imports are looked for in `folders` and then beside it. Throws if the file
 * cannot be read or holds no module; lesser faults are among the problems of the result.
 */
export function loadMib(file: string, options: { readonly folders?: readonly string[] } = {}): LoadedMib {
  return loaderFor([file], options.folders).load(file);
}
