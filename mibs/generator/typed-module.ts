import type { MibObject, MibValue, Syntax } from '../model.ts';
import type { MibDefinition } from '../smi/model.ts';
import { isNumeric } from '../syntax.ts';

/** Words that cannot name a const, and those that the generated file uses itself. */
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof undefined var void while with yield Uint8Array mib Labelled`.split(
    /\s+/,
  ),
);

const LABELLED = `interface Labelled<V extends mib.MibValue, C extends boolean, L extends string> extends mib.MibObject<V, C> {
  readonly syntax: Omit<mib.Syntax, 'labels'> & { readonly labels: Readonly<Record<L, number>> };
}`;

/** V8 is slow to build a literal that runs only once, so one function makes every object. */
const MAKER = `function $object<T>(...args: unknown[]): T;
function $object(name: unknown, module: unknown, oid: unknown, column: unknown, access: unknown, status: unknown, index: unknown, syntax: unknown, role: unknown, units: unknown, notation: unknown, defval: unknown): unknown {
  const made: Record<string, unknown> = { name, module, oid, column, access, status, index, syntax };
  if (role !== undefined) made['role'] = role;
  if (units !== undefined) made['units'] = units;
  if (notation !== undefined) made['notation'] = notation;
  if (defval !== undefined) made['defval'] = defval;
  return made;
}`;

/**
 * TypeScript with a const for each definition: a typed object for a scalar or a column, and an OID for the rest.
 * Nothing in it has a side effect, so a bundler keeps only what is used. `typesFrom` exports `MibObject`.
 */
export function typedModule(definitions: readonly MibDefinition[], typesFrom: string): string {
  const shared = new SharedConsts();
  const taken = new Set(RESERVED);
  const consts = definitions.map(({ name, oid, object }) => {
    const head = `export const ${identifierFor(name, taken)}`;
    return object ? `${head}: ${typeOf(object)} = ${callFor(object, shared)};` : `${head}: mib.Oid = '${oid}';`;
  });
  return [
    '// Generated from a MIB by ntcip-kit. Do not edit.',
    `import type * as mib from ${JSON.stringify(typesFrom)};`,
    ...(definitions.some(({ object }) => object?.syntax.labels) ? [LABELLED] : []),
    ...(definitions.some(({ object }) => object) ? [MAKER] : []),
    ...shared.declarations(),
    ...consts,
    '',
  ].join('\n');
}

/** Syntaxes and indexes repeat, so each is written once. No MIB name can start with `$`. */
class SharedConsts {
  readonly #names = new Map<string, string>();

  nameOf(value: object): string {
    // In a literal, only the computed form makes this key an ordinary property.
    const literal = JSON.stringify(value).replaceAll('"__proto__":', '["__proto__"]:');
    const name = this.#names.get(literal) ?? `$${this.#names.size}`;
    this.#names.set(literal, name);
    return name;
  }

  declarations(): string[] {
    return Array.from(this.#names, ([literal, name]) => `const ${name} = ${literal} as const;`);
  }
}

/** `sfmp-inPkts` becomes `sfmpInPkts`. A name that is taken gains an underscore. */
function identifierFor(name: string, taken: Set<string>): string {
  const camel = name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  let identifier = camel.replace(/\W/g, '_').replace(/^\d/, '_$&');
  if (taken.has(identifier)) identifier += '_';
  if (taken.has(identifier)) identifier += `$${taken.size}`;
  taken.add(identifier);
  return identifier;
}

function typeOf({ column, syntax }: MibObject): string {
  const value = valueTypeOf(syntax);
  if (!syntax.labels) return `mib.${column ? 'Column' : 'Scalar'}<${value}>`;
  const labels = Object.keys(syntax.labels).map((label) => JSON.stringify(label));
  return `Labelled<${value}, ${column}, ${labels.join(' | ') || 'never'}>`;
}

function valueTypeOf({ base }: Syntax): string {
  if (isNumeric(base)) return 'number';
  if (base === 'Counter64') return 'bigint';
  return base === 'OBJECT IDENTIFIER' ? 'mib.Oid' : 'Uint8Array';
}

function callFor(object: MibObject, shared: SharedConsts): string {
  const { name, module, oid, column, access, status, role, units, index, syntax, notation, defval } = object;
  const args = [
    ...[name, module, oid, column, access, status].map((value) => JSON.stringify(value)),
    shared.nameOf(index),
    shared.nameOf(syntax),
    role && JSON.stringify(role),
    units === undefined ? undefined : JSON.stringify(units),
    notation && shared.nameOf(notation),
    defval === undefined ? undefined : valueLiteral(defval),
  ];
  const given = args.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1);
  return `/* @__PURE__ */ $object(${given.map((arg) => arg ?? 'undefined').join(', ')})`;
}

function valueLiteral(value: MibValue): string {
  if (value instanceof Uint8Array) return `/* @__PURE__ */ new Uint8Array([${value.join(', ')}])`;
  return typeof value === 'bigint' ? `${value}n` : JSON.stringify(value);
}
