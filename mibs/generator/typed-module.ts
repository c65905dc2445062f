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

/**
 * TypeScript with a const for each definition: a typed object for a scalar or a column, and an OID for the rest.
 * Nothing in it has a side effect, so a bundler keeps only what is used. `typesFrom` exports `MibObject`.
 */
export function typedModule(definitions: readonly MibDefinition[], typesFrom: string): string {
  const shared = new SharedConsts();
  const taken = new Set(RESERVED);
  const consts = definitions.map(({ name, oid, object }) => {
    const head = `export const ${identifierFor(name, taken)}`;
    return object ? `${head}: ${typeOf(object)} = ${literalOf(object, shared)};` : `${head}: mib.Oid = '${oid}';`;
  });
  return [
    '// Generated from a MIB by ntcip-kit. Do not edit.',
    `import type * as mib from ${JSON.stringify(typesFrom)};`,
    ...(definitions.some(({ object }) => object?.syntax.labels) ? [LABELLED] : []),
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

function literalOf({ syntax, index, defval, notation, ...plain }: MibObject, shared: SharedConsts): string {
  const fields = Object.entries(plain)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
  fields.push(`index: ${shared.nameOf(index)}`, `syntax: ${shared.nameOf(syntax)}`);
  if (notation) fields.push(`notation: ${shared.nameOf(notation)}`);
  if (defval !== undefined) fields.push(`defval: ${valueLiteral(defval)}`);
  return `{ ${fields.join(', ')} }`;
}

function valueLiteral(value: MibValue): string {
  if (value instanceof Uint8Array) return `/* @__PURE__ */ new Uint8Array([${value.join(', ')}])`;
  return typeof value === 'bigint' ? `${value}n` : JSON.stringify(value);
}
