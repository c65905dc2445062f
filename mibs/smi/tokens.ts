import { InputError } from '../../codec/errors.ts';
import type { Report } from './model.ts';

export interface Token {
  /** `hex` and `binary` hold only the digits of `'0F'H` and `'01'B`. */
  readonly kind: 'word' | 'number' | 'text' | 'hex' | 'binary' | 'symbol' | 'end';
  readonly text: string;
  readonly line: number;
}

/** Enough for some 80,000 objects, and it bounds the memory that a file of rubbish can take. */
const MAX_TOKENS = 2_000_000;

// A word processor turns quotes curly, two hyphens into a dash, and three dots into one character.
const LEXEME = new RegExp(
  [
    /([\s\p{Cc}\u200b]{1,4096})/u,
    /(--|[\u2013\u2014](?!\d))/u,
    /(["\u201c\u201d])/u,
    /['\u2018\u2019]([\dA-Fa-f\s]{0,131072})['\u2019]([HhBb])?/u,
    /(0[xX][\dA-Fa-f]{1,64}|[-\u2013\u2212]?\d{1,64}(?![\p{L}\d_]))/u,
    /([\p{L}\d_]{1,256}(?:-[\p{L}\d_]{1,256}){0,64})/u,
    /::[ \t]*=|\.{2,3}|[^]/u,
  ]
    .map((part) => part.source)
    .join('|'),
  'uy',
);

const CLAUSE =
  'REFERENCE|INDEX|AUGMENTS|DEFVAL|SYNTAX|STATUS|REVISION|MODULE|OBJECTS?|GROUP|SUPPORTS|VARIATION|VARIABLES|UNITS|' +
  'ACCESS|MAX-ACCESS|DESCRIPTION|DISPLAY-HINT';
const AFTER_PROSE = new RegExp(`\\s*(?:--[^\\n]*\\n\\s*){0,200}(?::: ?=|(?:${CLAUSE})\\b|$)`, 'y');
const NEXT_CLAUSE = /::=\s*\{|\n[ \t]*(?:(?:INDEX|AUGMENTS|DEFVAL)\s*\{|REFERENCE\s*$|SYNTAX\s)/;
const OPENS_PROSE = /(?:DESCRIPTION|REFERENCE)\s*$/;
const RUNS_INTO_DEFINITION = /\n[ \t]*[\w-]+\s+OBJECT(?:-TYPE|-IDENTITY)\s+(?:SYNTAX|STATUS)\s/;

const MACRO_END = /\sEND\b/g;

/** What may follow a comment that a second `--` closes (X.680 12.6.3). Anything else is taken as more comment. */
const CODE_AFTER_COMMENT =
  /^\s*(?:::=\s*\{|[},]\s*$|\d+\s*\}|[a-z][\w-]*\s*\(-?\d+\)\s*(?:[,}]|$)|[a-z][\w-]*\s+OBJECT(?:-TYPE\s*$| IDENTIFIER\s*::=))/;

export function tokenize(source: string, report: Report): Token[] {
  return new Scanner(source.replace(/\r\n?/g, '\n'), report).run();
}

class Scanner {
  readonly #text: string;
  readonly #report: Report;
  readonly #tokens: Token[] = [];
  #at = 0;
  #line = 1;
  #lineEnd = -1;

  constructor(text: string, report: Report) {
    this.#text = text;
    this.#report = report;
  }

  run(): Token[] {
    for (let match; (LEXEME.lastIndex = this.#at), (match = LEXEME.exec(this.#text));) {
      const [all, space, comment, quote, digits, radix, number, word] = match as (string | undefined)[];
      let end = LEXEME.lastIndex;
      if (comment) end = this.#commentEnd(end);
      else if (quote) end = this.#readText(end, quote);
      else if (digits !== undefined) this.#add(/b/i.test(radix ?? '') ? 'binary' : 'hex', digits.replace(/\s/g, ''));
      else if (number) this.#add('number', number.replace(/^\D/, '-'));
      else if (word) end = this.#readWord(word, end);
      else if (!space) this.#add('symbol', normalSymbol(all ?? ''));
      for (; this.#at < end; this.#at++) if (this.#text[this.#at] === '\n') this.#line++;
    }
    this.#add('end', 'the end of the file');
    return this.#tokens;
  }

  #add(kind: Token['kind'], text: string): void {
    if (this.#tokens.push({ kind, text, line: this.#line }) <= MAX_TOKENS) return;
    throw new InputError('too-large', `the file has more than ${MAX_TOKENS} words and symbols`, { line: this.#line });
  }

  /** The body of a macro definition is in another notation, and the macros of SMI are built in. */
  #readWord(word: string, end: number): number {
    this.#add('word', word);
    if (word !== 'MACRO' || !/^\s*::=/.test(this.#text.slice(end, end + 80))) return end;
    MACRO_END.lastIndex = end;
    return MACRO_END.test(this.#text) ? MACRO_END.lastIndex : this.#text.length;
  }

  // Published files put `--` in mid-comment and mean nothing by it, so it ends a comment only before plain SMI.
  #commentEnd(start: number): number {
    if (this.#lineEnd < start) this.#lineEnd = (this.#text.indexOf('\n', start) + 1 || this.#text.length + 1) - 1;
    const comment = this.#text.slice(start, this.#lineEnd);
    const close = comment.indexOf('--');
    const closed =
      close > 0 && /\w/.test(comment.slice(0, close)) && CODE_AFTER_COMMENT.test(comment.slice(close + 2, close + 200));
    return closed ? start + close + 2 : this.#lineEnd;
  }

  #readText(start: number, opener: string): number {
    const previous = this.#tokens.at(-1)?.text;
    const quotes = opener === '"' ? /"/g : /["\u201c\u201d]/g;
    const prose = previous === 'DESCRIPTION' || previous === 'REFERENCE';
    const { end, next } = prose ? this.#proseEnd(start, quotes) : this.#plainEnd(start, quotes);
    this.#add('text', this.#text.slice(start, end).replaceAll('""', '"'));
    return next;
  }

  #plainEnd(start: number, quotes: RegExp): { end: number; next: number } {
    // Outside the clauses that take text, a quote is a stray one and must not swallow definitions.
    const takesText = /^(?:[A-Z-]+|\{)$/.test(this.#tokens.at(-1)?.text ?? '');
    quotes.lastIndex = start;
    let end = takesText ? quotes.exec(this.#text)?.index : undefined;
    while (end !== undefined && this.#text[end + 1] === '"') {
      quotes.lastIndex = end + 2;
      end = quotes.exec(this.#text)?.index;
    }
    if (end !== undefined && !RUNS_INTO_DEFINITION.test(this.#text.slice(start, end))) {
      if (!OPENS_PROSE.test(this.#text.slice(Math.max(start, end - 200), end))) return { end, next: end + 1 };
    }
    this.#report('warning', this.#line, 'a quotation mark has no partner');
    return { end: start, next: start };
  }

  // Prose ends at the first quote that a clause follows. If the quote that opens another description comes first,
  // the closing one was left out; reading on would give this object the next one's OID.
  #proseEnd(start: number, quotes: RegExp): { end: number; next: number } {
    let limit = this.#text.length;
    let stray = false;
    quotes.lastIndex = start;
    for (let quote, from = start; (quote = quotes.exec(this.#text)); from = quotes.lastIndex) {
      const stretch = this.#text.slice(from, quote.index);
      AFTER_PROSE.lastIndex = quote.index + 1;
      if (AFTER_PROSE.test(this.#text) && !RUNS_INTO_DEFINITION.test(stretch)) {
        if (stray) this.#report('warning', this.#line, 'a description has quotation marks inside it');
        return { end: quote.index, next: quote.index + 1 };
      }
      if (OPENS_PROSE.test(stretch.slice(-200)) || RUNS_INTO_DEFINITION.test(stretch)) {
        limit = quote.index;
        if (from > start && !NEXT_CLAUSE.test(this.#text.slice(start, from))) return { end: from - 1, next: from };
        break;
      }
      if (this.#text[quote.index + 1] === '"') quotes.lastIndex++;
      else stray = true;
    }
    this.#report('warning', this.#line, 'a description has no closing quotation mark');
    return this.#unclosedEnd(start, limit);
  }

  #unclosedEnd(start: number, limit: number): { end: number; next: number } {
    const prose = this.#text.slice(start, limit);
    const ends = [NEXT_CLAUSE, RUNS_INTO_DEFINITION].map((pattern) => pattern.exec(prose)?.index ?? prose.length);
    const end = start + Math.min(...ends);
    return { end, next: end };
  }
}

function normalSymbol(symbol: string): string {
  if (symbol.startsWith('::')) return '::=';
  return symbol.startsWith('..') || symbol === '\u2026' ? '..' : symbol;
}
