import { InputError } from '../../errors.ts';
import type { SnmpMessage, SnmpVersion } from './message.ts';
import { OidCache } from './oid-cache.ts';
import { readPdu, writePdu } from './pdu.ts';
import { type OnFault, SEQUENCE, SnmpReader } from './reader.ts';
import { TlvWriter } from './writer.ts';

/** By the number in a message. */
const VERSIONS: readonly (SnmpVersion | undefined)[] = ['v1', 'v2c', undefined, 'v3'];

/**
 * Encodes and decodes SNMPv1 and SNMPv2c messages. Keep one and use it for every peer: it remembers the OIDs that it
 * has met, which makes a repeated poll cheap.
 */
export class SnmpCodec {
  readonly #oids = new OidCache();
  readonly #writer = new TlvWriter();

  /** The result stays valid, but shares its `ArrayBuffer` with other messages. */
  encode({ version, community, pdu }: SnmpMessage): Uint8Array {
    const writer = this.#writer;
    writer.begin();
    writePdu(writer, pdu, this.#oids);
    writer.octets(community);
    writer.integer(version === 'v1' ? 0 : 1);
    writer.wrap(SEQUENCE, 0);
    return writer.finish();
  }

  /**
   * Octets in the result are views of `bytes`. Throws an `InputError` with the code `malformed-message`,
   * `truncated-message`, `unknown-version` or, for SNMPv3, `snmp-v3`. A message longer than `maxLength` comes
   * back with its bindings unread and left out, which is enough to refuse it cheaply.
   *
   * With `onFault` it is lenient, as a manager has to be, and reads past faults that leave the meaning clear.
   */
  decode(bytes: Uint8Array, maxLength = Infinity, onFault?: OnFault): SnmpMessage {
    const reader = new SnmpReader(bytes, bytes.length > maxLength, onFault);
    const end = reader.enter(SEQUENCE, bytes.length, 'an SNMP message');
    const version = readVersion(reader, end);
    if (version === 'v3') throw new InputError('snmp-v3', 'an SNMPv3 message has no community');
    const community = reader.octets(end, 'the community');
    const pdu = readPdu(reader, end, this.#oids);
    reader.leave(end, 'the message');
    reader.finish();
    return { version, community, pdu };
  }
}

/** Reads only as far as the version. It throws as `SnmpCodec.decode` does. */
export function snmpVersionOf(bytes: Uint8Array): SnmpVersion {
  const reader = new SnmpReader(bytes);
  return readVersion(reader, reader.enter(SEQUENCE, bytes.length, 'an SNMP message'));
}

/** Where the contents of the request-id begin, in a message that `SnmpCodec.decode` has read or `encode` has made. */
export function requestIdAt(bytes: Uint8Array): number {
  const reader = new SnmpReader(bytes);
  const end = reader.enterAny(bytes.length, 'an SNMP message');
  for (const field of ['the version', 'the community']) reader.at = reader.enterAny(end, field);
  reader.enterAny(reader.enterAny(end, 'the PDU'), 'request-id');
  return reader.at;
}

function readVersion(reader: SnmpReader, end: number): SnmpVersion {
  const offset = reader.at;
  const number = reader.integer(end, 'the version');
  const version = VERSIONS[number];
  if (version === undefined) throw new InputError('unknown-version', `there is no SNMP version ${number}`, { offset });
  return version;
}
