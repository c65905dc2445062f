import { InputError } from '../errors.ts';
import { syntaxError, type Token } from './tokens.ts';

const MAX_NESTING = 100;

/** A type as it is written. Names and sizes are still tokens, since they may be defined later. */
export type Syntax =
  | { readonly kind: 'named'; readonly name: Token }
  | { readonly kind: 'opaque' | 'string'; readonly fixed: boolean; readonly size?: Token }
  | { readonly kind: 'array'; readonly item: Syntax; readonly fixed: boolean; readonly size?: Token }
  | { readonly kind: 'optional'; readonly item: Syntax }
  | { readonly kind: 'enum'; readonly members: readonly Token[] }
  | { readonly kind: 'struct'; readonly fields: readonly Declaration[] }
  | { readonly kind: 'union'; readonly discriminant: Declaration; readonly arms: readonly Arm[] };

export interface Declaration {
  readonly name: Token;
  readonly type: Syntax;
}

export interface Arm {
  /** None for the default arm. */
  readonly cases: readonly Token[];
  /** None for `void`. */
  readonly field?: Declaration;
}

/** A constant is a number or another constant, plus a step for an enumerator that has no value of its own. */
export interface Constant {
  readonly value: Token;
  readonly step: number;
}

const KEYWORDS = new Set(
  'bool case const default double quadruple enum float hyper int opaque string struct switch typedef union unsigned void'.split(
    ' ',
  ),
);
const INTEGER_WORDS = ['int', 'hyper', 'char', 'short', 'long'];

/** The grammar of RFC 4506 6.3, with what rpcgen adds to it. */
export class Parser {
  readonly types = new Map<string, Declaration>();
  readonly constants = new Map<string, Constant>();
  readonly #tokens: readonly Token[];
  #at = 0;
  #nesting = 0;

  constructor(tokens: readonly Token[]) {
    this.#tokens = tokens;
    let namespaces = 0;
    while (this.#peek().kind !== 'end' || namespaces > 0) {
      if (this.#accept('namespace')) {
        this.#identifier();
        this.#expect('{');
        namespaces++;
      } else if (namespaces > 0 && this.#accept('}')) namespaces--;
      else if (!this.#accept(';')) this.#definition();
    }
  }

  #definition(): void {
    const { text } = this.#peek();
    if (this.#accept('const')) {
      const name = this.#identifier();
      this.#expect('=');
      this.#define(this.constants, name, {
        value: this.#peek().kind === 'string' ? this.#next() : this.#value(),
        step: 0,
      });
    } else if (this.#accept('typedef')) {
      const { name, type } = this.#declaration();
      // `typedef struct a a;` only serves C.
      if (type.kind !== 'named' || type.name.text !== name.text) this.#define(this.types, name, { name, type });
    } else if (this.#accept('enum') || this.#accept('struct') || this.#accept('union')) {
      const name = this.#identifier();
      this.#define(this.types, name, { name, type: this.#body(text) });
    } else if (this.#accept('program')) this.#skipProgram();
    else throw this.#unexpected('const, typedef, enum, struct, union or program');
    this.#expect(';');
  }

  /** Constants and types share one name space (RFC 4506 6.4). */
  #define<T>(table: Map<string, T>, name: Token, definition: T): void {
    if (this.types.has(name.text) || this.constants.has(name.text)) {
      throw syntaxError(`${name.text} is defined twice`, name.place);
    }
    table.set(name.text, definition);
  }

  /** A program (RFC 5531 12.2) lists procedures and defines no type. */
  #skipProgram(): void {
    this.#identifier();
    this.#expect('{');
    for (let depth = 1; depth > 0;) {
      if (this.#peek().kind === 'end') throw this.#unexpected('"}"');
      const { text } = this.#next();
      depth += Number(text === '{') - Number(text === '}');
    }
    this.#expect('=');
    this.#value();
  }

  #declaration(): Declaration {
    const { text } = this.#peek();
    if (text === 'opaque' || text === 'string') {
      this.#next();
      const name = this.#identifier();
      const bounds = text === 'string' && this.#peek().text !== '<' ? undefined : this.#bounds();
      if (!bounds) throw this.#unexpected(text === 'string' ? '"<"' : '"[" or "<"');
      return { name, type: { kind: text, ...bounds } };
    }
    const item = this.#typeSpecifier();
    if (this.#accept('*')) return { name: this.#identifier(), type: { kind: 'optional', item } };
    const name = this.#identifier();
    const bounds = this.#bounds();
    return { name, type: bounds ? { kind: 'array', item, ...bounds } : item };
  }

  #bounds(): { fixed: boolean; size?: Token } | undefined {
    const fixed = this.#accept('[');
    if (!fixed && !this.#accept('<')) return undefined;
    const size = !fixed && this.#peek().text === '>' ? undefined : this.#value();
    this.#expect(fixed ? ']' : '>');
    return { fixed, size };
  }

  #typeSpecifier(): Syntax {
    const first = this.#peek();
    if (this.#accept('enum') || this.#accept('struct') || this.#accept('union')) {
      const inline = ['{', 'switch'].includes(this.#peek().text);
      return inline ? this.#body(first.text) : { kind: 'named', name: this.#identifier() };
    }
    const unsigned = this.#accept('unsigned');
    const word = INTEGER_WORDS.find((candidate) => this.#accept(candidate));
    if (word !== undefined && word !== 'int') this.#accept('int');
    if (unsigned) return { kind: 'named', name: { ...first, text: `unsigned ${word ?? 'int'}` } };
    const builtIn = word !== undefined || ['float', 'double', 'quadruple', 'bool'].some((name) => this.#accept(name));
    return { kind: 'named', name: builtIn ? first : this.#identifier('a type') };
  }

  #body(keyword: string): Syntax {
    if (++this.#nesting > MAX_NESTING) {
      throw new InputError('limit', `definitions nest deeper than ${MAX_NESTING}`, this.#peek().place);
    }
    const body = keyword === 'enum' ? this.#enumBody() : keyword === 'struct' ? this.#structBody() : this.#unionBody();
    this.#nesting--;
    return body;
  }

  #enumBody(): Syntax {
    const members: Token[] = [];
    let constant: Constant = { value: { ...this.#peek(), kind: 'number', text: '0' }, step: -1 };
    this.#expect('{');
    do {
      const name = this.#identifier();
      constant = this.#accept('=') ? { value: this.#value(), step: 0 } : { ...constant, step: constant.step + 1 };
      this.#define(this.constants, name, constant);
      members.push(name);
    } while (this.#accept(',') && this.#peek().text !== '}');
    this.#expect('}');
    return { kind: 'enum', members };
  }

  #structBody(): Syntax {
    const fields: Declaration[] = [];
    this.#expect('{');
    do {
      const field = this.#field();
      if (field) fields.push(field);
    } while (!this.#accept('}'));
    return { kind: 'struct', fields };
  }

  #unionBody(): Syntax {
    this.#expect('switch');
    this.#expect('(');
    const discriminant = this.#declaration();
    this.#expect(')');
    this.#expect('{');
    const arms: Arm[] = [];
    while (this.#peek().text === 'case') arms.push({ cases: this.#cases(), field: this.#field() });
    if (this.#accept('default')) {
      this.#expect(':');
      arms.push({ cases: [], field: this.#field() });
    }
    if (arms.length === 0) throw this.#unexpected('"case"');
    this.#expect('}');
    return { kind: 'union', discriminant, arms };
  }

  #cases(): Token[] {
    const cases: Token[] = [];
    while (this.#accept('case')) {
      cases.push(this.#value());
      this.#expect(':');
    }
    return cases;
  }

  #field(): Declaration | undefined {
    const field = this.#accept('void') ? undefined : this.#declaration();
    this.#expect(';');
    return field;
  }

  #value(): Token {
    return this.#peek().kind === 'number' ? this.#next() : this.#identifier('a number or a constant');
  }

  #identifier(wanted = 'a name'): Token {
    const { kind, text } = this.#peek();
    if (kind !== 'name' || KEYWORDS.has(text) || text === '__proto__') throw this.#unexpected(wanted);
    return this.#next();
  }

  #peek(): Token {
    return this.#tokens[this.#at];
  }

  #next(): Token {
    return this.#tokens[this.#at++];
  }

  #accept(text: string): boolean {
    const found = this.#peek().text === text;
    if (found) this.#at++;
    return found;
  }

  #expect(text: string): void {
    if (!this.#accept(text)) throw this.#unexpected(`"${text}"`);
  }

  #unexpected(wanted: string): InputError {
    const { kind, text, place } = this.#peek();
    return syntaxError(`expected ${wanted}, found ${kind === 'end' ? text : JSON.stringify(text.slice(0, 40))}`, place);
  }
}
