import { type Arm, type Declaration, Parser, type Syntax } from './parser.ts';
import { RPC_DEFINITIONS } from './rpc.ts';
import { Lexer, syntaxError, type Token } from './tokens.ts';

const MAX_UNSIGNED = 0xffffffff;

export interface IntegerType {
  readonly kind: 'integer';
  readonly min: number;
  readonly max: number;
}

export interface EnumType {
  readonly kind: 'enum';
  readonly numbers: ReadonlyMap<string, number>;
  readonly names: ReadonlyMap<number, string>;
}

export interface Sized {
  readonly fixed: boolean;
  /** The size, or the most that it may be. */
  readonly size: number;
}

export interface Field {
  readonly name: string;
  readonly type: XdrType;
}

export type Discriminant = IntegerType | EnumType | { readonly kind: 'bool' };

export interface UnionType {
  readonly kind: 'union';
  readonly discriminant: { readonly name: string; readonly type: Discriminant };
  /** An arm has one field, or none if it is `void`. */
  readonly arms: ReadonlyMap<number | 'default', readonly Field[]>;
}

export type Scalar =
  | Discriminant
  | { readonly kind: 'hyper'; readonly signed: boolean }
  | { readonly kind: 'float' | 'double' | 'quadruple' }
  | ({ readonly kind: 'opaque' | 'string' } & Sized);

export type XdrType =
  | Scalar
  | ({ readonly kind: 'array'; readonly item: XdrType } & Sized)
  | { readonly kind: 'optional'; readonly item: XdrType }
  | { readonly kind: 'struct'; readonly fields: readonly Field[] }
  | UnionType;

const signed = (bits: number): XdrType => ({ kind: 'integer', min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
const unsigned = (bits: number): XdrType => ({ kind: 'integer', min: 0, max: 2 ** bits - 1 });

/** The types of RFC 4506 clause 4, under their own names and under those that rpcgen takes from its C library. */
const BUILT_IN: readonly (readonly [readonly string[], XdrType])[] = [
  [['int', 'long', 'int32_t'], signed(32)],
  [['unsigned int', 'unsigned long', 'u_int', 'u_long', 'uint32_t', 'u_int32_t'], unsigned(32)],
  [['rpcprog_t', 'rpcvers_t', 'rpcproc_t', 'rpcprot_t', 'rpcport_t'], unsigned(32)],
  [['short', 'int16_t'], signed(16)],
  [['unsigned short', 'u_short', 'uint16_t', 'u_int16_t'], unsigned(16)],
  // C leaves the sign of a char to the machine.
  [['char'], { kind: 'integer', min: -128, max: 255 }],
  [['int8_t'], signed(8)],
  [['unsigned char', 'u_char', 'uint8_t', 'u_int8_t'], unsigned(8)],
  [['hyper', 'int64_t', 'quad_t'], { kind: 'hyper', signed: true }],
  [['unsigned hyper', 'uint64_t', 'u_int64_t', 'u_quad_t'], { kind: 'hyper', signed: false }],
  [['bool', 'bool_t'], { kind: 'bool' }],
  [['float'], { kind: 'float' }],
  [['double'], { kind: 'double' }],
  [['quadruple'], { kind: 'quadruple' }],
  [['netobj'], { kind: 'opaque', fixed: false, size: 1024 }],
  [['des_block'], { kind: 'opaque', fixed: true, size: 8 }],
];
const BUILT_IN_CONSTANTS = new Map([
  ['FALSE', '0'],
  ['TRUE', '1'],
]);

/** Turns syntax into types. It works from a list, so that a long chain of names cannot exhaust the stack. */
export class Resolver {
  readonly #lexer: Lexer;
  readonly #parser: Parser;
  readonly #rpc = new Parser(new Lexer([{ text: RPC_DEFINITIONS }], {}).tokens);
  readonly #types = new Map<Syntax, XdrType>();
  readonly #targets = new Map<Syntax, Syntax>();
  readonly #numbers = new Map<string, number>();
  readonly #unfinished: (() => void)[] = [];

  constructor(lexer: Lexer, parser: Parser) {
    this.#lexer = lexer;
    this.#parser = parser;
  }

  resolve(syntax: Syntax): XdrType {
    const type = this.#type(syntax);
    for (let finish = this.#unfinished.pop(); finish; finish = this.#unfinished.pop()) finish();
    return type;
  }

  #type(written: Syntax): XdrType {
    const syntax = this.#follow(written);
    const type = this.#types.get(syntax) ?? this.#start(syntax);
    this.#types.set(syntax, type);
    return type;
  }

  /** Follows names to a definition, or to a name that the specification does not define. */
  #follow(written: Syntax): Syntax {
    const passed = new Set<Syntax>();
    let syntax = written;
    while (syntax.kind === 'named') {
      const { text } = syntax.name;
      const next = this.#targets.get(syntax) ?? (this.#parser.types.get(text) ?? this.#rpc.types.get(text))?.type;
      if (!next) break;
      if (passed.has(syntax)) throw syntaxError(`${syntax.name.text} is defined as itself`, syntax.name.place);
      passed.add(syntax);
      syntax = next;
    }
    for (const alias of passed) this.#targets.set(alias, syntax);
    return syntax;
  }

  #start(syntax: Syntax): XdrType {
    switch (syntax.kind) {
      case 'named': {
        const found = BUILT_IN.find(([names]) => names.includes(syntax.name.text));
        if (!found) throw syntaxError(`the type ${syntax.name.text} is not defined`, syntax.name.place);
        return found[1];
      }
      case 'opaque':
      case 'string':
        return { kind: syntax.kind, fixed: syntax.fixed, size: this.#size(syntax.size) };
      case 'array':
        return this.#holding({ kind: 'array', fixed: syntax.fixed, size: this.#size(syntax.size) }, syntax.item);
      case 'optional':
        // One null cannot say which of two optionals is absent, so the outer is the array that it equals (4.19).
        return this.#follow(syntax.item).kind === 'optional'
          ? this.#holding({ kind: 'array', fixed: false, size: 1 }, syntax.item)
          : this.#holding({ kind: 'optional' }, syntax.item);
      case 'enum':
        return this.#enum(syntax.members);
      case 'struct':
        return this.#struct(syntax.fields);
      case 'union':
        return this.#union(syntax.discriminant, syntax.arms);
    }
  }

  #holding<const T extends object>(container: T, item: Syntax): T & { item: XdrType } {
    const type: T & { item: XdrType } = { ...container, item: { kind: 'bool' } };
    this.#unfinished.push(() => (type.item = this.#type(item)));
    return type;
  }

  #enum(members: readonly Token[]): EnumType {
    const numbers = new Map(members.map((member) => [member.text, this.#within(member, -(2 ** 31), MAX_UNSIGNED) | 0]));
    // Where two names share a number, the first is the one to decode to.
    return { kind: 'enum', numbers, names: new Map([...numbers].reverse().map(([name, number]) => [number, name])) };
  }

  #struct(declarations: readonly Declaration[]): XdrType {
    refuseTwins(declarations);
    const type = { kind: 'struct' as const, fields: [] as Field[] };
    this.#unfinished.push(() => (type.fields = declarations.map((declaration) => this.#field(declaration))));
    return type;
  }

  #union(declaration: Declaration, written: readonly Arm[]): UnionType {
    const type = this.#follow(declaration.type).kind === 'union' ? undefined : this.#type(declaration.type);
    if (type?.kind !== 'integer' && type?.kind !== 'enum' && type?.kind !== 'bool') {
      throw syntaxError('a discriminant is an int, an unsigned int, a bool or an enum', declaration.name.place);
    }
    const arms = new Map<number | 'default', Field[]>();
    this.#unfinished.push(() => {
      for (const { cases, field } of written) {
        if (field) refuseTwins([declaration, field]);
        const fields = field ? [this.#field(field)] : [];
        if (cases.length === 0) arms.set('default', fields);
        for (const label of cases) {
          const number = this.#case(label, type);
          if (arms.has(number)) throw syntaxError(`the case ${label.text} is given twice`, label.place);
          arms.set(number, fields);
        }
      }
    });
    return { kind: 'union', discriminant: { name: declaration.name.text, type }, arms };
  }

  #case(label: Token, type: Discriminant): number {
    if (type.kind === 'integer') return this.#within(label, type.min, type.max);
    if (type.kind === 'bool') return this.#within(label, 0, 1);
    const number = this.#within(label, -(2 ** 31), MAX_UNSIGNED) | 0;
    if (!type.names.has(number)) throw syntaxError(`${label.text} is no value of the discriminant`, label.place);
    return number;
  }

  #field({ name, type }: Declaration): Field {
    return { name: name.text, type: this.#type(type) };
  }

  #size(token: Token | undefined): number {
    return token ? this.#within(token, 0, MAX_UNSIGNED) : MAX_UNSIGNED;
  }

  #within(token: Token, min: number, max: number): number {
    const number = this.#number(token);
    if (number < min || number > max) throw syntaxError(`${token.text} lies outside ${min}..${max}`, token.place);
    return number;
  }

  #number({ text: first, place }: Token): number {
    const steps = new Map<string, number>();
    let text = first;
    while (/^[A-Za-z_]\w*$/.test(text) && !this.#numbers.has(text)) {
      if (steps.has(text)) throw syntaxError(`${text} is defined as itself`, place);
      const constant = this.#parser.constants.get(text);
      const { macros, passedThrough } = this.#lexer;
      const own = constant?.value.text ?? macros.get(text) ?? passedThrough.get(text);
      const next = own ?? BUILT_IN_CONSTANTS.get(text) ?? this.#rpc.constants.get(text)?.value.text;
      if (next === undefined) throw syntaxError(`the constant ${text} is not defined`, place);
      steps.set(text, constant?.step ?? 0);
      text = next;
    }
    let number = this.#numbers.get(text) ?? parseNumber(text);
    if (Number.isNaN(number)) throw syntaxError(`${first === text ? text : `${first} (${text})`} is no integer`, place);
    for (const [name, step] of [...steps].reverse()) this.#numbers.set(name, (number += step));
    return number;
  }
}

/** Decimal, hexadecimal or octal (RFC 4506 6.2). */
function parseNumber(text: string): number {
  const match = /^(-?)(?:0x([\da-f]+)|(0[0-7]*)|([1-9]\d*))$/i.exec(text);
  if (!match) return NaN;
  const [, minus, hexadecimal, octal, decimal] = match;
  const magnitude = parseInt(hexadecimal ?? octal ?? decimal, hexadecimal ? 16 : octal ? 8 : 10);
  return minus ? 0 - magnitude : magnitude;
}

function refuseTwins(declarations: readonly Declaration[]): void {
  const names = new Set<string>();
  for (const { name } of declarations) {
    if (names.has(name.text)) throw syntaxError(`the name ${name.text} is used twice`, name.place);
    names.add(name.text);
  }
}
