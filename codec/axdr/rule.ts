import type { Type } from '../asn1/model.ts';
import { Reader } from '../asn1/reader.ts';
import { defineRule, type Rule } from '../asn1/rule.ts';
import { fault } from '../asn1/coding-state.ts';
import { builtinName } from '../asn1/tags.ts';
import { type Writer, written } from '../asn1/writer.ts';
import { embeddedBer } from './embedded-ber.ts';
import { type AxdrCoder, BOOLEAN, enumeratedCoder, integerCoder } from './numbers.ts';
import { bitStringCoder, octetStringCoder, textCoder } from './strings.ts';
import { type AxdrCoderOf, choiceCoder, listCoder, sequenceCoder } from './structures.ts';

const [APPLICATION, PRIVATE] = [1, 3];

/** A-XDR (IEC 61334-6), the encoding of DLMS. `compile` refuses a type that it cannot express. */
export const axdr: Rule = defineRule<Uint8Array, Writer, Reader>({
  name: 'axdr',
  text: false,
  build,
  encode: (coder, value, coding) => written(coder.write, value, coding),
  decode(coder, input, coding) {
    const reader = new Reader(input, 0, input.length, coding);
    const value = coder.read(reader);
    reader.expectEnd();
    return value;
  },
});

function build(type: Type, coderOf: AxdrCoderOf): AxdrCoder {
  const classed = type.tags.findIndex(({ tagClass }) => tagClass === APPLICATION || tagClass === PRIVATE);
  if (classed >= 0) return embeddedBer({ ...type, tags: type.tags.slice(classed) });
  if ('extensible' in type && type.extensible) refuse(`an extensible ${builtinName(type)}`);
  switch (type.kind) {
    case 'null':
      return { write: () => undefined, read: () => null };
    case 'boolean':
      return BOOLEAN;
    case 'integer':
      return integerCoder(type);
    case 'enumerated':
      return enumeratedCoder(type);
    case 'bit-string':
      return bitStringCoder(type);
    case 'octet-string':
      return octetStringCoder(type);
    case 'string':
      return type.stringKind.endsWith('IRI') ? refuse(type.stringKind) : textCoder(type.stringKind);
    case 'time':
      return type.timeKind.endsWith('Time') ? textCoder('VisibleString') : refuse(type.timeKind);
    case 'sequence':
      return type.associated ? refuse(type.associated) : sequenceCoder(type, coderOf);
    case 'choice':
      return choiceCoder(type, coderOf);
    case 'sequence-of':
      return listCoder(type, coderOf);
    case 'containing':
      return refuse('a string with CONTAINING');
    default:
      return refuse(type.kind === 'open' ? 'an open type' : builtinName(type));
  }
}

function refuse(what: string): never {
  throw fault('unsupported', `A-XDR cannot express ${what}`);
}
