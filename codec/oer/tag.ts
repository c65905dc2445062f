import type { Tag, TagClass, Type } from '../asn1/model.ts';
import { Reader } from '../asn1/reader.ts';
import { fault } from '../asn1/coding-state.ts';
import { describeTag, MAX_TAG_NUMBER, tagKey } from '../asn1/tags.ts';
import type { OerCoder } from './variant.ts';

/** 8.7; NTCIP 1102 2.2.2. Unlike BER there is no constructed bit, and the long form starts at 63. */
function tagOctets({ tagClass, number }: Tag): Uint8Array {
  if (number < 63) return Uint8Array.of((tagClass << 6) | number);
  const septets = [number & 0x7f];
  for (let rest = number >> 7; rest > 0; rest >>= 7) septets.unshift(0x80 | (rest & 0x7f));
  return Uint8Array.of((tagClass << 6) | 63, ...septets);
}

/** The `tagKey` of the next tag. */
export function readTag(reader: Reader): number {
  const offset = reader.position;
  const first = reader.octet();
  let number = first & 63;
  if (number === 63) {
    number = 0;
    for (let octet = 0x80; octet >= 0x80;) {
      octet = reader.octet();
      number = number * 0x80 + (octet & 0x7f);
      if (number === 0 || number > MAX_TAG_NUMBER) reader.fail('bad-encoding', 'a tag is padded or too long', offset);
    }
    if (number < 63) reader.fail('bad-encoding', `the tag number ${number} must take one octet`, offset);
  }
  return ((first >> 6) << 28) | number;
}

export function describeKey(key: number): string {
  return describeTag({ tagClass: (key >> 28) as TagClass, number: key & MAX_TAG_NUMBER });
}

/**
 * A value behind its outermost tag (20.1), with `wrap` round the value alone. For an untagged CHOICE that is the tag
 * of its alternative, which so appears twice.
 */
export function tagged(type: Type, coder: OerCoder, wrap: (coder: OerCoder) => OerCoder = (same) => same): OerCoder {
  if (type.tags.length === 0) return withInnerTag(type, coder, wrap);
  const [octets, key] = [tagOctets(type.tags[0]), tagKey(type.tags[0])];
  const { write, read } = wrap(coder);
  return {
    write(writer, value) {
      writer.octets(octets);
      write(writer, value);
    },
    read(reader) {
      expectTag(reader, key);
      return read(reader);
    },
  };
}

function withInnerTag(type: Type, coder: OerCoder, wrap: (coder: OerCoder) => OerCoder): OerCoder {
  if (type.kind !== 'choice') throw fault('bad-schema', 'an open type needs a tag here');
  return {
    write(writer, value) {
      const start = writer.position;
      let octets = new Uint8Array(0);
      const write: OerCoder['write'] = () => {
        const inner = writer.position;
        coder.write(writer, value);
        const cursor = new Reader(writer.bytes, inner);
        readTag(cursor);
        octets = writer.bytes.slice(inner, cursor.position);
      };
      wrap({ ...coder, write }).write(writer, value);
      writer.insert(start, octets.length);
      writer.bytes.set(octets, start);
    },
    read(reader) {
      const key = readTag(reader);
      const read: OerCoder['read'] = () => {
        reader.position = expectTag(reader, key);
        return coder.read(reader);
      };
      return wrap({ ...coder, read }).read(reader);
    },
  };
}

/** Returns where the tag began. */
function expectTag(reader: Reader, key: number): number {
  const offset = reader.position;
  const found = readTag(reader);
  if (found !== key)
    reader.fail('bad-encoding', `expected the tag ${describeKey(key)}, not ${describeKey(found)}`, offset);
  return offset;
}
