import { decodeString, encodeString } from '../contents/string.ts';
import type { ContainingType, OpenType, TableRow } from '../model.ts';
import { carriedOf, encodedOf, isEncoded, openCoder } from '../open.ts';
import { fault } from '../coding-state.ts';
import { builtinName } from '../tags.ts';
import type { Bits, Encoded, Value } from '../values.ts';
import {
  printing,
  readWhole,
  textOf,
  type Dialect,
  type TextCoder,
  type TextCoderOf,
  type TextReader,
  type TextWriter,
} from './context.ts';
import { wholeOf } from './cursor.ts';
import { printOctets, readBits } from './strings.ts';

interface Held {
  readonly name?: string;
  readonly reader: TextReader;
}

/** `Type : value` in value notation (X.681 14.6), the bare value in GSER. One of unknown type is its octets, `'…'H`. */
export function openTypeCoder(type: OpenType, coderOf: TextCoderOf, dialect: Dialect): TextCoder {
  return openCoder(type, coderOf, {
    write(writer, coder, value, row) {
      writer.text = (dialect === 'asn1' ? `${row.name} : ` : '') + textOf(writer, coder, value);
    },
    writeUnknown(writer, { encoded }) {
      if (dialect === 'gser') throw fault('unsupported', 'GSER has no encoding for a value whose type is not known');
      writer.text = printOctets(encoded);
    },
    hold(reader): Held {
      const name = readTypeName(reader);
      return { name, reader: reader.within(reader.skipTo(',', '}')) };
    },
    nameOf: ({ name }) => name,
    read({ name = '', reader }, coder, row) {
      if (name && name !== row.name && !isAlias(name, row, type))
        reader.fail(`the table selects ${row.name} here, not ${name}`, undefined, 'constraint');
      return readWhole(reader, coder);
    },
    readUnknown({ name, reader }) {
      if (name || dialect === 'gser' || !reader.sees('quoted')) {
        reader.fail(
          name ? `${name} is not a type that this open type takes here` : 'the type of this value is not known',
        );
      }
      const encoded = readBits(reader).bytes;
      reader.expectEnd();
      return { encoded };
    },
  });
}

/** Published modules name the type of a value by another name for what the table has. */
function isAlias(name: string, row: TableRow, { rows, lookUp }: OpenType): boolean {
  const named = rows.some((other) => other.name === name) ? undefined : lookUp?.(name);
  return named !== undefined && builtinName(named) === builtinName(row.type);
}

/** The words before a colon, less any module name or constraint. */
function readTypeName(reader: TextReader): string | undefined {
  const { start } = reader.token;
  let words: string[] = [];
  while (reader.sees('word') || (words.length > 0 && reader.at('.', '(', '{'))) {
    if (reader.at('.')) words = [];
    if (reader.sees('word')) words.push(reader.token.text);
    reader.skip();
  }
  if (words.length > 0 && reader.accept(':')) return words.join(' ');
  reader.moveTo(start);
  return undefined;
}

/**
 * `CONTAINING value` in value notation (X.680 23.3); in GSER the string holds the contained value's own text. Where
 * the contained type is open, the string may hold anything, and is then written as any other string is.
 */
export function containingCoder(type: ContainingType, coderOf: TextCoderOf, dialect: Dialect): TextCoder {
  const contained = type.contained.type;
  const carrier = coderOf(type.carrier);
  if (dialect === 'gser') return gserContainingCoder(type, carrier, coderOf);
  const inner = coderOf(contained);
  const open = contained.kind === 'open';
  return {
    write: printing((value, writer) =>
      open && isEncoded(value)
        ? textOf(writer, carrier, carriedOf(type, value))
        : `CONTAINING ${textOf(writer, inner, value)}`,
    ),
    read(reader) {
      if (reader.sees('quoted')) {
        if (open) return encodedOf(carrier.read(reader) as Bits | Uint8Array);
        const reason = 'the octets of a string with CONTAINING differ from rule to rule; write CONTAINING and a value';
        reader.fail(reason, undefined, 'unsupported');
      }
      return reader.accept('CONTAINING') ? inner.read(reader) : reader.unexpected('CONTAINING and a value');
    },
  };
}

function gserContainingCoder(type: ContainingType, carrier: TextCoder, coderOf: TextCoderOf): TextCoder {
  const contained = type.contained.type;
  const write = (writer: TextWriter, coder: TextCoder, value: Value): void => {
    const bytes = encodeString('UTF8String', textOf(writer, coder, value));
    carrier.write(writer, type.carrier.kind === 'bit-string' ? { bytes, length: 8 * bytes.length } : bytes);
  };
  const hold = (reader: TextReader): [TextReader, Encoded] => [
    reader,
    encodedOf(carrier.read(reader) as Bits | Uint8Array),
  ];
  const read = ([reader, { encoded }]: [TextReader, Encoded], coder: TextCoder): Value => {
    const text = decodeString('UTF8String', encoded, 0, encoded.length);
    return readWhole(reader.within(wholeOf({ ...reader.source, text })), coder);
  };
  if (contained.kind !== 'open') {
    const inner = coderOf(contained);
    return { write: (writer, value) => write(writer, inner, value), read: (reader) => read(hold(reader), inner) };
  }
  return openCoder(contained, coderOf, {
    write,
    writeUnknown: (writer, value) => carrier.write(writer, carriedOf(type, value, 'gser')),
    hold,
    read,
    readUnknown: ([, value], untyped) => (untyped ? value : { ...value, rule: 'gser' }),
  });
}
