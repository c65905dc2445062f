import { decodeUtf8 } from '../asn1/contents/string.ts';
import type { ContainingType, OpenType } from '../asn1/model.ts';
import { octetsFor, openCoder } from '../asn1/open.ts';
import { fault } from '../asn1/coding-state.ts';
import { strictHex } from '../asn1/text-form.ts';
import type { Bits } from '../asn1/values.ts';
import { toHex } from '../text/hex.ts';
import { toOctets } from '../text/octets.ts';
import { JsonReader } from './json-reader.ts';
import { complete, type JerCoder, type JerCoderOf, type JsonWriter } from './json-writer.ts';
import { readMembers } from './simple.ts';

/** X.697 41. Octets from a binary rule, of a type not known, go as a string in hexadecimal. */
export function openTypeCoder(type: OpenType, coderOf: JerCoderOf): JerCoder {
  return openCoder<JsonWriter, JsonReader, JsonReader>(type, coderOf, {
    write: (writer, coder, value) => coder.write(writer, value),
    writeUnknown(writer, value) {
      if (value.rule !== 'jer' && value.rule !== 'xer') return writer.add(`"${toHex(value.encoded)}"`);
      const text = decodeUtf8(octetsFor('jer', value), 0, value.encoded.length);
      new JsonReader(writer.coding, text).whole((reader) => reader.skipValue());
      writer.add(text);
    },
    hold(reader) {
      const held = reader.fork();
      reader.skipValue();
      return held;
    },
    read: (held, coder) => coder.read(held),
    readUnknown(held) {
      const start = held.position;
      held.skipValue();
      const text = held.source.slice(start, held.position);
      const octets = /^"[0-9A-F]+"$/.test(text) ? strictHex(text.slice(1, -1)) : undefined;
      return octets ? { encoded: octets } : { encoded: toOctets(text), rule: 'jer' };
    },
  });
}

/** The string carries the JSON text in UTF-8 (X.697 7.6). The form `{"containing": value}` is read too. */
export function containingCoder(type: ContainingType, coderOf: JerCoderOf): JerCoder {
  const coder = coderOf(type.contained.type);
  const carrier = coderOf({ ...type.carrier, jer: type.jer });
  const inBits = type.carrier.kind === 'bit-string';
  return {
    write(writer, value) {
      const bytes = toOctets(complete(writer.coding, coder, value));
      carrier.write(writer, inBits ? { bytes, length: 8 * bytes.length } : bytes);
    },
    read(reader) {
      if (startsContaining(reader)) return readMembers(reader, { containing: coder.read }).containing;
      const offset = reader.bitOffset / 8;
      const value = carrier.read(reader);
      const text = utf8(inBits ? (value as Bits).bytes : (value as Uint8Array), offset);
      return new JsonReader(reader.coding, text, 0, offset).whole(coder.read);
    },
  };
}

const CONTAINING = /\{\s*"containing"/y;

function startsContaining({ source, position }: JsonReader): boolean {
  CONTAINING.lastIndex = position;
  return CONTAINING.test(source);
}

function utf8(octets: Uint8Array, offset: number): string {
  try {
    return decodeUtf8(octets, 0, octets.length);
  } catch {
    throw fault('bad-encoding', 'the contained text is not valid UTF-8', offset);
  }
}
