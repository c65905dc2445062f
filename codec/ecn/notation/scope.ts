import type { EcnModules } from '../../asn1/model.ts';
import { asEcn } from '../../asn1/notation/ecn-modules.ts';
import { Cursor, failAt, type Span } from '../../asn1/text/cursor.ts';
import { parseModule, type Assignment, type EcnModule, type Name } from './modules.ts';
import type { Field, Structure } from './structure.ts';

/** Notation with the scope that gives its names their meaning. */
export interface Text {
  readonly span: Span;
  readonly scope: Scope;
}

/** An encoding object. What its text means depends on the class that it is applied to, so it is read only then. */
export interface EncodingObject extends Text {
  readonly name?: string;
  readonly governor?: Structure;
}

export interface ObjectSet {
  /** By class. */
  readonly objects: ReadonlyMap<string, EncodingObject>;
  /** The built-in set that has the objects of the built-in classes, such as `PER-BASIC-UNALIGNED`. */
  readonly rules?: string;
}

/** A REFERENCE: the path of a field, or a keyword for a container, with the structures that were being encoded. */
export interface Reference {
  readonly at: Span;
  readonly path: readonly string[];
  readonly enclosing: readonly Structure[];
  /** The field is this head-end insertion, which the structure does not list. */
  readonly head?: Structure;
  readonly specification?: Specification;
}

/** Text, or what a replacement supplies (X.692 22.1.3.7). */
export type Actual =
  Text | { readonly structure: Structure } | { readonly set: ObjectSet } | { readonly reference: Reference };

const MAX_DEPTH = 400;
const MAX_STEPS = 200_000;

/** All the ECN modules of a schema. */
export class Specification {
  readonly asn1: EcnModules;
  readonly scopes = new Map<string, Scope>();
  /** The fields that some determinant sets. */
  readonly settable = new Set<Field>();
  private readonly ids = new Map<object, number>();
  private readonly made = new Map<string, unknown>();
  private depth = 0;
  private steps = 0;

  constructor(asn1: EcnModules) {
    this.asn1 = asn1;
    for (const module of asn1.spans.map(asEcn).map(parseModule)) {
      if (this.scopes.has(module.name)) failAt(module.at, `the module ${module.name} is given twice`);
      this.scopes.set(module.name, new Scope(this, module));
    }
  }

  /** Makes one result for each list of keys. The same notation then gives the same object, and recursion closes. */
  once<T>(keys: readonly (object | string | number | undefined)[], make: () => T): T {
    const key = keys.map((part) => (typeof part === 'object' ? `@${this.idOf(part)}` : part)).join();
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as T;
  }

  /** Does work that definitions could repeat without end. */
  step<T>(at: Span, work: () => T): T {
    if (++this.steps > MAX_STEPS) failAt(at, `the specification expands to over ${MAX_STEPS} parts`, 'limit');
    if (this.depth >= MAX_DEPTH) {
      failAt(at, `this is defined in terms of itself, or nests deeper than the limit of ${MAX_DEPTH}`, 'limit');
    }
    this.depth++;
    try {
      return work();
    } finally {
      this.depth--;
    }
  }

  private idOf(part: object): number {
    const id = this.ids.get(part) ?? this.ids.size;
    this.ids.set(part, id);
    return id;
  }
}

/** Where names are looked up: a module, the actual parameters, and the structures of any ENCODE STRUCTURE round it. */
export class Scope {
  readonly specification: Specification;
  readonly module: EcnModule;
  readonly actuals: ReadonlyMap<string, Actual>;
  /** Innermost first. */
  readonly enclosing: readonly Structure[];

  constructor(
    specification: Specification,
    module: EcnModule,
    actuals: ReadonlyMap<string, Actual> = new Map(),
    enclosing: readonly Structure[] = [],
  ) {
    this.specification = specification;
    this.module = module;
    this.actuals = actuals;
    this.enclosing = enclosing;
  }

  within(structure: Structure): Scope {
    const { specification, module, actuals, enclosing } = this;
    const make = (): Scope => new Scope(specification, module, actuals, [structure, ...enclosing]);
    return specification.once(['within', this, structure.fields], make);
  }

  /** Reads the next item with `read`, or else the actual parameter that it names. */
  read<T>(cursor: Cursor, read: (cursor: Cursor, scope: Scope) => T): T {
    const actual = this.actuals.get(cursor.token.text);
    if (!actual || !('span' in actual) || cursor.second.text === ':') return read(cursor, this);
    cursor.next();
    return readAll(actual, (inner, scope) => scope.read(inner, read));
  }

  /** What a replacement supplied for the parameter that comes next, if it did. */
  supplied(cursor: Cursor): Exclude<Actual, Text> | undefined {
    const actual = this.actuals.get(cursor.token.text);
    if (!actual || 'span' in actual) return undefined;
    cursor.next();
    return actual;
  }

  /** The module that a name is defined in or imported from. Annex D leaves imports out, so any one module will do. */
  homeOf({ at, name, module }: Name): string {
    const { scopes, asn1 } = this.specification;
    let home = module ?? this.module.name;
    for (const met = new Set<string>(); !met.has(home);) {
      met.add(home);
      const found = scopes.get(home)?.module;
      if (found?.assignments.has(name)) return home;
      home = found?.imports.get(name) ?? home;
    }
    const types = name.startsWith('#') ? asn1.homesOf(name.slice(1)) : [];
    if (types.includes(home)) return home;
    const homes = [...scopes.values()].flatMap((scope) =>
      scope.module.assignments.has(name) ? scope.module.name : [],
    );
    homes.push(...types);
    if (homes.length > 1) failAt(at, `${name} is in ${homes.join(' and ')}; import it from one`);
    if (homes.length === 1) return homes[0];
    return failAt(at, `${name} is not defined${home === this.module.name ? '' : `; is the module ${home} given?`}`);
  }

  /** The assignment of a name, and the scope of its module. There is none for the class of an ASN.1 type. */
  lookUp(name: Name): [Assignment, Scope] | undefined {
    const home = this.specification.scopes.get(this.homeOf(name));
    const assignment = home?.module.assignments.get(name.name);
    return home && assignment && [assignment, home];
  }

  /** The assignment of a name, with the scope in which its parameters stand for those of the name. */
  instance(name: Name): [Assignment, Scope] {
    const [assignment, home] = this.lookUp(name) ?? failAt(name.at, `${name.name} is not defined in an ECN module`);
    const actuals = name.actuals.map((span) => ({ span, scope: this }));
    const make = (): Scope => home.given(assignment, actuals, name.at);
    return [assignment, this.specification.once(['instance', this, name.at.start], make)];
  }

  given({ name, parameters }: Assignment, actuals: readonly Actual[], at: Span): Scope {
    if (parameters.length !== actuals.length) {
      failAt(at, `${name} takes ${parameters.length} parameters, not ${actuals.length}`);
    }
    if (actuals.length === 0) return this;
    return new Scope(this.specification, this.module, new Map(parameters.map(({ name }, i) => [name, actuals[i]])));
  }
}

export function readAll<T>({ span, scope }: Text, read: (cursor: Cursor, scope: Scope) => T): T {
  return scope.specification.step(span, () => {
    const cursor = new Cursor(span);
    const result = read(cursor, scope);
    cursor.expectEnd();
    return result;
  });
}
