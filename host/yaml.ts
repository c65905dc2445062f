import { Composer, type CST, type Document, isScalar, Lexer, LineCounter, Parser, type Scalar, visit } from 'yaml';
import { InputError, type Place } from '../codec/errors.ts';

/** The library recurses, and a deeper file could overflow the stack. */
const MAX_DEPTH = 64;

/** The settings that hold free text, in which "Pole # 12" is likelier than a comment that starts with a number. */
const TEXT_KEY = /name|descr|location|contact|admin|community|pass|secret|owner|user/i;
const MAX_WARNINGS = 20;

/** What pasting from a web page leaves behind. The parser's own words would not point to it. */
const PASTED = [
  { pattern: /^```/m, reason: 'remove this Markdown fence' },
  { pattern: /(?<=^ *|:)\u00a0/m, reason: 'this is a no-break space; type an ordinary one' },
];

export interface Yaml {
  /** Faults of syntax are in its `errors`, for the caller to put in words: the library's may quote a password. */
  readonly document: Document.Parsed;
  placeAt(offset: number): Required<Pick<Place, 'line' | 'column'>> & Place;
  /** The likely cause of a fault of syntax, if the text was pasted. */
  pasted(): { reason: string; offset: number } | undefined;
  /** Where YAML drops what may have been meant as part of a value. The messages quote nothing, as it may be a secret. */
  doubts(): Doubt[];
}

export interface Doubt {
  readonly line: number;
  readonly message: string;
}

/**
 * Parses a user's file, with every value as text, so that a community such as 0123 keeps its zero. The search for
 * repeated keys is quadratic, so a reader of large files makes its own.
 */
export function parseYaml(source: string, file: string | undefined, { uniqueKeys = false } = {}): Yaml {
  const lines = new LineCounter();
  const placeAt: Yaml['placeAt'] = (offset) => {
    const { line, col } = lines.linePos(offset);
    return { file, line, column: col };
  };
  const parser = new Parser(lines.addNewLine);
  function* tokens(): Generator<CST.Token> {
    lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(source)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_DEPTH) {
        throw new InputError('too-deep', `this is nested more than ${MAX_DEPTH} deep`, placeAt(parser.offset));
      }
    }
    yield* parser.end();
  }
  const [document, second] = new Composer({ schema: 'failsafe', uniqueKeys }).compose(tokens(), true, source.length);
  if (second)
    throw new InputError('bad-yaml', 'a second document starts here; remove the "---"', placeAt(second.range[0]));
  const doubts = (): Doubt[] =>
    findLosses(document, source).map(({ offset, reason }) => {
      const { line } = placeAt(offset);
      return {
        line,
        message: `${file ?? 'line'}:${line}: ${reason}; if it is part of the value, put the value in 'single quotes'`,
      };
    });
  const pasted: Yaml['pasted'] = () =>
    PASTED.map(({ pattern, reason }) => ({ reason, offset: source.search(pattern) })).find(({ offset }) => offset >= 0);
  return { document, placeAt, pasted, doubts };
}

/** A file of thousands of devices may have the same doubt on every line. */
export function warningsOf(doubts: readonly Doubt[]): string[] {
  const shown = doubts.slice(0, MAX_WARNINGS).map(({ message }) => message);
  const more = doubts.length - shown.length;
  return more > 0 ? [...shown, `and ${more} more like these, from line ${doubts[MAX_WARNINGS].line}`] : shown;
}

function findLosses(document: Document, source: string): { offset: number; reason: string }[] {
  const used = new Set<string>();
  visit(document, { Alias: (_, alias) => void used.add(alias.source) });
  const losses: { offset: number; reason: string }[] = [];
  const judge = (node: unknown, key: unknown): void => {
    if (!isScalar(node) || node.type !== 'PLAIN' || !node.range) return;
    const reason = lossIn(node, source, isScalar(key) && TEXT_KEY.test(String(key.value)), used);
    if (reason) losses.push({ offset: node.range[1], reason });
  };
  visit(document, {
    Pair: (_, { key, value }) => judge(value, key),
    Seq: (_, { items }) => items.forEach((item) => judge(item, undefined)),
  });
  return losses.sort((a, b) => a.offset - b.offset);
}

function lossIn(
  { range, tag, anchor }: Scalar,
  source: string,
  isText: boolean,
  used: ReadonlySet<string>,
): string | undefined {
  // People set a real comment off with a space after the mark.
  const cut = isText ? /[ \t]*#[^\s]| ?#(?: \d|$)/my : /[ \t]*#[^\s]/y;
  cut.lastIndex = range?.[1] ?? 0;
  if (cut.test(source)) return 'all from the # on is read as a comment';
  if (tag?.startsWith('!')) return 'the word that starts with ! is read as a tag';
  return anchor && !used.has(anchor) ? 'the word that starts with & is read as an anchor' : undefined;
}
