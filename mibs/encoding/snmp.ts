import { SNMP_TAG } from '../../codec/ntcip/snmp/message.ts';
import type { Syntax } from '../model.ts';

/** The BER tag that values of a syntax have in SNMP. BITS travels as octets (RFC 3417 8). */
export function snmpTagOf({ base }: Syntax): number {
  // A look-up by name is slow, and most objects are integers.
  if (base === 'INTEGER') return SNMP_TAG.INTEGER;
  return SNMP_TAG[base === 'BITS' ? 'OCTET STRING' : base];
}
