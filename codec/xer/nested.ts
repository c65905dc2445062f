import { decodeUtf8 } from '../asn1/contents/string.ts';
import type { ContainingType, OpenType } from '../asn1/model.ts';
import { carriedOf, encodedOf, octetsFor, openCoder } from '../asn1/open.ts';
import type { Bits } from '../asn1/values.ts';
import { InputError } from '../errors.ts';
import { toOctets } from '../text/octets.ts';
import { parseDocument } from './document.ts';
import { elementName, XerReader, xmlTypeName, type XerCoder, type XerCoderOf, type XerWriter } from './elements.ts';
import { bitStringNotation, OCTET_STRING, simpleCoder } from './simple.ts';

/** X.681 14.6: an element named for the type. Octets from a binary rule, of a type not known, go in hexadecimal. */
export function openTypeCoder(
  type: OpenType,
  canonical: boolean,
  coderOf: XerCoderOf,
  within?: ContainingType,
): XerCoder {
  const inBits = within?.carrier.kind === 'bit-string';
  const octets: XerCoder = inBits
    ? simpleCoder(bitStringNotation({ kind: 'bit-string', tags: [] }, false))
    : simpleCoder(OCTET_STRING);
  return openCoder<XerWriter, XerReader, XerReader>(type, coderOf, {
    write: (writer, coder, value, row) => writer.element(xmlTypeName(row.name), coder, value),
    writeUnknown(writer, value) {
      if (value.rule !== 'xer' && value.rule !== 'jer')
        return octets.write(writer, within ? carriedOf(within, value) : value.encoded);
      const source = decodeUtf8(octetsFor('xer', value), 0, value.encoded.length);
      const { start, end } = parseDocument(source, canonical, writer.coding.limits);
      writer.text += source.slice(start, end);
    },
    hold: (reader) => reader,
    nameOf(held) {
      if (!held.hasChildren) return undefined;
      const { name } = held.onlyChild();
      return type.rows.find((row) => xmlTypeName(row.name) === name)?.name ?? name.replaceAll('_', ' ');
    },
    read: (held, coder, row) => coder.read(held.onlyChild().expectName(xmlTypeName(row.name))),
    readUnknown: (held) =>
      held.hasChildren
        ? { encoded: toOctets(held.onlyChild().wrapped().markup), rule: 'xer' }
        : encodedOf(octets.read(held) as Bits | Uint8Array),
  });
}

/** X.693 9.3.1, 9.4: an element named for the contained type. BASIC-XER may also send the digits of its encoding. */
export function containingCoder(type: ContainingType, canonical: boolean, coderOf: XerCoderOf): XerCoder {
  const { carrier, contained } = type;
  if (contained.type.kind === 'open') return openTypeCoder(contained.type, canonical, coderOf, type);
  const coder = coderOf(contained.type);
  const name = elementName(contained.type);
  const readOctets = (reader: XerReader): Uint8Array =>
    carrier.kind === 'bit-string' ? bitStringNotation(carrier, false).parse(reader).bytes : OCTET_STRING.parse(reader);
  return {
    write: (writer, value) => writer.element(name, coder, value),
    read(reader) {
      const inner = reader.hasChildren || reader.canonical ? reader.onlyChild() : carried(reader, readOctets(reader));
      return coder.read(inner.expectName(name));
    },
  };
}

function carried(reader: XerReader, octets: Uint8Array): XerReader {
  const { coding, bitOffset } = reader;
  try {
    const source = decodeUtf8(octets, 0, octets.length);
    return new XerReader(coding, false, source, parseDocument(source, false, coding.limits), bitOffset / 8);
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.code, error.reason, { offset: bitOffset / 8 }) : error;
  }
}
