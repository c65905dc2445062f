import { checkField, malformed, truncated } from './malformed.ts';
import { DYNAMIC_OBJECTS } from './protocol.ts';

/** An STMP message (NTCIP 1103 5). `data` is the members' values in OER, laid end to end. */
export type StmpMessage =
  | { readonly type: 'get' | 'get-next' | 'set-response'; readonly object: number }
  | { readonly type: 'set' | 'set-no-reply' | 'get-response'; readonly object: number; readonly data: Uint8Array }
  | {
      readonly type: 'error';
      /** 0 from devices older than NTCIP 1103, which do not repeat the number. */
      readonly object: number;
      readonly status: number;
      /** The member at fault, from 1, or 0 for none. */
      readonly index: number;
    };

/** By bits 6 to 4 of the header. */
const TYPES = ['get', 'set', 'set-no-reply', 'get-next', 'get-response', 'set-response', 'error'] as const;

/** The first octet of a message. */
export function stmpHeader(type: StmpMessage['type'], object: number): number {
  return (
    0x80 | (TYPES.indexOf(type) << 4) | checkField('dynamic object', object, type === 'error' ? 0 : 1, DYNAMIC_OBJECTS)
  );
}

export function stmpTypeOf(header: number): StmpMessage['type'] | undefined {
  return header & 0x80 ? TYPES.at((header >> 4) & 7) : undefined;
}

export function encodeStmp(message: StmpMessage): Uint8Array {
  const header = stmpHeader(message.type, message.object);
  if (message.type === 'error') {
    return Uint8Array.of(
      header,
      checkField('status', message.status, 0, 255),
      checkField('index', message.index, 0, 255),
    );
  }
  if (!('data' in message)) return Uint8Array.of(header);
  const bytes = new Uint8Array(1 + message.data.length);
  bytes[0] = header;
  bytes.set(message.data, 1);
  return bytes;
}

/** `data` in the result is a view of `bytes`. */
export function decodeStmp(bytes: Uint8Array): StmpMessage {
  if (bytes.length === 0) throw truncated('the STMP header', 0);
  const type = stmpTypeOf(bytes[0]);
  const object = bytes[0] & 0x0f;
  if (!type || object > DYNAMIC_OBJECTS || (object === 0 && type !== 'error')) throw malformed('not an STMP header', 0);
  if (type === 'error') return { type, object, status: bytes[1], index: errorIndex(bytes) };
  if (type === 'set' || type === 'set-no-reply' || type === 'get-response') {
    return { type, object, data: bytes.subarray(1) };
  }
  if (bytes.length > 1) throw malformed(`an STMP ${type} carries no data`, 1);
  return { type, object };
}

function errorIndex(bytes: Uint8Array): number {
  if (bytes.length < 3) throw truncated('an STMP error', bytes.length);
  if (bytes.length === 3) return bytes[2];
  // Early devices write an index above 127 as a BER length.
  if (bytes.length === 4 && bytes[2] === 0x81 && (bytes[0] & 0x0f) === 0) return bytes[3];
  throw malformed('stray octets follow an STMP error', 3);
}
