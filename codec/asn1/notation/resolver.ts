import { shapeCheck } from '../checks.ts';
import { Compiler } from '../coder.ts';
import type { OpenType, Type } from '../model.ts';
import { resolvePending } from '../open.ts';
import { DEFAULT_LIMITS, descend, CodingState } from '../coding-state.ts';
import { builtinName, tagKey } from '../tags.ts';
import { definesName, TextReader, type TextCoder, type TextCoderOf, type TextWriter } from '../text/context.ts';
import { Cursor, failAt, placed, type Span } from '../text/cursor.ts';
import { textCoder } from '../text/rule.ts';
import type { Value } from '../values.ts';
import { classNamed, classOf } from './classes.ts';
import { SIMPLE_TYPES, VALUE_WORDS } from './keywords.ts';
import { settingsOf } from './objects.ts';
import { here, parseReference, parseType } from './parse-type.ts';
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
  private readonly defaults = new Map<Definition, { value: Value; stray: boolean }>();
  private readonly carriedTypes = new Map<string, Type>();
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

  typeForAny(name: string, module: Module): Type | undefined {
    return SIMPLE_TYPES.get(name) ?? this.typeNamed(name, module) ?? this.carriedTypes.get(name);
  }

  readValue(cursor: Cursor, type: Type, scope: Scope, coding = new CodingState(VALUE_LIMITS)): Value {
    const span = { ...here(cursor), end: cursor.end };
    const reader = new TextReader(span, coding, (from, open) =>
      open ? this.readOpen(from, open, scope, coding) : this.readReference(from, scope, coding)?.value,
    );
    const value = placed(span, () => this.valueCoders.coderOf(type).read(reader));
    resolvePending(coding);
    cursor.moveTo(reader.taken);
    return value;
  }

  readDefault(span: Span, type: Type, scope: Scope): { value: Value; stray: boolean } {
    const [cursor, coding] = [new Cursor(span), new CodingState(VALUE_LIMITS)];
    const broken = (coding.broken = new Map());
    const value = this.readValue(cursor, type, scope, coding);
    cursor.expectEnd();
    return { value, stray: broken.size > 0 };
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
    return this.once(this.values, definition, () => valueIn(definition.body, governorOf(definition), definition.scope));
  }

  /** `name`, `Module.name`, `name {actual}` or `object.&field`, if that comes next. */
  private readReference(
    cursor: Cursor,
    scope: Scope,
    coding: CodingState,
  ): { value: Value; setting: Definition } | undefined {
    const qualified = cursor.sees('word') && cursor.second.text === '.';
    if (!qualified && (!cursor.sees('identifier') || cursor.second.text === ':')) return undefined;
    const reference = parseReference(cursor);
    const [setting] = settingsOf(reference, scope).settings;
    if (!setting) failAt(reference.at, `${reference.name} does not set that field`);
    if (!coding.broken) return { setting, value: this.valueOf(setting) };
    // A DEFAULT may refer to a value that is as stray as itself.
    const { value, stray } = this.once(this.defaults, setting, () =>
      this.readDefault(setting.body, governorOf(setting), setting.scope),
    );
    if (stray) coding.broken.set(undefined, []);
    return { setting, value };
  }

  /** A value for an open type that says its own type: a reference, or as X.208 27.5 has it, `Type value`. */
  private readOpen(cursor: Cursor, open: OpenType, scope: Scope, coding: CodingState): Value | undefined {
    const { start, text } = cursor.token;
    const referred = this.readReference(cursor, scope, coding);
    if (referred) {
      const type = governorOf(referred.setting);
      return type.kind === 'open' ? referred.value : { [this.nameIn(open, type)]: referred.value };
    }
    const inModule = cursor.source.code === 'bad-schema';
    const bareNull = text === 'NULL' && [',', '}', ''].includes(cursor.second.text);
    // X.411 has `DEFAULT NULL : NULL` for a type from a table, whatever the table holds.
    const stray = coding.broken !== undefined && open.relation !== undefined && text === 'NULL';
    if (stray) coding.broken?.set(undefined, []);
    if (!(inModule || bareNull) || !cursor.sees('word') || (open.rows.length > 0 && !stray)) return undefined;
    if (text !== 'NULL' && VALUE_WORDS.includes(text)) return undefined;
    const definition = this.plainDefinition(text, scope.module);
    // The braces of a value would be taken for the parameters of a reference.
    const type = definition ? (cursor.next(), this.typeOf(definition)) : buildType(parseType(cursor), scope);
    if (cursor.at('(')) return void cursor.moveTo(start);
    cursor.accept(':');
    return { [this.nameIn(open, type)]: bareNull ? null : this.readValue(cursor, type, scope, coding) };
  }

  /** The name by which the open type will find this type again, though its own module may not know it. */
  private nameIn({ rows, lookUp }: OpenType, type: Type): string {
    const stem = type.name ?? builtinName(type);
    if (rows.length > 0 || !lookUp) return stem;
    for (let count = 1; ; count++) {
      const name = count === 1 ? stem : `${stem.replaceAll(' ', '-')}-${count}`;
      const known = lookUp(name);
      if (!known) this.carriedTypes.set(name, type);
      if (!known || isAlike(known, type)) return name;
    }
  }
}

function governorOf({ governor, body }: Definition): Type {
  return governor ? buildType(governor.syntax, governor.scope) : failAt(body, 'this value has no type');
}

/** Whether a value of one is a value of the other, with the same tags. Only `b` may have constraints of its own. */
function isAlike(a: Type, b: Type): boolean {
  const [ofA, ofB] = [a, b].map((type) => `${builtinName(type)} ${type.tags.map(tagKey).join()}`);
  const parts = ['components', 'alternatives', 'item', 'items', 'contained'];
  return ofA === ofB && parts.every((part) => Reflect.get(a, part) === Reflect.get(b, part));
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
      const open = type.kind === 'open' ? type : undefined;
      const value = definesName(type, reader.token.text) ? undefined : reader.references?.(reader, open);
      return value === undefined ? read(reader) : shapeCheck(type)(value);
    },
  };
}
