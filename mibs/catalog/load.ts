import { InputError } from '../../codec/errors.ts';
import type { MibProblem } from '../smi/model.ts';
import { Catalog } from './catalog.ts';

export interface CatalogOptions {
  /** Where to look for imported modules, besides each file's own folder. */
  readonly folders?: readonly string[];
  /** Told of whatever was repaired or left out. */
  readonly onProblem?: (problem: MibProblem) => void;
}

/** The built-in modules with a user's files laid over them, the last on top. With no files, no loader is loaded. */
export async function loadCatalog(files: readonly string[] = [], options: CatalogOptions = {}): Promise<Catalog> {
  if (files.length === 0) return Catalog.builtIn;
  const { loaderFor } = await import('./user-files.ts');
  const loader = loaderFor(files, options.folders);
  const modules = files.flatMap((file) => {
    const { modules, problems } = loader.load(file);
    const fault = problems.find(({ severity }) => severity === 'error');
    if (fault && modules.every(({ definitions }) => definitions.length === 0)) {
      throw new InputError('bad-mib', fault.reason, { file, line: fault.line });
    }
    for (const problem of problems) options.onProblem?.(problem);
    return modules;
  });
  return new Catalog(modules);
}
