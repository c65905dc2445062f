import { InputError } from '../../codec/errors.ts';
import type { Oid, Syntax } from '../model.ts';
import { countUpTo } from '../oid.ts';
import { COMMON_MODULES, LANGUAGE_MODULES } from './base.ts';
import type { MibDefinition, Report } from './model.ts';
import type { Assignment, WrittenModule } from './notation.ts';

/** The NTCIP names that the kit knows, which stand in for a standard's module that is not at hand. */
export interface KnownNames {
  definition(name: string): MibDefinition | undefined;
  type(name: string): Syntax | undefined;
}

/** What a name turned out to be: an assignment in a module, or something already known. */
export type Meaning =
  | { readonly scope: Scope; readonly assignment: Assignment }
  | { readonly scope?: undefined; readonly oid?: Oid; readonly syntax?: Syntax; readonly definition?: MibDefinition };

export interface Surroundings {
  readonly base: Scope;
  readonly known: KnownNames | undefined;
  findModule(name: string, importer: Scope, line: number): Scope | undefined;
}

const NTCIP_MODULES = /^(NTCIP|NEMA[-_]|TMIB|GLOBAL$|DMS-MIB|ESS-MIB)/i;

/** The names that one module can see. Each module has its own, which keeps editions apart. */
export class Scope {
  readonly module: WrittenModule;
  readonly file: string;
  readonly report: Report;
  readonly #surroundings: Surroundings;
  readonly #own = new Map<string, Assignment[]>();
  /** Types that have the name of an object, as only their capital letter should have kept apart. */
  readonly #namesakes = new Map<string, Assignment>();
  readonly #foreign = new Map<string, Meaning | undefined>();
  readonly #warned = new Set<string>();
  #imported: readonly Scope[] | undefined;
  #lowerCased: Map<string, string[]> | undefined;

  constructor(module: WrittenModule, file: string, report: Report, surroundings: Surroundings) {
    this.module = module;
    this.file = file;
    this.report = report;
    this.#surroundings = surroundings;
    const objects = new Set(module.assignments.flatMap(({ name, arcs }) => (arcs ? [name] : [])));
    for (const assignment of module.assignments) {
      if (assignment.macro === 'type' && objects.has(assignment.name)) {
        report('warning', assignment.line, `${assignment.name} is the name of both a type and an object`);
        this.#namesakes.set(assignment.name, assignment);
        continue;
      }
      const same = this.#own.get(assignment.name);
      if (!same) this.#own.set(assignment.name, [assignment]);
      else {
        report('warning', assignment.line, `${assignment.name} is also defined at line ${same[0].line}`);
        same.push(assignment);
      }
    }
  }

  /** Throws an `InputError` that says why, if the name has no meaning here. */
  find(name: string, line: number): Meaning {
    const meaning = this.#findOwn(name, line) ?? this.#findForeign(name, line);
    if (meaning) return meaning;
    const from = this.module.imports.get(name);
    if (!from) throw new InputError('bad-mib', `${name} is neither defined nor imported`);
    const found = LANGUAGE_MODULES.test(from.module) || this.#surroundings.findModule(from.module, this, from.line);
    const fault = found ? 'does not define it' : 'was not found';
    throw new InputError('bad-mib', `${name} comes from ${from.module}, which ${fault}`);
  }

  /** As `find`, where a type is due. */
  findType(name: string, line: number): Meaning {
    const meaning = this.find(name, line);
    const namesake = meaning.scope && meaning.scope.#namesakes.get(meaning.assignment.name);
    return meaning.scope && namesake ? { scope: meaning.scope, assignment: namesake } : meaning;
  }

  /** Warns of something that would otherwise be said at every use. */
  warnOnce(line: number, reason: string): void {
    if (!this.#warned.has(reason)) this.report('warning', line, reason);
    this.#warned.add(reason);
  }

  /** Where a name is defined twice, a use means the nearest one above it. */
  #findOwn(name: string, line = Infinity): Meaning | undefined {
    const same = this.#own.get(name);
    return same && { scope: this, assignment: same[Math.max(0, countUpTo(same, [line], (each) => [each.line]) - 1)] };
  }

  #findForeign(name: string, line: number): Meaning | undefined {
    if (!this.#foreign.has(name)) {
      // Set first, so that modules which import a name from each other come to an end.
      this.#foreign.set(name, undefined);
      const [module, member] = name.split('.') as [string, string?];
      const from = member ? { module, line } : this.module.imports.get(name);
      const meaning = from ? this.#import(member ?? name, from.module, from.line) : this.#guess(name, line);
      this.#foreign.set(name, meaning);
    }
    return this.#foreign.get(name);
  }

  #import(name: string, from: string, line: number): Meaning | undefined {
    const { base } = this.#surroundings;
    if (LANGUAGE_MODULES.test(from)) return base.#findOwn(name);
    const source = this.#surroundings.findModule(from, this, line);
    if (source) {
      const meaning = source.#findOwn(name) ?? (source.module.imports.has(name) && source.#findForeign(name, line));
      if (meaning) return meaning;
    }
    if (COMMON_MODULES.test(from)) return base.#findOwn(name) ?? this.#findKnown(name);
    const standIn = NTCIP_MODULES.test(from) ? (this.#findKnown(name) ?? base.#findOwn(name)) : undefined;
    if (standIn && source) this.warnOnce(line, `${from} does not define ${name}; the built-in definition is used`);
    else if (standIn) this.warnOnce(line, `${from} was not found; the built-in NTCIP definitions are used`);
    return standIn;
  }

  /** A name that the author forgot to import, or spelt in another letter case. */
  #guess(name: string, line: number): Meaning | undefined {
    const { base } = this.#surroundings;
    if (/^(iso|ccitt|itu-t|joint-iso-(ccitt|itu-t))$/.test(name)) return base.#findOwn(name);
    const offers = this.#importedScopes().flatMap((source) => source.#findOwn(name) ?? []);
    if (offers.length > 1) return undefined;
    const meaning = offers.at(0) ?? base.#findOwn(name) ?? this.#findKnown(name);
    if (!meaning) return this.#findOtherCase(name, line);
    const origin = meaning.scope && meaning.scope !== base ? meaning.scope.module.name : 'the standard';
    this.warnOnce(line, `${name} is not imported; it is taken from ${origin}`);
    return meaning;
  }

  #findOtherCase(name: string, line: number): Meaning | undefined {
    const isType = /^[A-Z]/.test(name);
    const scopes: Scope[] = isType ? [this, this.#surroundings.base] : [this];
    for (const scope of scopes) {
      const [only, second] = scope.#spellings().get(name.toLowerCase()) ?? [];
      if (!only || second) continue;
      this.warnOnce(line, `${name} is not defined; it is read as ${only}`);
      return scope.#findOwn(only);
    }
    return undefined;
  }

  #importedScopes(): readonly Scope[] {
    this.#imported ??= [...new Map([...this.module.imports.values()].map(({ module, line }) => [module, line]))]
      .filter(([module]) => !LANGUAGE_MODULES.test(module))
      .flatMap(([module, line]) => this.#surroundings.findModule(module, this, line) ?? []);
    return this.#imported;
  }

  /** The names of all but rows' types, which differ from their rows' names only by a capital. */
  #spellings(): ReadonlyMap<string, string[]> {
    if (this.#lowerCased) return this.#lowerCased;
    const spellings = (this.#lowerCased = new Map<string, string[]>());
    for (const [name, [{ syntax }]] of this.#own) {
      const key = name.toLowerCase();
      if (syntax?.name !== 'SEQUENCE') spellings.set(key, [...(spellings.get(key) ?? []), name]);
    }
    return spellings;
  }

  #findKnown(name: string): Meaning | undefined {
    const { known } = this.#surroundings;
    const definition = known?.definition(name);
    const syntax = definition ? definition.object?.syntax : known?.type(name);
    return definition || syntax ? { oid: definition?.oid, syntax, definition } : undefined;
  }
}
