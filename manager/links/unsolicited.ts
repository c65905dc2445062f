import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { SnmpCodec } from '../../codec/ntcip/snmp/codec.ts';

const SFMP_TRAP = 0xf0;
/** Set in the header of every STMP and SFMP reply. */
const REPLY_BIT = 0x40;
const NOTIFICATIONS = new Set(['trap', 'trap-v2', 'inform']);

let codec: SnmpCodec | undefined;

export function isTrap(message: Uint8Array): boolean {
  if (protocolOf(message) !== 'snmp') return message[0] === SFMP_TRAP;
  try {
    return NOTIFICATIONS.has((codec ??= new SnmpCodec()).decode(message).pdu.type);
  } catch {
    return false;
  }
}

export function isStmpReply(message: Uint8Array): boolean {
  return protocolOf(message) === 'stmp' && (message[0] & REPLY_BIT) !== 0;
}
