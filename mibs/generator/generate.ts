import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../../codec/errors.ts';
import { pack } from '../catalog/packed.ts';
import { MibLoader } from '../smi/loader.ts';
import { describeProblem, type MibModule } from '../smi/model.ts';
import { typedModule } from './typed-module.ts';

/**
 * Compiles each `.mib` file of a folder to TypeScript, and all of them to the catalog's table. Returns the faults,
 * warnings included. Whatever could be read is written all the same.
 */
export function generate(sourceFolder: string, targetFolder: string): string[] {
  const loader = new MibLoader();
  const faults: string[] = [];
  const all: MibModule[] = [];
  const files = readdirSync(sourceFolder).filter((name) => name.endsWith('.mib'));
  mkdirSync(targetFolder, { recursive: true });
  for (const file of files.sort()) {
    try {
      const { modules, problems } = loader.load(join(sourceFolder, file));
      const definitions = modules.flatMap((module) => module.definitions);
      const target = join(targetFolder, `${basename(file, '.mib').toLowerCase()}.ts`);
      writeIfChanged(target, typedModule(definitions, '../model.ts'));
      faults.push(...problems.map(describeProblem));
      all.push(...modules);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(error.message);
    }
  }
  writeCatalog(all, targetFolder);
  return faults;
}

function writeCatalog(modules: readonly MibModule[], folder: string): void {
  const definitions = modules.flatMap((module) => module.definitions);
  const types = modules.flatMap((module) => [...module.types]);
  const descriptions = definitions.map(({ module, name, description }) => [`${module}::${name}`, description]);
  const { names, details } = pack(definitions);
  writeStrings(join(folder, 'catalog.ts'), { NAMES: names, DETAILS: details });
  writeStrings(join(folder, 'conventions.ts'), { CONVENTIONS: JSON.stringify(types) });
  writeStrings(join(folder, 'descriptions.ts'), { DESCRIPTIONS: JSON.stringify(descriptions) });
}

function writeStrings(file: string, strings: Readonly<Record<string, string>>): void {
  const consts = Object.entries(strings).map(
    ([name, text]) => `export const ${name}: string = ${JSON.stringify(text)};`,
  );
  writeIfChanged(file, ['// Generated from mibs/modules. Do not edit.', ...consts, ''].join('\n'));
}

/** A watcher or a running test never sees half a file, and is not disturbed by one that is the same. */
function writeIfChanged(file: string, text: string): void {
  if (existsSync(file) && readFileSync(file, 'utf8') === text) return;
  const temporary = `${file}.${process.pid}.tmp`;
  writeFileSync(temporary, text);
  renameSync(temporary, file);
}
