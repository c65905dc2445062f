import { shapeCheck } from '../checks.ts';
import { Compiler } from '../coder.ts';
import type { Type } from '../model.ts';
import { resolvePending } from '../open.ts';
import { DEFAULT_LIMITS, descend, CodingState } from '../coding-state.ts';
import { definesName, TextReader, type TextCoder, type TextCoderOf, type TextWriter } from '../text/context.ts';
import { Cursor, failAt, placed } from '../text/cursor.ts';
import { textCoder } from '../text/rule.ts';
import type { Value } from '../values.ts';
import { classNamed, classOf } from './classes.ts';
import { settingsOf } from './objects.ts';
import { here, parseReference } from './parse-type.ts';
import { Names, valueIn, type Definition, type Resolver, type Scope } from './scope.ts';
import type { Module, Reference, TypeSyntax } from './syntax.ts';
import { buildType, definedType } from './types.ts';

const MAX_CHAIN = 100;

/** Here every level counts, not only those that recur. */
const VALUE_LIMITS = { ...DEFAULT_LIMITS, depth: 4 * DEFAULT_LIMITS.depth };

/** Works out the definitions of a set of modules, each when it is first needed. After an error, make another. */
export class ModuleResolver implements Resolver {
  readonly names: Names;
  readonly objectType: Resolver['objectType'];
  private readonly types = new Map<Definition, Type>();
  private readonly values = new Map<Definition, Value>();
  private readonly working: { cache: object; definition: Definition }[] = [];
  private readonly queue: (() => void)[] = [];
  private readonly lastQueue: (() => void)[] = [];
  private readonly valueCoders = new Compiler<TextWriter, TextReader>(referringCoder);

  constructor(modules: ReadonlyMap<string, Module>, useful: Module, objectType: Resolver['objectType']) {
    this.objectType = objectType;
    this.names = new Names(modules, useful, this);
  }

  typeOf(definition: Definition): Type {
    return this.once(this.types, definition, () => definedType(definition));
  }

  build(syntax: TypeSyntax, scope: Scope): Type {
    return buildType(syntax, scope);
  }

  typeNamed(name: string, module: Module): Type | undefined {
    const definition = /^[A-Z]/.test(name) ? this.plainDefinition(name, module) : undefined;
    if (!definition || classOf(definition) || holdsObjects(definition)) return undefined;
    return this.settled(this.typeOf(definition));
  }

  valueNamed(name: string, module: Module): Value | undefined {
    const definition = /^[a-z]/.test(name) ? this.plainDefinition(name, module) : undefined;
    return definition && !holdsObjects(definition) ? this.settled(this.valueOf(definition)) : undefined;
  }

  readValue(cursor: Cursor, type: Type, scope: Scope): Value {
    const span = { ...here(cursor), end: cursor.end };
    const reader = new TextReader(span, new CodingState(VALUE_LIMITS), (from) => this.readReference(from, scope));
    const value = placed(span, () => this.valueCoders.coderOf(type).read(reader));
    resolvePending(reader.coding);
    cursor.moveTo(reader.taken);
    return value;
  }

  later(work: () => void): void {
    this.queue.push(work);
  }

  last(work: () => void): void {
    this.lastQueue.push(work);
  }

  once<T>(cache: Map<Definition, T>, definition: Definition, work: () => T): T {
    if (cache.has(definition)) return cache.get(definition) as T;
    const { name = 'this', body } = definition;
    if (this.working.some((entry) => entry.cache === cache && entry.definition === definition)) {
      failAt(body, `${name} is defined in terms of itself`);
    }
    if (this.working.push({ cache, definition }) > MAX_CHAIN) {
      failAt(body, `definitions refer on to one another more than ${MAX_CHAIN} times`, 'limit');
    }
    const result = work();
    this.working.pop();
    cache.set(definition, result);
    return result;
  }

  /** Does the work that was put off, unless a definition that it may need is still being worked out. */
  private settled<T>(result: T): T {
    if (this.working.length > 0) return result;
    // Depth first, so that parameters that expand without end soon meet their limit.
    const stack: (() => void)[] = [];
    do {
      stack.pop()?.();
      for (const work of this.queue.splice(0).reverse()) stack.push(work);
    } while (stack.length > 0);
    for (const work of this.lastQueue.splice(0)) work();
    return result;
  }

  private plainDefinition(name: string, module: Module): Definition | undefined {
    const assignment = module.assignments.get(name);
    if (assignment ? assignment.parameters.length > 0 : !module.imports.has(name)) return undefined;
    const reference: Reference = { kind: 'reference', name, at: assignment?.at ?? module.at, fields: [] };
    return this.names.find(reference, this.names.scopeOf(module));
  }

  private valueOf(definition: Definition): Value {
    const { governor, body, scope } = definition;
    return this.once(this.values, definition, () =>
      governor
        ? valueIn(body, buildType(governor.syntax, governor.scope), scope)
        : failAt(body, 'this value has no type'),
    );
  }

  /** `name`, `Module.name`, `name {actual}` or `object.&field`, if that comes next. */
  private readReference(cursor: Cursor, scope: Scope): Value | undefined {
    const qualified = cursor.sees('word') && cursor.second.text === '.';
    if (!qualified && (!cursor.sees('identifier') || cursor.second.text === ':')) return undefined;
    const reference = parseReference(cursor);
    const [setting] = settingsOf(reference, scope).settings;
    return setting ? this.valueOf(setting) : failAt(reference.at, `${reference.name} does not set that field`);
  }
}

function holdsObjects({ governor }: Definition): boolean {
  return governor !== undefined && classNamed(governor.syntax, governor.scope) !== undefined;
}

/** Value notation that may use references, and that looks at no more of a type than the value reaches. */
function referringCoder(type: Type, coderOf: TextCoderOf): TextCoder {
  const deferred: TextCoderOf = (inner) => ({
    write: (writer, value) => coderOf(inner).write(writer, value),
    read(reader) {
      descend(reader);
      const value = coderOf(inner).read(reader);
      reader.coding.depth--;
      return value;
    },
  });
  const { write, read } = textCoder(type, deferred, 'asn1');
  return {
    write,
    read(reader) {
      const value = definesName(type, reader.token.text) ? undefined : reader.references?.(reader);
      return value === undefined ? read(reader) : shapeCheck(type)(value);
    },
  };
}
