import { InputError } from '../../errors.ts';
import { listNames } from '../describe.ts';
import type { EcnModules, Type, Typed } from '../model.ts';
import { Cursor, failAt, wholeOf, type Span } from '../text/cursor.ts';
import { skipAssignment } from '../text/rule.ts';
import type { Value } from '../values.ts';
import { USEFUL_CLASSES } from './keywords.ts';
import { parseModules } from './parse-module.ts';
import { ModuleResolver } from './resolver.ts';
import { valueIn } from './scope.ts';
import type { Module } from './syntax.ts';

export interface SchemaSource {
  readonly text: string;
  /** For messages. */
  readonly file?: string;
}

export interface SchemaOptions {
  /** For messages, when the source is one string. */
  readonly file?: string;
  /** The type of a MIB object, for members written as NTCIP writes them: `essAirTemperature.x OPTIONAL`. */
  readonly objectType?: (name: string) => Type | undefined;
}

/**
 * Parsed ASN.1 modules. A type is resolved and checked when it is asked for, so a fault or a missing import that it
 * does not reach does no harm. Write a name as `Module.Name` where several modules define it.
 */
export interface Schema {
  /** `V` is for a declaration that `ntcip codec types` wrote; nothing checks it. */
  type<V = Value>(name: string): Typed<V>;
  value(name: string): Value;
  /** Every type that takes no parameters, by the name that `type` knows it by. */
  types(): Map<string, Type>;
  /** Reads value notation that may refer to the modules' own values. */
  parseValue(type: string | Type, text: string): Value;
  /** The modules that are imported from but were not given. */
  readonly missingModules: readonly string[];
}

const MAX_SCHEMA_LENGTH = 16 * 1024 * 1024;

/** Compiles one or more modules (X.680 to X.683). Errors give file, line and column. */
export function compileSchema(sources: string | readonly SchemaSource[], options: SchemaOptions = {}): Schema {
  const { file, objectType = () => undefined } = options;
  const spans: Span[] = [];
  const modules = parseAll(typeof sources === 'string' ? [{ text: sources, file }] : sources, spans);
  const ecn: EcnModules = {
    spans,
    homesOf: (name) => [...modules.values()].flatMap((module) => (module.assignments.has(name) ? [module.name] : [])),
    type: (module, name) => type(`${module}.${name}`),
  };
  if (spans.length > 0) for (const [name, module] of modules) modules.set(name, { ...module, ecn });
  const [useful] = parseModules({ text: USEFUL_CLASSES, code: 'bad-schema' });
  let resolver = new ModuleResolver(modules, useful, objectType);

  function resolving<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      resolver = new ModuleResolver(modules, useful, objectType);
      throw error;
    }
  }

  function find<T>(name: string, sort: 'type' | 'value', get: (name: string, module: Module) => T | undefined): T {
    const [module, local] = homeOf(name, sort, modules);
    const found = resolving(() => get(local, module));
    if (found === undefined) throw new InputError('unknown-name', `${name} is not a ${sort}, or needs parameters`);
    return found;
  }

  const type = (name: string): Type => find(name, 'type', (local, module) => resolver.typeNamed(local, module));
  const imported = [...modules.values()].flatMap(({ imports }) => [...imports.values()].flat());
  return {
    type,
    value: (name) => find(name, 'value', (local, module) => resolver.valueNamed(local, module)),
    types: () => resolving(() => allTypes(resolver, [...modules.values()])),
    parseValue(of, text) {
      const module = typeof of === 'string' ? homeOf(of, 'type', modules)[0] : [...modules.values()][0];
      const target = typeof of === 'string' ? type(of) : of;
      const whole = wholeOf({ text, code: 'bad-encoding' });
      const span = { ...whole, start: skipAssignment(new Cursor(whole)).taken };
      return resolving(() => valueIn(span, target, resolver.names.scopeOf(module)));
    },
    missingModules: [...new Set(imported)].filter((name) => !modules.has(name)),
  };
}

function parseAll(sources: readonly SchemaSource[], ecn: Span[]): Map<string, Module> {
  const modules = new Map<string, Module>();
  for (const { text, file } of sources) {
    if (text.length > MAX_SCHEMA_LENGTH) {
      throw new InputError('limit', `a schema is longer than the limit of ${MAX_SCHEMA_LENGTH} characters`, { file });
    }
    for (const module of parseModules({ text, file, code: 'bad-schema' }, ecn)) {
      if (modules.has(module.name)) {
        failAt(
          module.at,
          module.name ? `the module ${module.name} is given twice` : 'only one file may lack a module header',
        );
      }
      modules.set(module.name, module);
    }
  }
  return modules;
}

function homeOf(name: string, sort: 'type' | 'value', modules: ReadonlyMap<string, Module>): [Module, string] {
  const dot = name.indexOf('.');
  const local = name.slice(dot + 1);
  const candidates = [...modules.values()].filter((module) => dot < 0 || module.name === name.slice(0, dot));
  const homes = candidates.filter(({ assignments }) => assignments.has(local));
  if (homes.length === 1) return [homes[0], local];
  if (homes.length > 1) {
    throw new InputError(
      'unknown-name',
      `${name} is ambiguous: write ${homes.map((home) => `${home.name}.${name}`).join(' or ')}`,
    );
  }
  const initial = sort === 'type' ? /^[A-Z]/ : /^[a-z]/;
  const known = [...modules.values()]
    .flatMap(({ assignments }) => [...assignments.keys()])
    .filter((other) => initial.test(other));
  const alike = known.filter((other) => other.toLowerCase().includes(local.toLowerCase()));
  const hint = alike.length > 0 ? `did you mean ${listNames(alike)}?` : `it has ${listNames(known) || 'none'}`;
  throw new InputError('unknown-name', `the schema has no ${sort} ${name}; ${hint}`);
}

function allTypes(resolver: ModuleResolver, modules: readonly Module[]): Map<string, Type> {
  const types = new Map<string, Type>();
  for (const module of modules) {
    for (const name of module.assignments.keys()) {
      const type = resolver.typeNamed(name, module);
      const shared = modules.some((other) => other !== module && other.assignments.has(name));
      if (type) types.set(shared ? `${module.name}.${name}` : name, type);
    }
  }
  return types;
}
