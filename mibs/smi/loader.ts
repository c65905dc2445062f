import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../codec/errors.ts';
import { fileError, readUserText } from '../../host/files.ts';
import { baseModuleText } from './base.ts';
import { MAX_MIB_BYTES, MibFolder, moduleKey } from './folders.ts';
import type { LoadedMib, MibProblem, Report } from './model.ts';
import { readModules } from './read-modules.ts';
import { resolveModule } from './resolve-module.ts';
import { type KnownNames, Scope, type Surroundings } from './scope.ts';

export interface LoaderOptions {
  /** Where to look for imported modules, before the importing file's own folder. */
  readonly folders?: readonly string[];
  /** Files that are loaded together. Their modules come before those of any folder. */
  readonly files?: readonly string[];
  readonly known?: KnownNames;
}

const MAX_PROBLEMS = 10_000;

interface Source {
  readonly scopes: readonly Scope[];
  readonly problems: MibProblem[];
  loaded?: LoadedMib;
}

/** Loads SMIv1 and SMIv2 files, each once. */
export class MibLoader {
  readonly #surroundings: Surroundings;
  readonly #files: readonly string[];
  readonly #searchPath: readonly MibFolder[];
  readonly #folders = new Map<string, MibFolder>();
  readonly #sources = new Map<string, Source>();

  constructor({ folders = [], files = [], known }: LoaderOptions = {}) {
    this.#files = files;
    this.#searchPath = folders.map((path) => this.#folder(path));
    const base = (): Scope => this.#read('', baseModuleText).scopes[0];
    this.#surroundings = {
      get base() {
        return base();
      },
      known,
      findModule: (name, importer, line) => this.#findModule(name, importer, line),
    };
  }

  /** Throws if the file cannot be read or holds no module. Lesser faults are among the problems of the result. */
  load(file: string): LoadedMib {
    const source = this.#read(file);
    if (source.scopes.length === 0) {
      throw new InputError('bad-mib', 'this is not a MIB: it has no line "NAME DEFINITIONS ::= BEGIN"', { file });
    }
    return (source.loaded ??= this.#resolve(source));
  }

  /** A doubt that arises in an imported file may touch this one's OIDs, so it is passed on as a warning. */
  #resolve(source: Source): LoadedMib {
    const before = new Map(Array.from(this.#sources.values(), (each) => [each, each.problems.length]));
    const modules = source.scopes.map(resolveModule);
    const together = new Set(this.#files.map((file) => resolve(file)));
    const inherited = [...this.#sources]
      .filter(([path, each]) => each !== source && !together.has(path))
      .flatMap(([, each]) => each.problems.slice(before.get(each) ?? 0))
      .map((problem): MibProblem => ({ ...problem, severity: 'warning' }));
    return { modules, problems: [...source.problems.toSorted((a, b) => a.line - b.line), ...inherited] };
  }

  #read(file: string, text = () => readUserText(file, { maxBytes: MAX_MIB_BYTES }).text): Source {
    const key = file && resolve(file);
    const source = this.#sources.get(key) ?? this.#parse(file, text());
    this.#sources.set(key, source);
    return source;
  }

  #parse(file: string, text: string): Source {
    const problems: MibProblem[] = [];
    const report: Report = (severity, line, reason) => {
      if (problems.length < MAX_PROBLEMS) problems.push({ severity, reason, file, line });
      else problems[MAX_PROBLEMS] ??= { severity: 'error', reason: 'there are more faults than are shown', file, line };
    };
    try {
      const modules = readModules(text, report);
      return { scopes: modules.map((module) => new Scope(module, file, report, this.#surroundings)), problems };
    } catch (error) {
      throw fileError(file, error);
    }
  }

  #findModule(name: string, importer: Scope, line: number): Scope | undefined {
    const within = (file: string): Scope | undefined =>
      this.#read(file).scopes.find(({ module }) => moduleKey(module.name) === moduleKey(name));
    for (const file of [importer.file, ...this.#files]) {
      const scope = within(file);
      if (scope) return scope;
    }
    for (const folder of [...this.#searchPath, ...this.#homeOf(importer.file)]) {
      const [first, second] = folder.filesDefining(name);
      if (second) importer.warnOnce(line, `${name} is in both ${first} and ${second}; the first is used`);
      if (first) return within(first);
    }
    return undefined;
  }

  /** A pipe has no folder worth searching. */
  #homeOf(file: string): MibFolder[] {
    return statSync(file, { throwIfNoEntry: false })?.isFile() ? [this.#folder(dirname(file))] : [];
  }

  #folder(path: string): MibFolder {
    const folder = this.#folders.get(resolve(path)) ?? new MibFolder(path);
    this.#folders.set(resolve(path), folder);
    return folder;
  }
}
