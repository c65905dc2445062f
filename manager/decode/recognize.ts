import { InputError } from '../../codec/errors.ts';
import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { decodeSfmp } from '../../codec/ntcip/sfmp.ts';
import { snmpVersionOf } from '../../codec/ntcip/snmp/codec.ts';
import { SEQUENCE, SnmpReader } from '../../codec/ntcip/snmp/reader.ts';
import { stmpTypeOf } from '../../codec/ntcip/stmp.ts';
import { isWholeSpat } from './spat.ts';

/** Whether the octets begin with an SNMP message and hold all of it. */
export function isWholeSnmp(octets: Uint8Array): boolean {
  if (protocolOf(octets) !== 'snmp') return false;
  return holds(() => {
    const reader = new SnmpReader(octets);
    const end = reader.enter(SEQUENCE, octets.length, 'a message');
    reader.integer(end, 'the version');
    // LDAP too begins with a sequence and a small number, but neither a string nor a sequence comes next.
    return octets[reader.at] === (snmpVersionOf(octets) === 'v3' ? SEQUENCE : 0x04);
  });
}

/** Whether traffic on an unknown port is surely NTCIP. Half of all first octets could begin STMP, so a reply never is. */
export function isUnmistakable(octets: Uint8Array): boolean {
  if (isWholeSpat(octets)) return true;
  const protocol = protocolOf(octets);
  if (protocol === 'stmp') return octets.length === 1 && stmpTypeOf(octets[0]) === 'get';
  if (protocol !== 'sfmp') return isWholeSnmp(octets);
  return holds(() => {
    const { type, oid = '', data } = decodeSfmp(octets);
    return /^1\.3\.6\.1\.4\.1\.1206\.[34]\.[1-4]\./.test(oid) && (type === 'get') === (data === undefined);
  });
}

function holds(test: () => boolean): boolean {
  try {
    return test();
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
