import { Composer, type CST, type Document, Lexer, LineCounter, Parser } from 'yaml';
import { InputError, type Place } from '../codec/errors.ts';

/** The library recurses, and a deeper file could overflow the stack. */
const MAX_DEPTH = 64;

export interface Yaml {
  /** Faults of syntax are in its `errors`, for the caller to put in words: the library's may quote a password. */
  readonly document: Document.Parsed;
  placeAt(offset: number): Required<Pick<Place, 'line' | 'column'>> & Place;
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
  return { document, placeAt };
}
