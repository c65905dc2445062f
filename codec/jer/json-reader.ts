import { describeValue } from '../asn1/describe.ts';
import { descend, fault, type CodecErrorCode, type Context, type CodingState } from '../asn1/coding-state.ts';

export type JsonKind = 'null' | 'boolean' | 'number' | 'string' | 'array' | 'object';

const KINDS: Readonly<Record<string, JsonKind | undefined>> = {
  n: 'null',
  t: 'boolean',
  f: 'boolean',
  '"': 'string',
  '[': 'array',
  '{': 'object',
  ...Object.fromEntries([...'-0123456789'].map((character) => [character, 'number'])),
};

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORD = /true|false|null/y;
const [QUOTE, BACKSLASH, SPACE] = [0x22, 0x5c, 0x20];

/** Reads JSON (ECMA-404) a token at a time. `JSON.parse` would round large integers and lose the places of faults. */
export class JsonReader implements Context {
  readonly coding: CodingState;
  readonly source: string;
  position: number;
  /** Set in a text that was carried in a string: where that string is. */
  readonly origin: number | undefined;

  constructor(coding: CodingState, source: string, position = 0, origin?: number) {
    this.coding = coding;
    this.source = source;
    this.position = position;
    this.origin = origin;
  }

  get bitOffset(): number {
    return 8 * (this.origin ?? this.position);
  }

  /** A reader of its own, of the same text. */
  fork(position = this.position): JsonReader {
    return new JsonReader(this.coding, this.source, position, this.origin);
  }

  /** Reads one value that must be all that is left. */
  whole<V>(read: (reader: JsonReader) => V): V {
    this.next();
    const value = read(this);
    if (this.next() !== undefined) this.fail('trailing-data', 'text is left over after the value');
    return value;
  }

  /** What kind of value comes next. */
  kind(): JsonKind {
    return KINDS[this.next() ?? ''] ?? this.expected('a JSON value');
  }

  /** `true`, `false` or `null`. */
  word(kind: 'boolean' | 'null'): string {
    return this.match(kind, WORD);
  }

  /** As it was written. */
  number(): string {
    return this.match('number', NUMBER);
  }

  string(): string {
    if (this.next() !== '"') this.expected('a string');
    const { source, position: start } = this;
    let plain = true;
    let at = start + 1;
    for (let code; (code = source.charCodeAt(at)) !== QUOTE; at += code === BACKSLASH ? 2 : 1) {
      if (at >= source.length) this.fail('truncated', 'the input ends inside a string');
      plain &&= code !== BACKSLASH && code >= SPACE;
    }
    this.position = at + 1;
    try {
      return plain ? source.slice(start + 1, at) : (JSON.parse(source.slice(start, at + 1)) as string);
    } catch {
      return this.fail('bad-encoding', 'a string holds a control character or a wrong escape', start);
    }
  }

  /** `visit` must read each element. */
  array(visit: (index: number) => void): void {
    this.series('[', ']', 'an array', visit);
  }

  /** `visit` must read each member's value. It is also told where the name is. */
  object(visit: (name: string, start: number) => void): void {
    this.series('{', '}', 'an object', () => {
      const start = this.position;
      const name = this.string();
      if (!this.take(':')) this.expected('":"');
      this.next();
      visit(name, start);
    });
  }

  skipValue(): void {
    const kind = this.kind();
    if (kind === 'string') this.string();
    else if (kind === 'number') this.number();
    else if (kind === 'boolean' || kind === 'null') this.word(kind);
    else {
      descend(this);
      this[kind](() => this.skipValue());
      this.coding.depth--;
    }
  }

  expected(what: string): never {
    if (this.next() === undefined) this.fail('truncated', `the input ends where ${what} should be`);
    const found = this.source.slice(this.position, this.position + 12);
    return this.fail('bad-encoding', `expected ${what}, not ${describeValue(found)}`);
  }

  fail(code: CodecErrorCode, reason: string, position = this.position): never {
    throw fault(code, reason, this.origin ?? position);
  }

  private series(open: string, close: string, what: string, visit: (index: number) => void): void {
    if (!this.take(open)) this.expected(what);
    for (let index = 0; !this.take(close); index++) {
      if (index > 0 && !this.take(',')) this.expected(`"," or "${close}"`);
      this.next();
      visit(index);
    }
  }

  private match(kind: JsonKind, pattern: RegExp): string {
    const fits = KINDS[this.next() ?? ''] === kind;
    pattern.lastIndex = this.position;
    const text =
      (fits ? pattern.exec(this.source)?.[0] : undefined) ?? this.expected(kind === 'null' ? kind : `a ${kind}`);
    this.position += text.length;
    return text;
  }

  private take(character: string): boolean {
    const found = this.next() === character;
    if (found) this.position++;
    return found;
  }

  /** Steps over white-space, and returns the character after it. */
  private next(): string | undefined {
    for (; this.position < this.source.length; this.position++) {
      const character = this.source[this.position];
      if (character !== ' ' && character !== '\n' && character !== '\r' && character !== '\t') return character;
    }
    return undefined;
  }
}
