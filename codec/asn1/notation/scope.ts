import type { Type } from '../model.ts';
import { Cursor, failAt, type Span } from '../text/cursor.ts';
import type { Value } from '../values.ts';
import type { Assignment, Module, Reference, TypeSyntax } from './syntax.ts';

/** Where names are looked up: a module, and inside a parameterised definition its actual parameters. */
export interface Scope {
  readonly module: Module;
  readonly actuals: ReadonlyMap<string, Definition>;
  /** How many parameterised definitions led here. */
  readonly depth: number;
  readonly resolver: Resolver;
}

/**
 * Text that has yet to be read as a type, value, class, object or set: the right side of an assignment, an actual
 * parameter, or a field of an object.
 */
export interface Definition {
  /** Only an assignment has one. */
  readonly name?: string;
  readonly body: Span;
  readonly scope: Scope;
  readonly governor?: { readonly syntax: TypeSyntax; readonly scope: Scope };
}

/** Types, values and constraints are defined in terms of one another. They meet here. */
export interface Resolver {
  readonly names: Names;
  readonly objectType: (name: string) => Type | undefined;
  typeOf(definition: Definition): Type;
  build(syntax: TypeSyntax, scope: Scope): Type;
  /** A type that the module defines or imports, with all that it refers to checked. */
  typeNamed(name: string, module: Module): Type | undefined;
  /** Reads a value of the type from the cursor, and leaves the cursor after it. */
  readValue(cursor: Cursor, type: Type, scope: Scope): Value;
  /** Reads a DEFAULT, which is `stray` if it breaks the constraints of its type. */
  readDefault(span: Span, type: Type, scope: Scope): { value: Value; stray: boolean };
  /** A built-in type, one of the module, or one that a value has brought into an ANY. */
  typeForAny(name: string, module: Module): Type | undefined;
  /** Puts off work that may need the type that is being built. */
  later(work: () => void): void;
  /** Puts off work until all that `later` has is done. */
  last(work: () => void): void;
  /** Does `work` once for each key, and refuses a definition that needs itself. */
  once<T>(cache: Map<Definition, T>, definition: Definition, work: () => T): T;
}

const MAX_INSTANCE_DEPTH = 50;
const MAX_INSTANCES = 20_000;

export function valueIn(span: Span, type: Type, scope: Scope): Value {
  const cursor = new Cursor(span);
  const value = scope.resolver.readValue(cursor, type, scope);
  cursor.expectEnd();
  return value;
}

/** Finds the definition that a reference means (X.680 14; X.683 9). */
export class Names {
  private readonly modules: ReadonlyMap<string, Module>;
  private readonly useful: Module;
  private readonly resolver: Resolver;
  private readonly scopes = new Map<Module, Scope>();
  private readonly definitions = new Map<string, Definition>();
  private readonly ids = new Map<object, number>();
  private instances = 0;

  constructor(modules: ReadonlyMap<string, Module>, useful: Module, resolver: Resolver) {
    this.modules = modules;
    this.useful = useful;
    this.resolver = resolver;
  }

  scopeOf(module: Module): Scope {
    const scope = this.scopes.get(module) ?? { module, actuals: new Map(), depth: 0, resolver: this.resolver };
    this.scopes.set(module, scope);
    return scope;
  }

  /** Leaves any fields of the reference to the caller. */
  find(reference: Reference, scope: Scope): Definition {
    const { name, at, actuals = [] } = reference;
    const actual = reference.module === undefined ? scope.actuals.get(name) : undefined;
    if (actual) return actual;
    const [module, assignment] = this.locate(reference, scope.module);
    const { parameters } = assignment;
    if (parameters.length !== actuals.length)
      failAt(at, `${name} takes ${parameters.length} parameters, not ${actuals.length}`);
    const given = actuals.map((span) => this.actual(span, scope));
    const key = [assignment, ...given].map((part) => this.idOf(part)).join();
    const definition = this.definitions.get(key) ?? this.define(assignment, this.scopeOf(module), given, at);
    this.definitions.set(key, definition);
    return definition;
  }

  private define(assignment: Assignment, home: Scope, given: readonly Definition[], at: Span): Definition {
    const { name, body, governor, parameters } = assignment;
    const depth = 1 + Math.max(0, ...given.map((actual) => actual.scope.depth));
    if (depth > MAX_INSTANCE_DEPTH || (given.length > 0 && ++this.instances > MAX_INSTANCES)) {
      failAt(at, `the parameters of ${name} expand too far`, 'limit');
    }
    const actuals = new Map<string, Definition>();
    const scope = given.length === 0 ? home : { ...home, actuals, depth };
    parameters.forEach((parameter, i) => {
      const syntax = parameter.governor;
      actuals.set(
        parameter.name,
        syntax && !given[i].governor ? { ...given[i], governor: { syntax, scope } } : given[i],
      );
    });
    return { name, body, scope, governor: governor && { syntax: governor, scope } };
  }

  /** The same text with the same meaning gives the same definition, so that a recursive type closes on itself. */
  private actual(span: Span, scope: Scope): Definition {
    const words: string[] = [];
    for (const cursor = new Cursor(span); !cursor.sees('end');) words.push(cursor.next().text);
    const bare = words.length === 3 && words[0] === '{' && /^[A-Z]/.test(words[1]) ? words.slice(1, 2) : words;
    const passedOn = bare.length === 1 ? scope.actuals.get(bare[0]) : undefined;
    if (passedOn && (bare === words || passedOn.governor)) return passedOn;
    const home = words.some((word) => scope.actuals.has(word)) ? scope : this.scopeOf(scope.module);
    const key = `${this.idOf(home)}:${words.join(' ')}`;
    const definition = this.definitions.get(key) ?? { body: span, scope: home };
    this.definitions.set(key, definition);
    return definition;
  }

  private locate({ name, at, module: qualifier }: Reference, from: Module): [Module, Assignment] {
    const visited = new Set<Module>();
    for (let module = qualifier === undefined ? from : this.module(qualifier, name, at); !visited.has(module);) {
      visited.add(module);
      if (module !== from && module.exports?.has(name) === false) failAt(at, `${module.name} does not export ${name}`);
      const assignment = module.assignments.get(name);
      if (assignment) return [module, assignment];
      const sources = module.imports.get(name) ?? [];
      if (sources.length > 1) failAt(at, `${name} is imported from ${sources.join(' and ')}; write Module.${name}`);
      if (sources.length > 0) module = this.module(sources[0], name, at);
    }
    const useful = this.useful.assignments.get(name);
    if (useful) return [this.useful, useful];
    const last = [...visited].at(-1);
    return failAt(at, last === from ? `${name} is not defined` : `${name} is not defined in ${last?.name}`);
  }

  private module(name: string, wanted: string, at: Span): Module {
    return this.modules.get(name) ?? failAt(at, `${wanted} comes from the module ${name}, which was not given`);
  }

  private idOf(part: object): number {
    const id = this.ids.get(part) ?? this.ids.size;
    this.ids.set(part, id);
    return id;
  }
}
