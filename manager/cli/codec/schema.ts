import { readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import {
  compileSchema,
  type Schema,
  type SchemaOptions,
  type SchemaSource,
} from '../../../codec/asn1/notation/schema.ts';
import { InputError } from '../../../codec/errors.ts';
import { fileError, readUserText } from '../../../host/files.ts';

export const SCHEMA_HELP =
  'an ASN.1 or ECN file, or a folder of them; may be repeated. Imports are also looked for beside it';

/** Compiles these files and folders, with any neighbouring files that they import from. */
export function loadSchema(paths: readonly string[], options?: SchemaOptions): Schema {
  const files = paths.flatMap((path) => (isFolder(path) ? requiredFilesIn(path) : [path]));
  const sources = [...new Map(files.map((file) => [resolve(file), file])).values()].map(sourceOf);
  let neighbours: SchemaSource[] | undefined;
  for (;;) {
    const schema = compileSchema(sources, options);
    if (schema.missingModules.length === 0) return schema;
    neighbours ??= neighboursOf(files);
    const found = new Set(
      schema.missingModules.flatMap((name) => neighbours?.find((source) => defines(source, name)) ?? []),
    );
    if (found.size === 0) return schema;
    sources.push(...found);
    neighbours = neighbours.filter((source) => !found.has(source));
  }
}

function sourceOf(file: string): SchemaSource {
  return { file, text: readUserText(file).text };
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch (error) {
    throw fileError(path, error);
  }
}

function filesIn(folder: string): string[] {
  return readdirSync(folder)
    .filter((name) => /\.(asn1?|edm|elm)$/i.test(name))
    .sort()
    .map((name) => join(folder, name));
}

function requiredFilesIn(folder: string): string[] {
  const files = filesIn(folder);
  if (files.length === 0) throw new InputError('bad-file', 'the folder has no .asn or .asn1 files', { file: folder });
  return files;
}

/** What cannot be read is passed over: the user did not ask for it. */
function neighboursOf(files: readonly string[]): SchemaSource[] {
  const given = new Set(files.map((file) => resolve(file)));
  return [...new Set(files.map((file) => dirname(file)))]
    .flatMap((folder) => orNone(() => filesIn(folder)))
    .flatMap((file) => (given.has(resolve(file)) ? [] : orNone(() => [sourceOf(file)])));
}

function orNone<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch {
    return [];
  }
}

function defines({ text }: SchemaSource, module: string): boolean {
  const uncommented = text.replace(/--.*/g, '');
  return new RegExp(`(?<![\\w-])${module}\\s*(?:\\{[^}]*\\}\\s*)?DEFINITIONS\\b`).test(uncommented);
}
