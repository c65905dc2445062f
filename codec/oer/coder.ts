import { Compiler, type Build } from '../asn1/coder.ts';
import type { Type, ValueOf } from '../asn1/model.ts';
import type { Reader } from '../asn1/reader.ts';
import type { Writer } from '../asn1/writer.ts';
import { choiceCoder } from './choice.ts';
import { wrapped } from './length.ts';
import { listCoder } from './list.ts';
import { bareOpenCoder, containingCoder } from './nested.ts';
import { booleanCoder, enumeratedCoder, integerCoder, realCoder } from './numbers.ts';
import { sequenceCoder } from './sequence.ts';
import { bitStringCoder, characterStringCoder, octetStringCoder, oidCoder, timeCoder } from './strings.ts';
import type { OerCoder, Variant } from './variant.ts';

const NULL: OerCoder = { write: () => undefined, read: () => null };

export function oerBuild(variant: Variant): Build<Writer, Reader> {
  return (type, coderOf) => {
    switch (type.kind) {
      case 'boolean':
        return booleanCoder(variant);
      case 'null':
        return NULL;
      case 'integer':
        return integerCoder(type, variant);
      case 'enumerated':
        return enumeratedCoder(type, variant);
      case 'real':
        return realCoder(type, variant);
      case 'bit-string':
        return bitStringCoder(type, variant);
      case 'octet-string':
        return octetStringCoder(type, variant);
      case 'oid':
        return oidCoder(type, variant);
      case 'string':
        return characterStringCoder(type, variant);
      case 'time':
        return timeCoder(type, variant);
      case 'sequence':
      case 'set':
        return sequenceCoder(type, coderOf, variant);
      case 'choice':
        return choiceCoder(type, coderOf, variant);
      case 'sequence-of':
      case 'set-of':
        return listCoder(type, coderOf, variant);
      case 'containing':
        return containingCoder(type, coderOf, variant);
      case 'open':
        return wrapped(bareOpenCoder(type, coderOf, variant), variant);
    }
  };
}

/**
 * For messages that hold value after value, as STMP's do: writes into and reads from the caller's own writer and
 * reader, with every check.
 */
export function oerCoder<T extends Type>(type: T, variant: Variant = 'ntcip-oer'): OerCoder<ValueOf<T>> {
  return new Compiler(oerBuild(variant)).coderOf(type) as OerCoder<ValueOf<T>>;
}
