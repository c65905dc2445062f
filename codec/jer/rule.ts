import type { Type } from '../asn1/model.ts';
import { keepingExtendedLength } from '../asn1/named-bits.ts';
import { defineRule, type Rule } from '../asn1/rule.ts';
import { numericOid, withLines } from '../asn1/text-form.ts';
import { choiceCoder } from './choice.ts';
import { checkTargets } from './instructions.ts';
import { JsonReader } from './json-reader.ts';
import { complete, type JerCoder, type JerCoderOf, type JsonWriter } from './json-writer.ts';
import { listCoder } from './lists.ts';
import { containingCoder, openTypeCoder } from './nested.ts';
import { recordCoder } from './records.ts';
import {
  bitStringCoder,
  BOOLEAN,
  charactersCoder,
  enumeratedCoder,
  INTEGER,
  NULL,
  octetsCoder,
  realCoder,
  stringCoder,
  TEXT,
} from './simple.ts';

const BYTE_ORDER_MARK = '\ufeff';

/** The JSON Encoding Rules (X.697), with their encoding instructions. */
export const jer: Rule<string> = defineRule<string, JsonWriter, JsonReader>({
  name: 'jer',
  text: true,
  build: bareCoder,
  encode: (coder, value, coding) => complete(coding, coder, value),
  decode: (coder, source, coding) =>
    withLines(source, () =>
      new JsonReader(coding, source, source.startsWith(BYTE_ORDER_MARK) ? 1 : 0).whole(coder.read),
    ),
});

function bareCoder(type: Type, coderOf: JerCoderOf): JerCoder {
  checkTargets(type);
  switch (type.kind) {
    case 'boolean':
      return BOOLEAN;
    case 'null':
      return NULL;
    case 'integer':
      return INTEGER;
    case 'enumerated':
      return enumeratedCoder(type);
    case 'real':
      return realCoder(type);
    case 'oid':
      return stringCoder('an object identifier', String, (text) => numericOid(text, type.relative));
    case 'bit-string':
      return keepingExtendedLength(type, bitStringCoder(type));
    case 'octet-string':
      return octetsCoder(type);
    case 'string':
      return charactersCoder(type.stringKind);
    case 'time':
      return TEXT;
    case 'sequence':
    case 'set':
      return recordCoder(type, coderOf);
    case 'sequence-of':
    case 'set-of':
      return listCoder(type, coderOf);
    case 'choice':
      return choiceCoder(type, coderOf);
    case 'containing':
      return containingCoder(type, coderOf);
    case 'open':
      return openTypeCoder(type, coderOf);
  }
}
