export type { DefinitionKind, LoadedMib, MibDefinition, MibModule, MibProblem } from '../smi/model.ts';
export { Catalog, type Reference } from './catalog.ts';
export { type CatalogOptions, loadCatalog } from './load.ts';
export { loadMib } from './user-files.ts';
