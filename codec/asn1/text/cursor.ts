import { InputError, type Place } from '../../errors.ts';

export interface Source {
  readonly text: string;
  readonly file?: string;
  /** The code of a syntax error in it. */
  readonly code: 'bad-schema' | 'bad-encoding';
  /** The lexical items, if they are not those of ASN.1. */
  readonly patterns?: typeof PATTERNS;
  /** Four or more hyphens open a comment that runs to the end of the line, as in `---- Heading ----`. */
  readonly ruled?: boolean;
}

/** A stretch of source whose meaning is not known until its names have been resolved. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

export interface Token {
  /** An identifier begins in lower case; a word, which is a reference or a keyword, in upper case. */
  readonly kind: 'identifier' | 'word' | 'field' | 'number' | 'real' | 'string' | 'quoted' | 'symbol' | 'end';
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** X.680 12. Underscores are not ASN.1, but published modules have them. */
export const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['symbol', /::=|\.{1,3}|[{}()[\],;:|^<!@-]/y],
  ['identifier', /[a-z][\w-]*/y],
  ['word', /[A-Z][\w-]*/y],
  ['real', /\d+(?:\.(?!\.)\d*(?:[eE][+-]?\d+)?|[eE][+-]?\d+)/y],
  ['number', /\d+/y],
  ['field', /&[A-Za-z][\w-]*/y],
  ['quoted', /'[^']*'[A-Za-z]?/y],
];
const SPACE = /\s*/y;
const LINE_COMMENT_END = /--|[\r\n]|$/g;
const LINE_END = /[\r\n]|$/g;
const COMMENT_MARK = /\/\*|\*\//g;
const CLOSERS: Readonly<Record<string, string | undefined>> = { '{': '}', '(': ')', '[': ']' };
const MAX_BRACKETS = 1000;

/** Reads tokens on demand, so that any span can be read again once its governing type is known. */
export class Cursor {
  readonly source: Source;
  /** The next token. */
  token: Token;
  /** Where the last token taken ended. */
  taken: number;
  readonly end: number;

  constructor({ source, start, end }: Span) {
    this.source = source;
    this.end = end;
    this.taken = start;
    this.token = this.scan(start);
  }

  /** The token after the next. */
  get second(): Token {
    return this.scan(this.token.end);
  }

  sees(...kinds: Token['kind'][]): boolean {
    return kinds.includes(this.token.kind);
  }

  at(...texts: string[]): boolean {
    return texts.includes(this.token.text);
  }

  next(): Token {
    const { token } = this;
    this.moveTo(token.end);
    return token;
  }

  moveTo(offset: number): void {
    this.taken = offset;
    this.token = this.scan(offset);
  }

  accept(...texts: string[]): boolean {
    if (!texts.includes(this.token.text)) return false;
    this.next();
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`"${text}"`);
  }

  take(kind: Token['kind'], wanted: string): string {
    return this.token.kind === kind ? this.next().text : this.unexpected(wanted);
  }

  expectEnd(): void {
    if (this.token.kind !== 'end') this.unexpected('nothing more');
  }

  /** Calls `read` for each item of `{ item, item }`, which may be empty. */
  list(read: () => void): void {
    this.expect('{');
    if (this.accept('}')) return;
    do read();
    while (this.accept(','));
    if (!this.accept('}')) this.unexpected('"," or "}"');
  }

  /** What `read` steps over. */
  spanOf(read: () => void): Span {
    const { start } = this.token;
    read();
    return { source: this.source, start, end: Math.max(start, this.taken) };
  }

  /** Steps over one token, or a whole bracket with what it holds. */
  skip(): void {
    const open: Token[] = [];
    do {
      const { token } = this;
      const last = open.at(-1);
      if (token.kind === 'end' && last) this.fail(`this "${last.text}" is never closed`, last.start);
      if (token.kind === 'end' || this.at('}', ')', ']')) {
        if (!last || CLOSERS[last.text] !== token.text) this.unexpected(last ? `"${CLOSERS[last.text]}"` : 'more');
        open.pop();
      } else if (this.at('{', '(', '[') && open.push(token) > MAX_BRACKETS) {
        this.fail(`brackets nest deeper than the limit of ${MAX_BRACKETS}`, token.start, 'limit');
      }
      this.next();
    } while (open.length > 0);
  }

  /** Steps up to one of these tokens, outside any bracket. */
  skipTo(...texts: string[]): Span {
    return this.spanOf(() => {
      while (this.token.kind !== 'end' && !this.at(...texts)) this.skip();
    });
  }

  unexpected(wanted: string): never {
    const { kind, text } = this.token;
    const found = kind === 'end' ? 'the end' : kind === 'string' ? text.slice(0, 40) : `"${text.slice(0, 40)}"`;
    this.fail(`expected ${wanted}, not ${found}`);
  }

  fail(reason: string, offset = this.token.start, code: string = this.source.code): never {
    throw new InputError(code, reason, placeIn(this.source, offset));
  }

  private scan(from: number): Token {
    const start = this.skipBlanks(from);
    if (start >= this.end) return { kind: 'end', text: '', start: this.end, end: this.end };
    const { text } = this.source;
    if (text[start] === '"') return this.scanString(start);
    for (const [kind, pattern] of this.source.patterns ?? PATTERNS) {
      pattern.lastIndex = start;
      const match = pattern.exec(text)?.[0];
      if (match === undefined) continue;
      // Two hyphens end a name and start a comment.
      const word = kind === 'identifier' || kind === 'word' || kind === 'field' ? match.split('--', 1)[0] : match;
      return { kind, text: word, start, end: start + word.length };
    }
    const character = String.fromCodePoint(text.codePointAt(start) ?? 0);
    const hint = /[‘’“”–—…]/.test(character) ? '; a word processor may have replaced a quote, "--" or "..."' : '';
    const reason =
      character === "'" ? 'this quote is never closed' : `${JSON.stringify(character)} is not ASN.1${hint}`;
    this.fail(reason, start);
  }

  private scanString(start: number): Token {
    const { text } = this.source;
    let end = start;
    do {
      end = text.indexOf('"', end + 1) + 1;
      if (end === 0) this.fail('this string is never closed', start);
    } while (text[end] === '"');
    return { kind: 'string', text: text.slice(start, end), start, end };
  }

  private skipBlanks(from: number): number {
    const { text } = this.source;
    for (let at = from; ;) {
      SPACE.lastIndex = at;
      SPACE.test(text);
      at = SPACE.lastIndex;
      if (at >= this.end) return at;
      if (text.startsWith('--', at)) at = skipLineComment(this.source, at);
      else if (text.startsWith('/*', at)) at = this.skipBlockComment(at);
      else return at;
    }
  }

  private skipBlockComment(start: number): number {
    COMMENT_MARK.lastIndex = start;
    let depth = 0;
    do {
      const mark = COMMENT_MARK.exec(this.source.text) ?? this.fail('this comment is never closed', start);
      depth += mark[0] === '/*' ? 1 : -1;
    } while (depth > 0);
    return COMMENT_MARK.lastIndex;
  }
}

/** X.680 12.6.3: each pair of hyphens closes or opens a comment. One that an odd run leaves over is dropped. */
function skipLineComment({ text, ruled }: Source, start: number): number {
  const end = ruled && text.startsWith('----', start) ? LINE_END : LINE_COMMENT_END;
  end.lastIndex = start + 2;
  const closed = end.exec(text)?.[0] === '--';
  const at = end.lastIndex;
  return closed && text[at] === '-' && !/[\d-]/.test(text[at + 1] ?? '') ? at + 1 : at;
}

export function wholeOf(source: Source): Span {
  return { source, start: 0, end: source.text.length };
}

function placeIn({ text, file }: Source, offset: number): Place {
  const breaks = /\r\n?|\n/g;
  let [line, lineStart] = [1, 0];
  for (; breaks.test(text) && breaks.lastIndex <= offset; line++) lineStart = breaks.lastIndex;
  return { file, line, column: offset - lineStart + 1 };
}

export function failAt({ source, start }: Span, reason: string, code: string = source.code): never {
  throw new InputError(code, reason, placeIn(source, start));
}

/** Runs `work`, and gives any error without a line the place of `span`. */
export function placed<T>({ source, start }: Span, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError) || error.place.line !== undefined) throw error;
    throw new InputError(error.code, error.reason, {
      path: error.place.path,
      ...placeIn(source, error.place.offset ?? start),
    });
  }
}
