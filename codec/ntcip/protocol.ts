/** The three protocols of NTCIP 1103. */
export type Protocol = 'snmp' | 'stmp' | 'sfmp';

/** Dynamic objects are numbered from 1 to this. */
export const DYNAMIC_OBJECTS = 13;

/** Tells a message's protocol from its first octet. Undefined means that it is to be discarded. */
export function protocolOf(message: Uint8Array): Protocol | undefined {
  if (message.length === 0) return undefined;
  const first = message[0];
  if (first < 0x80) return first === 0x30 ? 'snmp' : undefined;
  const object = first & 0x0f;
  // SFMP has no get-next, and STMP no trap.
  if (object === 0) return first === 0xb0 ? undefined : 'sfmp';
  return object <= DYNAMIC_OBJECTS && first < 0xf0 ? 'stmp' : undefined;
}
