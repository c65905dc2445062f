import { InputError } from '../../codec/errors.ts';
import type { Report } from './model.ts';
import type { Token } from './tokens.ts';

export const MACROS: ReadonlySet<string> = new Set([
  'OBJECT-TYPE',
  'OBJECT-IDENTITY',
  'MODULE-IDENTITY',
  'NOTIFICATION-TYPE',
  'TRAP-TYPE',
  'OBJECT-GROUP',
  'NOTIFICATION-GROUP',
  'MODULE-COMPLIANCE',
  'AGENT-CAPABILITIES',
]);

/** Reads tokens in order. Keywords match in any letter case. */
export class Cursor {
  readonly report: Report;
  readonly #tokens: readonly Token[];
  #at = 0;

  constructor(tokens: readonly Token[], report: Report) {
    this.#tokens = tokens;
    this.report = report;
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.#at + ahead, this.#tokens.length - 1)];
  }

  /** A word in capitals, or a symbol; empty for anything else. */
  keyword(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' || kind === 'symbol' ? text.toUpperCase() : '';
  }

  next(): Token {
    const token = this.peek();
    this.#at++;
    return token;
  }

  sees(...keywords: string[]): boolean {
    return keywords.every((keyword, ahead) => this.keyword(ahead) === keyword);
  }

  accept(...keywords: string[]): boolean {
    if (!this.sees(...keywords)) return false;
    this.#at += keywords.length;
    return true;
  }

  expect(keyword: string): void {
    if (!this.accept(keyword)) throw this.unexpected(keyword);
  }

  take(kind: Token['kind'], wanted: string): string {
    if (this.peek().kind !== kind || this.atBoundary()) throw this.unexpected(wanted);
    return this.next().text;
  }

  /** The tokens inside the braces that open here. */
  braced(): Token[] {
    const inside: Token[] = [];
    this.expect('{');
    for (let depth = 1; ;) {
      if (this.atBoundary() || this.sees('::=')) throw this.unexpected('}');
      if (this.sees('{')) depth++;
      if (this.sees('}')) depth--;
      const token = this.next();
      if (depth === 0) return inside;
      inside.push(token);
    }
  }

  unexpected(wanted: string): InputError {
    const { kind, text, line } = this.peek();
    const found = kind === 'text' ? 'quoted text' : text.slice(0, 64);
    return new InputError('bad-mib', `expected ${wanted} but found ${found}`, { line });
  }

  atEnd(): boolean {
    return this.peek().kind === 'end';
  }

  atModule(): boolean {
    return this.peek().kind === 'word' && this.peek(1).text === 'DEFINITIONS' && this.peek().text !== 'END';
  }

  /** Whether a definition starts here or the module ends. Nothing reads past it, so a fault stays in its definition. */
  atBoundary(): boolean {
    const { kind, text } = this.peek();
    if (kind !== 'word') return kind === 'end';
    const second = this.keyword(1);
    if (text === 'END' || second === 'MACRO' || MACROS.has(second) || this.atModule()) return true;
    if (second === '::=') return this.peek(2).kind === 'word' || this.keyword(2) === '[';
    return second === 'OBJECT' && this.keyword(2) === 'IDENTIFIER' && this.keyword(3) === '::=' && text !== 'SYNTAX';
  }

  skipToBoundary(): void {
    while (!this.atBoundary()) this.next();
  }
}
