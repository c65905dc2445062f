import { checkField, truncated } from './malformed.ts';

/** A message with its T2 encapsulation (NTCIP 2201), which is what a PMPP frame with the IPI C1 carries. */
export type T2Packet =
  | { readonly method: 'bare' | 'trap'; readonly message: Uint8Array }
  | {
      readonly method: 'ports';
      readonly sourcePort: number;
      readonly destinationPort: number;
      readonly message: Uint8Array;
    };

const TRAP = 0x31;
const PORTS = 0x41;
const PORTS_HEADER = 5;

export function decodeT2(payload: Uint8Array): T2Packet {
  if (payload[0] === TRAP) return { method: 'trap', message: payload.subarray(1) };
  if (payload[0] !== PORTS) return { method: 'bare', message: payload };
  if (payload.length < PORTS_HEADER) throw truncated('the T2 header', payload.length);
  return {
    method: 'ports',
    sourcePort: (payload[1] << 8) | payload[2],
    destinationPort: (payload[3] << 8) | payload[4],
    message: payload.subarray(PORTS_HEADER),
  };
}

export function encodeT2(packet: T2Packet): Uint8Array {
  if (packet.method === 'bare') return packet.message;
  const header =
    packet.method === 'ports' ? [PORTS, ...port(packet.sourcePort), ...port(packet.destinationPort)] : [TRAP];
  const payload = new Uint8Array(header.length + packet.message.length);
  payload.set(header);
  payload.set(packet.message, header.length);
  return payload;
}

function port(number: number): number[] {
  return [checkField('port', number, 0, 65535) >> 8, number & 0xff];
}
