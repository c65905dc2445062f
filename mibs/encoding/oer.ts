import { Reader } from '../../codec/asn1/reader.ts';
import { inside, CodingState } from '../../codec/asn1/coding-state.ts';
import { type Writer, written } from '../../codec/asn1/writer.ts';
import { oerBuild, oerCoder } from '../../codec/oer/coder.ts';
import type { OerCoder } from '../../codec/oer/variant.ts';
import type { MibValue, Syntax } from '../model.ts';
import { labelOf } from '../syntax.ts';
import { asn1TypeOf } from './asn1-type.ts';

/**
 * The NTCIP OER of one syntax. Writing refuses a value that the syntax does not allow. Reading returns whatever the
 * octets say, as SNMP would, so that one odd value does not cost a whole poll: check it with `misfitOf`.
 */
export type ValueCoder = OerCoder<MibValue>;

const coders = new WeakMap<Syntax, ValueCoder>();

export function valueCoderOf(syntax: Syntax): ValueCoder {
  let coder = coders.get(syntax);
  if (!coder) coders.set(syntax, (coder = compile(syntax)));
  return coder;
}

export function encodeValue(syntax: Syntax, value: MibValue): Uint8Array {
  return written(valueCoderOf(syntax).write, value, new CodingState());
}

/** The octets must hold one value and nothing more. */
export function decodeValue(syntax: Syntax, octets: Uint8Array): MibValue {
  const reader = new Reader(octets);
  const value = valueCoderOf(syntax).read(reader);
  reader.expectEnd();
  return value;
}

/** Values end to end, as in a dynamic object or a watch block. An error's path names the member, from `[0]`. */
export function encodeValues(syntaxes: readonly Syntax[], values: readonly MibValue[]): Uint8Array {
  const write = (writer: Writer): void => {
    eachMember(syntaxes, (coder, i) => coder.write(writer, values[i]));
  };
  return written(write, undefined, new CodingState());
}

/** The reverse of `encodeValues`. The octets must hold nothing more. */
export function decodeValues(syntaxes: readonly Syntax[], octets: Uint8Array): MibValue[] {
  const reader = new Reader(octets);
  const values = eachMember(syntaxes, (coder) => coder.read(reader));
  reader.expectEnd();
  return values;
}

function eachMember<T>(syntaxes: readonly Syntax[], work: (coder: ValueCoder, position: number) => T): T[] {
  return syntaxes.map((syntax, position) => {
    try {
      return work(valueCoderOf(syntax), position);
    } catch (error) {
      throw inside(error, position);
    }
  });
}

function compile(syntax: Syntax): ValueCoder {
  const type = asn1TypeOf(syntax);
  const { write } = oerCoder(type) as ValueCoder;
  const { read } = oerBuild('ntcip-oer')(type, (nested) => oerCoder(nested)) as ValueCoder;
  if (type.kind === 'enumerated') return byNumber(syntax, { write, read });
  if (syntax.base === 'Counter64') return { write, read: (reader) => BigInt(read(reader) as number | bigint) };
  return syntax.convention === 'NetworkAddress' ? asInternetChoice({ write, read }) : { write, read };
}

/** An ENUMERATED whose values are its numbers. Those up to 127 are their own octet, with a label or without. */
function byNumber(syntax: Syntax, byLabel: ValueCoder): ValueCoder {
  const { labels = {} } = syntax;
  const short = new Set<MibValue>(Object.values(labels).filter((number) => number >= 0 && number < 0x80));
  return {
    write(writer, value) {
      if (short.has(value)) writer.octet(value as number);
      else byLabel.write(writer, labelOf(syntax, value as number) ?? value);
    },
    read: (reader) => (reader.bytes[reader.position] < 0x80 ? reader.octet() : labels[byLabel.read(reader) as string]),
  };
}

/** NetworkAddress is a CHOICE whose one alternative is IpAddress, so its tag comes first (RFC 1155 3.2.3.1). */
function asInternetChoice(address: ValueCoder): ValueCoder {
  const tag = 0x40;
  return {
    write(writer, value) {
      writer.octet(tag);
      address.write(writer, value);
    },
    read(reader) {
      if (reader.octet() !== tag) reader.fail('bad-encoding', 'not an internet address', reader.position - 1);
      return address.read(reader);
    },
  };
}
