import { decodeUtf8 } from '../asn1/contents/string.ts';
import type { ContainingType, OpenType } from '../asn1/model.ts';
import { carriedOf, encodedOf, octetsFor, openCoder } from '../asn1/open.ts';
import { CodingState, fault } from '../asn1/coding-state.ts';
import { strictHex } from '../asn1/text-form.ts';
import type { Bits, Encoded, Value } from '../asn1/values.ts';
import { InputError } from '../errors.ts';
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
    hold,
    read: (held, coder) => coder.read(held),
    readUnknown,
  });
}

function hold(reader: JsonReader): JsonReader {
  const held = reader.fork();
  reader.skipValue();
  return held;
}

function readUnknown(held: JsonReader): Encoded {
  const start = held.position;
  held.skipValue();
  const text = held.source.slice(start, held.position);
  const octets = /^"[0-9A-F]+"$/.test(text) ? strictHex(text.slice(1, -1)) : undefined;
  return octets ? { encoded: octets } : { encoded: toOctets(text), rule: 'jer' };
}

/** The string carries the JSON text in UTF-8 (X.697 7.6). The form `{"containing": value}` is read too. */
export function containingCoder(type: ContainingType, coderOf: JerCoderOf): JerCoder {
  const contained = type.contained.type;
  const carrier = coderOf({ ...type.carrier, jer: type.jer });
  const inBits = type.carrier.kind === 'bit-string';
  const write = (writer: JsonWriter, coder: JerCoder, value: Value): void => {
    const bytes = toOctets(complete(writer.coding, coder, value));
    carrier.write(writer, inBits ? { bytes, length: 8 * bytes.length } : bytes);
  };
  const read = (reader: JsonReader, coder: JerCoder): Value => {
    if (startsContaining(reader)) return readMembers(reader, { containing: coder.read }).containing;
    const offset = reader.bitOffset / 8;
    const value = carrier.read(reader);
    const text = utf8(inBits ? (value as Bits).bytes : (value as Uint8Array), offset);
    return new JsonReader(reader.coding, text, 0, offset).whole(coder.read);
  };
  if (contained.kind !== 'open') {
    const coder = coderOf(contained);
    return { write: (writer, value) => write(writer, coder, value), read: (reader) => read(reader, coder) };
  }
  return openCoder<JsonWriter, JsonReader, JsonReader>(contained, coderOf, {
    write,
    writeUnknown: (writer, value) =>
      carrier.write(writer, carriedOf(type, value, value.rule === 'xer' ? 'jer' : undefined)),
    hold,
    read,
    readUnknown(held, untyped) {
      if (startsContaining(held)) return readMembers(held, { containing: readUnknown }).containing;
      const plain = encodedOf(carrier.read(held) as Bits | Uint8Array);
      const json = untyped || plain.unusedBits ? undefined : asJson(plain.encoded, held);
      return json ?? plain;
    },
  });
}

/** The contents of a string as a value of unknown type, if they are a JSON object, array or string. */
function asJson(octets: Uint8Array, { coding }: JsonReader): Encoded | undefined {
  if (!'{["'.includes(String.fromCharCode(octets[0]))) return undefined;
  try {
    return new JsonReader(new CodingState(coding.limits), utf8(octets, 0)).whole(readUnknown) as Encoded;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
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
