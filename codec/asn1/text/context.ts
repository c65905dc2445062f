import type { Coder, CoderOf } from '../coder.ts';
import type { OpenType, Type } from '../model.ts';
import type { Context, CodingState } from '../coding-state.ts';
import type { Value } from '../values.ts';
import { Cursor, type Span } from './cursor.ts';

/** Value notation (X.680) and GSER (RFC 3641) are near enough to share their code. */
export type Dialect = 'asn1' | 'gser';

export type TextCoder<V = Value> = Coder<TextWriter, TextReader, V>;
export type TextCoderOf = CoderOf<TextWriter, TextReader>;

/** Reads a value reference if one comes next. Only values in a module have them. It may be wanted for an open type. */
export type References = (cursor: Cursor, open?: OpenType) => Value | undefined;

export class TextReader extends Cursor implements Context {
  readonly coding: CodingState;
  readonly references: References | undefined;

  constructor(span: Span, coding: CodingState, references?: References) {
    super(span);
    this.coding = coding;
    this.references = references;
  }

  get bitOffset(): number {
    return 8 * this.token.start;
  }

  /** A reader of part of the same text. */
  within(span: Span): TextReader {
    return new TextReader(span, this.coding, this.references);
  }
}

export interface TextWriter extends Context {
  /** The text of the value written last. */
  text: string;
  indent: string;
}

export function textOf<V>(writer: TextWriter, coder: TextCoder<V>, value: V): string {
  coder.write(writer, value);
  return writer.text;
}

export function printing<V>(print: (value: V, writer: TextWriter) => string): TextCoder<V>['write'] {
  return (writer, value) => {
    writer.text = print(value, writer);
  };
}

export function readWhole(reader: TextReader, coder: TextCoder): Value {
  const value = coder.read(reader);
  reader.expectEnd();
  return value;
}

/** Whether a value of the type may begin with this identifier as one of its own. */
export function definesName(type: Type, name: string): boolean {
  if (type.kind === 'enumerated') return type.items.some((item) => item.name === name);
  return type.kind === 'integer' && (type.names?.has(name) ?? false);
}
