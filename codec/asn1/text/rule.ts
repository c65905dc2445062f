import type { Build } from '../coder.ts';
import type { Type } from '../model.ts';
import { defineRule, type Rule } from '../rule.ts';
import {
  readWhole,
  textOf,
  TextReader,
  type Dialect,
  type TextCoder,
  type TextCoderOf,
  type TextWriter,
} from './context.ts';
import { placed, wholeOf, type Cursor } from './cursor.ts';
import { containingCoder, openTypeCoder } from './nested.ts';
import { BOOLEAN, enumeratedCoder, integerCoder, NULL, oidCoder, realCoder } from './numbers.ts';
import { bitStringCoder, characterStringCoder, OCTET_STRING } from './strings.ts';
import { choiceCoder, listCoder, sequenceCoder } from './structures.ts';

export function textCoder(type: Type, coderOf: TextCoderOf, dialect: Dialect): TextCoder {
  switch (type.kind) {
    case 'boolean':
      return BOOLEAN;
    case 'null':
      return NULL;
    case 'integer':
      return integerCoder(type);
    case 'enumerated':
      return enumeratedCoder(type, dialect);
    case 'real':
      return realCoder(dialect);
    case 'bit-string':
      return bitStringCoder(type, dialect);
    case 'octet-string':
      return OCTET_STRING;
    case 'oid':
      return oidCoder(type, dialect);
    case 'string':
    case 'time':
      return characterStringCoder(type, dialect);
    case 'sequence':
    case 'set':
      return sequenceCoder(type, coderOf, dialect);
    case 'choice':
      return choiceCoder(type, coderOf, dialect);
    case 'sequence-of':
    case 'set-of':
      return listCoder(type, coderOf, dialect);
    case 'containing':
      return containingCoder(type, coderOf, dialect);
    case 'open':
      return openTypeCoder(type, coderOf, dialect);
  }
}

/** `variantOf` may give a type a coder in place of the usual one. */
export function textRule(dialect: Dialect, variantOf?: (type: Type) => TextCoder | undefined): Rule<string> {
  const build: Build<TextWriter, TextReader> = (type, coderOf) =>
    variantOf?.(type) ?? textCoder(type, coderOf, dialect);
  return defineRule<string, TextWriter, TextReader>({
    name: dialect,
    text: true,
    build,
    encode: (coder, value, coding) => textOf({ coding, text: '', indent: '' }, coder, value),
    decode(coder, text, coding) {
      const span = wholeOf({ text, code: 'bad-encoding' });
      return placed(span, () => readWhole(skipAssignment(new TextReader(span, coding)), coder));
    },
  });
}

/** Other tools print `name Type ::= value`. */
export function skipAssignment<C extends Cursor>(reader: C): C {
  const { start } = reader.token;
  if (reader.sees('identifier')) reader.next();
  while (reader.sees('word')) reader.next();
  if (!reader.accept('::=')) reader.moveTo(start);
  return reader;
}
