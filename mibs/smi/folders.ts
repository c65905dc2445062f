import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileError, readUserText } from '../../host/files.ts';

export const MAX_MIB_BYTES = 16 * 1024 * 1024;

/** A folder such as Downloads holds much else, and these are never MIB text. */
const NOT_TEXT =
  /^\.|\.(zip|gz|tgz|xz|7z|tar|iso|exe|dll|bin|pdf|docx?|xlsx?|png|jpe?g|mp4|pcap(ng)?|db|log|[ct]sv|json)$/i;

/** Finds the files of one folder by the modules that they define, whatever the files are called. */
export class MibFolder {
  readonly #path: string;
  readonly #names: string[];
  #files: Map<string, string[]> | undefined;

  constructor(path: string) {
    this.#path = path;
    try {
      this.#names = readdirSync(path).sort();
    } catch (error) {
      throw fileError(path, error);
    }
  }

  filesDefining(module: string): readonly string[] {
    this.#files ??= this.#scan();
    return this.#files.get(moduleKey(module)) ?? [];
  }

  #scan(): Map<string, string[]> {
    const files = new Map<string, string[]>();
    for (const name of this.#names.filter((each) => !NOT_TEXT.test(each))) {
      const file = join(this.#path, name);
      for (const key of new Set(moduleNamesIn(file).map(moduleKey))) files.set(key, [...(files.get(key) ?? []), file]);
    }
    return files;
  }
}

/** Importers are loose about letter case, and write `NEMA-SMI` for `NEMA_SMI`. */
export function moduleKey(name: string): string {
  return name.toUpperCase().replaceAll('_', '-');
}

function moduleNamesIn(file: string): string[] {
  const text = textOf(file);
  if (!text.includes('DEFINITIONS')) return [];
  const code = text.replace(/--[^\r\n]*/g, '');
  return Array.from(code.matchAll(/(?<![\w-])([\w-]+)\s+DEFINITIONS\b[\sA-Z]{0,40}::=/g), (match) => match[1]);
}

/** A neighbour that cannot be read is no fault of the file being loaded. If it was needed, that is reported. */
function textOf(file: string): string {
  try {
    const stats = statSync(file);
    return stats.isFile() && stats.size <= MAX_MIB_BYTES ? readUserText(file).text : '';
  } catch {
    return '';
  }
}
