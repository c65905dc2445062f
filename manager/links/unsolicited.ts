import { InputError } from '../../codec/errors.ts';
import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { decodeSfmp } from '../../codec/ntcip/sfmp.ts';
import { SnmpCodec, snmpVersionOf } from '../../codec/ntcip/snmp/codec.ts';
import type { Pdu } from '../../codec/ntcip/snmp/message.ts';
import { OVERLOOK, SEQUENCE, SnmpReader } from '../../codec/ntcip/snmp/reader.ts';
import { decodeStmp } from '../../codec/ntcip/stmp.ts';
import { toHex } from '../../codec/text/hex.ts';

const SFMP_TRAP = 0xf0;
/** Set in the header of every STMP and SFMP reply. */
const REPLY_BIT = 0x40;
const NOTIFICATIONS = new Set(['trap', 'trap-v2', 'inform']);

let codec: SnmpCodec | undefined;

export function isTrap(message: Uint8Array): boolean {
  if (protocolOf(message) !== 'snmp') return message[0] === SFMP_TRAP;
  try {
    return NOTIFICATIONS.has(pduOf(message).type);
  } catch {
    return false;
  }
}

export function isStmpReply(message: Uint8Array): boolean {
  return protocolOf(message) === 'stmp' && (message[0] & REPLY_BIT) !== 0;
}

/** The request-id of an SNMP message, or its msgID in SNMPv3. */
export function idOf(message: Uint8Array): number | undefined {
  try {
    if (snmpVersionOf(message) !== 'v3') {
      const pdu = pduOf(message);
      return pdu.type === 'response' ? pdu.requestId : undefined;
    }
    const reader = new SnmpReader(message);
    const end = reader.enter(SEQUENCE, message.length, 'an SNMP message');
    reader.integer(end, 'the version');
    return reader.integer(reader.enter(SEQUENCE, end, 'the header'), 'msgID');
  } catch {
    return undefined;
  }
}

/** Why a message could not be the answer to any request. The inside of an SNMPv3 message is left to its envelope. */
export function faultIn(message: Uint8Array): string | undefined {
  const protocol = protocolOf(message);
  if (!protocol) return unreadable(`no NTCIP message begins with ${toHex(message.subarray(0, 1))} (at offset 0)`);
  try {
    if (protocol !== 'snmp') (protocol === 'stmp' ? decodeStmp : decodeSfmp)(message);
    else if (snmpVersionOf(message) !== 'v3') pduOf(message);
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return unreadable(error.message);
    throw error;
  }
}

export function unreadable(why: string): string {
  return `its reply cannot be read: ${why}`;
}

function pduOf(message: Uint8Array): Pdu {
  return (codec ??= new SnmpCodec()).decode(message, Infinity, OVERLOOK).pdu;
}
