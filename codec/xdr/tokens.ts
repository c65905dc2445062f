import { InputError, type Place } from '../errors.ts';

/** The most characters in a specification, with all that it includes. */
export const MAX_SOURCE = 4 * 1024 * 1024;
const MAX_INCLUDE_DEPTH = 16;

export interface Token {
  readonly kind: 'name' | 'number' | 'string' | 'mark' | 'end';
  readonly text: string;
  readonly place: Place;
}

export interface XdrSource {
  readonly text: string;
  /** For messages, and to tell that another file includes it. */
  readonly file?: string;
}

export interface XdrSourceOptions {
  /** The name to give in errors. */
  readonly file?: string;
  /** Constants that the text leaves to a C header. They also count as defined for `#ifdef`. */
  readonly constants?: Readonly<Record<string, number>>;
  /** Fetches the text for `#include "name"` in the file `from`. Without it, such a line is refused. */
  readonly include?: (name: string, from: string | undefined) => { readonly file: string; readonly text: string };
}

const LEXEME = new RegExp(
  String.raw`(?<blank>\s+|//[^\n]*)|(?<comment>/\*)|(?<line>[%#])|(?<name>[A-Za-z_]\w*)` +
    String.raw`|(?<number>-?\d\w*)|(?<string>"[^"\n]*")|(?<mark>[^])`,
  'uy',
);

/** Splits the XDR language (RFC 4506 6.2) into tokens, with the part of the C preprocessor that rpcgen's files use. */
export class Lexer {
  readonly tokens: Token[] = [];
  /** What `#define` has named. rpcgen defines RPC_XDR while it writes encoders. */
  readonly macros = new Map<string, string>([['RPC_XDR', '1']]);
  /** What `%#define` has named: C that rpcgen copies out, and that sizes may refer to. */
  readonly passedThrough = new Map<string, string>();
  readonly #options: XdrSourceOptions;
  /** For each open `#if`, whether its present branch is taken. */
  readonly #branches: boolean[] = [];
  /** Whether each of several files has been read. It is read once, though another may include it too. */
  readonly #given = new Map<string | undefined, boolean>();
  #skipping = 0;
  #characters = 0;

  constructor(sources: readonly XdrSource[], options: XdrSourceOptions) {
    this.#options = options;
    for (const [name, value] of Object.entries(options.constants ?? {})) this.macros.set(name, String(value));
    for (const { file } of sources) if (file !== undefined && sources.length > 1) this.#given.set(file, false);
    let place: Place = {};
    for (const { text, file } of sources) {
      place = this.#scan(text, file, 0);
      if (this.#branches.length > 0) throw syntaxError('an #if has no #endif', place);
    }
    this.tokens.push({ kind: 'end', text: 'the end of the file', place });
  }

  #scan(source: string, file: string | undefined, depth: number): Place {
    if (this.#given.get(file)) return { file };
    if (this.#given.has(file)) this.#given.set(file, true);
    this.#characters += source.length;
    if (this.#characters > MAX_SOURCE) {
      throw new InputError('limit', `the specification is longer than ${MAX_SOURCE} characters`, { file });
    }
    // DOS editors end a file with Ctrl-Z.
    const text = source.replace(/\r\n?/g, '\n').replace('\x1a', '');
    let [at, line, lineStart] = [0, 1, 0];
    while (at < text.length) {
      const place = { file, line, column: at - lineStart + 1 };
      const lexeme = this.#take(text, at, place, depth);
      for (let i = lexeme.indexOf('\n'); i >= 0; i = lexeme.indexOf('\n', i + 1))
        [line, lineStart] = [line + 1, at + i + 1];
      at += lexeme.length;
    }
    return { file, line };
  }

  /** Deals with the lexeme that starts at `at`, and returns it. */
  #take(text: string, at: number, place: Place, depth: number): string {
    LEXEME.lastIndex = at;
    const groups: Partial<Record<string, string>> = LEXEME.exec(text)?.groups ?? {};
    if (groups.comment) {
      const end = text.indexOf('*/', at + 2);
      if (end < 0) throw syntaxError('this comment is never closed', place);
      return text.slice(at, end + 2);
    }
    if (groups.line) {
      const line = wholeLine(text, at);
      if (groups.line === '#') this.#obey(line, place, depth);
      else this.#notePassedThrough(line);
      return line;
    }
    for (const kind of ['name', 'number', 'string', 'mark'] as const) {
      const lexeme = groups[kind];
      if (lexeme === undefined) continue;
      if (this.#skipping === 0) this.tokens.push({ kind, text: lexeme, place });
      return lexeme;
    }
    return groups.blank ?? ' ';
  }

  #notePassedThrough(line: string): void {
    const match = /^%\s*#\s*define\s+(\w+)\s+(\S.*)/.exec(line);
    if (match) this.passedThrough.set(match[1], withoutComment(match[2]));
  }

  #obey(line: string, place: Place, depth: number): void {
    const [, directive = '', rest = ''] = /^#\s*(\w*)([^]*)/.exec(line) ?? [];
    const argument = withoutComment(rest);
    if (['if', 'ifdef', 'ifndef'].includes(directive)) {
      this.#openBranch(this.#skipping === 0 && this.#holds(directive, argument, place));
    } else if (directive === 'else') this.#openBranch(!this.#closeBranch(place));
    else if (directive === 'endif') this.#closeBranch(place);
    else if (directive === 'elif') throw syntaxError('#elif is not supported; run the file through cpp first', place);
    else if (this.#skipping > 0 || directive === 'pragma') return;
    else if (directive === 'define') this.macros.set(argument.split(/\s/)[0], argument.replace(/^\S+\s*/, ''));
    else if (directive === 'undef') this.macros.delete(argument);
    else if (directive === 'include') this.#include(argument.slice(1, -1), place, depth);
    // cpp leaves lines such as `# 12 "file.x"`.
    else if (!/^\d*$/.test(directive)) throw syntaxError(`#${directive} is not supported`, place);
  }

  #holds(directive: string, condition: string, place: Place): boolean {
    if (!/^\w+$/.test(condition)) {
      throw syntaxError(`#${directive} takes one name or number here; run the file through cpp first`, place);
    }
    if (directive !== 'if') return this.macros.has(condition) === (directive === 'ifdef');
    return Boolean(Number(this.macros.get(condition) ?? condition));
  }

  #openBranch(taken: boolean): void {
    this.#branches.push(taken);
    if (!taken) this.#skipping++;
  }

  #closeBranch(place: Place): boolean {
    const taken = this.#branches.pop();
    if (taken === undefined) throw syntaxError('there is no #if before this line', place);
    if (!taken) this.#skipping--;
    return taken;
  }

  #include(name: string, place: Place, depth: number): void {
    if (depth >= MAX_INCLUDE_DEPTH) {
      throw new InputError('limit', `#include nests deeper than ${MAX_INCLUDE_DEPTH}`, place);
    }
    const included = this.#options.include?.(name, place.file);
    if (!included) throw syntaxError(`cannot include "${name}" without the option "include"`, place);
    this.#scan(included.text, included.file, depth + 1);
  }
}

export function syntaxError(reason: string, place: Place): InputError {
  return new InputError('bad-schema', reason, place);
}

/** The line from `at`, with those that a backslash joins to it. */
function wholeLine(text: string, at: number): string {
  let end = text.indexOf('\n', at);
  while (end > 0 && text[end - 1] === '\\') end = text.indexOf('\n', end + 1);
  return text.slice(at, end < 0 ? undefined : end);
}

function withoutComment(text: string): string {
  return text.split(/\/[*/]/)[0].trim();
}
