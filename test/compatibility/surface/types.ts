import { join } from 'node:path';
import ts from 'typescript';
import { entryPoints } from '../kit.ts';

/** A place in `Types.shapes`, or the name of a type that has no parts: `string`, `"sign"`, `?` for one not followed. */
export type Ref = number | string;
export type Slot = [type: Ref, mark?: 'optional' | 'rest'];

export interface Signature {
  parameters: Slot[];
  result: Ref;
}

export interface Shape {
  union?: Ref[];
  /** A type of the language or of Node, such as `Promise`, with its arguments. */
  name?: string;
  of?: Ref[];
  members?: Record<string, Slot>;
  call?: Signature[];
  construct?: Signature[];
  /** A class: users do not write its instances themselves. */
  made?: true;
}

export interface Types {
  /** By `ENTRY type NAME` and `ENTRY value NAME`. */
  exports: Record<string, Ref>;
  shapes: Shape[];
}

const { TypeFlags, SymbolFlags, ModifierFlags } = ts;

/** The structure of everything that the entry points export, with no trace of the files that it is declared in. */
export function describeTypes(root: string): Types {
  const entries = Object.entries(entryPoints(root));
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, root);
  const program = ts.createProgram(
    entries.map(([, { source }]) => source),
    options,
  );
  const checker = program.getTypeChecker();
  const types: Types = { exports: {}, shapes: [] };
  const known = new Map<unknown, Map<string, number>>();
  const refs = new Map<ts.Type, Ref>();

  const isForeign = (symbol?: ts.Symbol) => symbol?.declarations?.[0]?.getSourceFile().isDeclarationFile;
  const isHidden = (node?: ts.Declaration) =>
    node !== undefined &&
    (ts.getCombinedModifierFlags(node) & ModifierFlags.Private ||
      ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'internal'));

  function refOf(type: ts.Type): Ref {
    if (type.flags & (TypeFlags.Instantiable | TypeFlags.Any | TypeFlags.Unknown | TypeFlags.UniqueESSymbol))
      return '?';
    if (!(type.flags & TypeFlags.StructuredType)) return checker.typeToString(type);
    if (refs.has(type)) return refs.get(type)!;
    // A generic method makes new types without end, but they are written alike.
    const written = checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
    const owner = type.aliasSymbol ?? type.symbol ?? type;
    const alike = known.get(owner) ?? known.set(owner, new Map()).get(owner)!;
    const key = isForeign(type.symbol) ? `${types.shapes.length}` : written;
    const isNew = !alike.has(key);
    if (isNew) alike.set(key, types.shapes.push({}) - 1);
    const ref = alike.get(key)!;
    refs.set(type, ref);
    if (isNew) types.shapes[ref] = shapeOf(type);
    return ref;
  }

  function shapeOf(type: ts.Type): Shape {
    if (type.isUnion()) return { union: type.types.map(refOf) };
    const argumentsOf = () =>
      (type as ts.TypeReference).target ? checker.getTypeArguments(type as ts.TypeReference) : [];
    if (checker.isTupleType(type) || checker.isArrayType(type)) {
      const { target } = type as ts.TupleTypeReference;
      const isTuple = checker.isTupleType(type);
      const readonly = isTuple ? target.readonly : type.symbol.name !== 'Array';
      return { name: `${readonly ? 'Readonly' : ''}${isTuple ? 'Tuple' : 'Array'}`, of: argumentsOf().map(refOf) };
    }
    if (isForeign(type.symbol) && type.symbol.flags & (SymbolFlags.Interface | SymbolFlags.Class)) {
      return { name: type.symbol.name, of: argumentsOf().map(refOf) };
    }
    const members: Record<string, Slot> = {};
    for (const member of checker.getPropertiesOfType(type)) {
      if (/^(#|__#|prototype$)/.test(member.name) || isHidden(member.declarations?.[0])) continue;
      const ref = isForeign(member) ? '?' : refOf(checker.getTypeOfSymbol(member));
      // What a class inherits from Node is Node's promise.
      if (isForeign(member) && !['on', 'message'].includes(member.name)) continue;
      members[member.name.replace(/@\d+$/, '')] = member.flags & SymbolFlags.Optional ? [ref, 'optional'] : [ref];
    }
    for (const index of checker.getIndexInfosOfType(type)) members['[key]'] = [refOf(index.type), 'optional'];
    const signatures = (all: readonly ts.Signature[]) => {
      const shown = all.filter(({ declaration }) => !isHidden(declaration));
      return shown.length > 0 ? shown.map(signatureOf) : undefined;
    };
    return {
      members,
      call: signatures(type.getCallSignatures()),
      construct: signatures(type.getConstructSignatures()),
      made: type.symbol?.flags & SymbolFlags.Class ? true : undefined,
    };
  }

  function signatureOf(signature: ts.Signature): Signature {
    const parameters = signature.parameters.map((parameter): Slot => {
      const node = parameter.valueDeclaration as ts.ParameterDeclaration | undefined;
      const type = checker.getTypeOfSymbol(parameter);
      // What a caller may pass for a `T` is its constraint.
      const ref = refOf((type.isTypeParameter() && type.getConstraint()) || type);
      if (node?.dotDotDotToken) return [ref, 'rest'];
      return node && checker.isOptionalParameter(node) ? [ref, 'optional'] : [ref];
    });
    return { parameters, result: refOf(signature.getReturnType()) };
  }

  for (const [entry, { source }] of entries) {
    for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(source)!)!)) {
      const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      if (isHidden(symbol.declarations?.[0])) continue;
      const add = (sort: string, type: ts.Type) => (types.exports[`${entry} ${sort} ${exported.name}`] = refOf(type));
      if (symbol.flags & SymbolFlags.Type) add('type', checker.getDeclaredTypeOfSymbol(symbol));
      if (symbol.flags & SymbolFlags.Value) add('value', checker.getTypeOfSymbol(symbol));
    }
  }
  return types;
}
