import { byAlternative, chosenName } from '../asn1/components.ts';
import type { ChoiceType } from '../asn1/model.ts';
import { recordReader, recordWriter } from '../asn1/record.ts';
import type { Reader } from '../asn1/reader.ts';
import { membersByTag } from '../asn1/tags.ts';
import { UNKNOWN, type Fields } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import { skipUnknown, wrapped } from './length.ts';
import { describeKey, readTag, tagged } from './tag.ts';
import type { OerCoder, OerCoderOf, Variant } from './variant.ts';

/** 20. NTCIP 1102 2.3.12 puts no length before an addition, so there an unknown one cannot be skipped. */
export function choiceCoder(type: ChoiceType, coderOf: OerCoderOf, variant: Variant): OerCoder<Fields> {
  const hasLengths = variant !== 'ntcip-oer';
  const coderFor = byAlternative(type, ({ name, type: inner, addition }): OerCoder<Fields> => {
    const wrap = hasLengths && addition !== undefined ? (coder: OerCoder) => wrapped(coder, variant) : undefined;
    const { write, read } = tagged(inner, coderOf(inner, name), wrap);
    return {
      write: recordWriter<Writer>([{ name, write }]),
      read: recordReader<Reader>([{ name, optional: false, read }]),
    };
  });
  const byTag = new Map([...membersByTag(type.alternatives)].map(([key, { name }]) => [key, coderFor(name)]));
  return {
    write: (writer, value) => coderFor(chosenName(value)).write(writer, value),
    read(reader) {
      const offset = reader.position;
      const key = readTag(reader);
      const coder = byTag.get(key);
      if (coder) {
        reader.position = offset;
        return coder.read(reader);
      }
      if (!type.extensible || !hasLengths) {
        reader.fail('bad-encoding', `no alternative has the tag ${describeKey(key)}`, offset);
      }
      skipUnknown(reader, variant);
      return { [UNKNOWN]: null };
    },
  };
}
