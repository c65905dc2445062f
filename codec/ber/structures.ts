import { byAlternative, chosenName } from '../asn1/components.ts';
import { compareOctets } from '../asn1/contents/bits.ts';
import type { ChoiceType, ListType, OpenType } from '../asn1/model.ts';
import { octetsFor, openCoder } from '../asn1/open.ts';
import { countItems, inside } from '../asn1/coding-state.ts';
import { membersByTag } from '../asn1/tags.ts';
import { UNKNOWN, type Fields, type Value } from '../asn1/values.ts';
import type { Writer } from '../asn1/writer.ts';
import type { BerCoder } from './primitives.ts';
import { takesAnyTag, type BerCoderOf } from './records.ts';
import { describeKey, END, TlvReader, type Variant } from './tlv-reader.ts';
import { begin, CONSTRUCTED, endConstructed, sortElements } from './tlv-writer.ts';

/** Puts a tag and length round a series of encodings, or round one for an explicit tag (X.690 8.14). */
export function constructedCoder(tag: number, variant: Variant, { write, read }: BerCoder): BerCoder {
  return {
    write(writer, value) {
      const start = begin(writer, tag, CONSTRUCTED);
      write(writer, value);
      endConstructed(writer, start, variant);
    },
    read(reader) {
      const outer = reader.open(tag);
      const value = read(reader);
      reader.leave(outer);
      return value;
    },
  };
}

/** X.690 8.10, 8.12, 11.6. */
export function listContents(type: ListType, variant: Variant, coderOf: BerCoderOf): BerCoder {
  const { write, read } = coderOf(type.item.type, '');
  const sorted = type.kind === 'set-of' && variant !== 'ber';
  return {
    write(writer, value) {
      const items = value as Value[];
      const starts: number[] = [];
      countItems(writer, items.length);
      for (let index = 0; index < items.length; index++) {
        if (sorted) starts.push(writer.position);
        try {
          write(writer, items[index]);
        } catch (error) {
          throw inside(error, index);
        }
      }
      sortElements(writer, starts, compareOctets);
    },
    read(reader) {
      const items: Value[] = [];
      for (let previous = reader.position; !reader.atEnd();) {
        const start = reader.position;
        countItems(reader, 1);
        try {
          items.push(read(reader));
        } catch (error) {
          throw inside(error, items.length);
        }
        if (sorted && previous < start) checkAscending(reader, previous, start);
        previous = start;
      }
      return items;
    },
  };
}

function checkAscending(reader: TlvReader, previous: number, start: number): void {
  const { bytes, position } = reader;
  if (compareOctets(bytes.subarray(previous, start), bytes.subarray(start, position)) > 0) {
    reader.fail('not-canonical', 'the items of a SET OF are not in ascending order', start);
  }
}

/** X.690 8.13. */
export function choiceCoder(type: ChoiceType, coderOf: BerCoderOf): BerCoder {
  const coderNamed = byAlternative(type, (alternative) => coderOf(alternative.type, alternative.name));
  const byTag = membersByTag(type.alternatives);
  const catchAll = type.extensible ? undefined : type.alternatives.find((member) => takesAnyTag(member.type));
  return {
    write(writer, value) {
      const name = chosenName(value);
      try {
        coderNamed(name).write(writer, (value as Fields)[name] as Value);
      } catch (error) {
        throw inside(error, name);
      }
    },
    read(reader) {
      const tag = reader.peek();
      if (tag === END) reader.fail('truncated', 'the input ends before the alternative of a CHOICE');
      const name = (byTag.get(tag) ?? catchAll)?.name;
      if (name === undefined) {
        if (!type.extensible) reader.fail('bad-encoding', `no alternative has the tag ${describeKey(tag)}`);
        reader.skipElement();
        return { [UNKNOWN]: null };
      }
      try {
        return { [name]: coderNamed(name).read(reader) };
      } catch (error) {
        throw inside(error, name);
      }
    },
  };
}

/** X.690 8.15. */
export function openTypeCoder(type: OpenType, variant: Variant, coderOf: BerCoderOf): BerCoder {
  return openCoder<Writer, TlvReader, TlvReader>(type, coderOf, {
    write: (writer, coder, value) => coder.write(writer, value),
    writeUnknown(writer, value) {
      const octets = octetsFor('ber', value);
      new TlvReader(variant, writer.coding, octets).whole((reader) => reader.skipElement());
      writer.octets(octets);
    },
    hold(reader) {
      const start = reader.position;
      reader.skipElement();
      return reader.part(start, reader.position);
    },
    read: (held, coder) => held.whole(coder.read),
    readUnknown: (held) => ({ encoded: held.octets(held.remaining), rule: 'ber' }),
  });
}
