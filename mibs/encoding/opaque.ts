import { SNMP_TAG, type SnmpValue } from '../../codec/ntcip/snmp/message.ts';
import { OidCache } from '../../codec/ntcip/snmp/oid-cache.ts';
import { SnmpReader } from '../../codec/ntcip/snmp/reader.ts';
import { readValue, writeValue } from '../../codec/ntcip/snmp/varbinds.ts';
import { TlvWriter } from '../../codec/ntcip/snmp/writer.ts';
import type { MibValue, Syntax } from '../model.ts';
import { snmpTagOf } from './snmp.ts';

// An Opaque holds one whole BER value (RFC 1155 3.2.3.6), as eventLogValue does.

const oids = new OidCache();
const writer = new TlvWriter();

/** NULL stands for a value that is absent or not of the syntax. */
export function wrapOpaque(syntax: Syntax | undefined, value: MibValue | undefined): Uint8Array {
  writer.begin();
  const written = syntax && value !== undefined && writeValue(writer, snmpTagOf(syntax), value, oids);
  if (!written) writeValue(writer, SNMP_TAG.NULL, null, oids);
  return writer.finish().slice();
}

/** Throws an `InputError` unless the octets are one BER value. */
export function unwrapOpaque(octets: Uint8Array): { tag: number; value: SnmpValue } {
  const reader = new SnmpReader(octets);
  const value = readValue(reader, octets[0], octets.length, oids);
  reader.finish();
  return { tag: octets[0], value };
}
