import type { Type } from '../asn1/model.ts';
import { defineRule, type Rule } from '../asn1/rule.ts';
import { withLines } from '../asn1/text-form.ts';
import { characterNotation } from './characters.ts';
import { parseDocument } from './document.ts';
import { elementName, tagged, XerReader, XerWriter, type XerCoder, type XerCoderOf } from './elements.ts';
import { containingCoder, openTypeCoder } from './nested.ts';
import {
  bitStringNotation,
  BOOLEAN,
  enumeratedNotation,
  INTEGER,
  NULL,
  OCTET_STRING,
  oidNotation,
  realNotation,
  simpleCoder,
  timeNotation,
} from './simple.ts';
import { choiceCoder, listCoder, recordCoder } from './structures.ts';

/** BASIC-XER (X.693 8). */
export const xer = rule('xer', false);

/** CANONICAL-XER (X.693 9). */
export const cxer = rule('cxer', true);

function rule(name: string, canonical: boolean): Rule<string> {
  return defineRule<string, XerWriter, XerReader>({
    name,
    text: true,
    build: (type, coderOf) => passing(bareCoder(type, canonical, coderOf)),
    encode: (coder, value, coding, type) => tagged(elementName(type), new XerWriter(coding).contents(coder, value)),
    decode: (coder, source, coding, type) =>
      withLines(source, () => {
        const reader = new XerReader(coding, canonical, source, parseDocument(source, canonical, coding.limits));
        return coder.read(reader.expectName(elementName(type)));
      }),
  });
}

/** Leaves the reader at the end of its element, which is where a dump looks for the end of a field. */
function passing({ write, read }: XerCoder): XerCoder {
  return {
    write,
    read(reader) {
      const value = read(reader);
      reader.position = reader.element.end;
      return value;
    },
  };
}

function bareCoder(type: Type, canonical: boolean, coderOf: XerCoderOf): XerCoder {
  switch (type.kind) {
    case 'boolean':
      return simpleCoder(BOOLEAN);
    case 'null':
      return simpleCoder(NULL);
    case 'integer':
      return simpleCoder(INTEGER);
    case 'enumerated':
      return simpleCoder(enumeratedNotation(type));
    case 'real':
      return simpleCoder(realNotation(canonical));
    case 'oid':
      return simpleCoder(oidNotation(type));
    case 'bit-string':
      return simpleCoder(bitStringNotation(type, canonical));
    case 'octet-string':
      return simpleCoder(OCTET_STRING);
    case 'string':
      return simpleCoder(characterNotation(canonical));
    case 'time':
      return simpleCoder(timeNotation(type.timeKind, canonical));
    case 'sequence':
    case 'set':
      return recordCoder(type, canonical, coderOf);
    case 'sequence-of':
    case 'set-of':
      return listCoder(type, canonical, coderOf);
    case 'choice':
      return choiceCoder(type, coderOf);
    case 'containing':
      return containingCoder(type, canonical, coderOf);
    case 'open':
      return openTypeCoder(type, canonical, coderOf);
  }
}
