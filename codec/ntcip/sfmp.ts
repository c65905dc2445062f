import { InputError } from '../errors.ts';
import { sameOctets, toOctets } from '../text/octets.ts';
import { decodeRelativeOid, encodeRelativeOid } from './arcs.ts';
import { checkField, malformed, truncated } from './malformed.ts';

/** An SFMP message (NTCIP 1103 4). The whole layout is in this file, as no other implementation has confirmed it. */
export interface SfmpMessage {
  readonly type: 'get' | 'set' | 'set-no-reply' | 'get-response' | 'set-response' | 'error' | 'trap';
  /** Left out, on the wire as here, when it is `SFMP_DEFAULT_COMMUNITY`. */
  readonly community?: Uint8Array;
  readonly requestNumber?: number;
  readonly error?: { readonly status: number; readonly index: number };
  /** The full OID with its instance. It must lie below `nema`. */
  readonly oid?: string;
  /** The object's value in OER. */
  readonly data?: Uint8Array;
}

export const SFMP_DEFAULT_COMMUNITY: Uint8Array = toOctets('public');

const NEMA_PREFIX = '1.3.6.1.4.1.1206.';

/** By bits 6 to 4 of the first octet. */
const TYPES = ['get', 'set', 'set-no-reply', undefined, 'get-response', 'set-response', 'error', 'trap'] as const;

/** The bits of the preamble. */
export const SFMP_PREAMBLE = {
  extensions: 0x80,
  version: 0x40,
  community: 0x20,
  number: 0x10,
  error: 0x08,
  oid: 0x04,
  data: 0x02,
};

/** Whether SFMP can name the OID. */
export function isSfmpOid(oid: string): boolean {
  return oid.startsWith(NEMA_PREFIX);
}

export function encodeSfmp({ type, community, requestNumber, error, oid, data }: SfmpMessage): Uint8Array {
  const head = [0x80 | (TYPES.indexOf(type) << 4), data ? SFMP_PREAMBLE.data : 0];
  const add = (bit: number, octets: Iterable<number>): void => {
    head[1] |= bit;
    for (const octet of octets) head.push(octet);
  };
  if (community && !sameOctets(community, SFMP_DEFAULT_COMMUNITY)) add(SFMP_PREAMBLE.community, withLength(community));
  if (requestNumber !== undefined) add(SFMP_PREAMBLE.number, [checkField('request number', requestNumber, 0, 255)]);
  if (error)
    add(SFMP_PREAMBLE.error, [checkField('status', error.status, 0, 127), checkField('index', error.index, 0, 255)]);
  if (oid !== undefined) {
    if (!isSfmpOid(oid)) throw new InputError('bad-oid', 'SFMP reaches only objects below nema', { object: oid });
    add(SFMP_PREAMBLE.oid, withLength(encodeRelativeOid(oid.slice(NEMA_PREFIX.length))));
  }
  const bytes = new Uint8Array(head.length + (data?.length ?? 0));
  bytes.set(head);
  if (data) bytes.set(data, head.length);
  return bytes;
}

/** Octets in the result are views of `bytes`. It throws as `SnmpCodec.decode` does. */
export function decodeSfmp(bytes: Uint8Array): SfmpMessage {
  const { message, hasData, length } = decodeSfmpHead(bytes);
  if (hasData) return { ...message, data: bytes.subarray(length) };
  if (length < bytes.length) throw malformed('stray octets follow an SFMP message', length);
  return message;
}

/** Reads all but the data, whose length only the object's syntax tells. `length` is where the data would begin. */
export function decodeSfmpHead(bytes: Uint8Array): { message: SfmpMessage; hasData: boolean; length: number } {
  const fields = new Fields(bytes);
  const first = fields.octet('the header');
  const type = (first & 0x8f) === 0x80 ? TYPES[(first >> 4) & 7] : undefined;
  if (!type) throw malformed('not an SFMP header', 0);
  const preamble = fields.octet('the preamble');
  // Extensions would follow the data, where they could not be told from it.
  if (preamble & SFMP_PREAMBLE.extensions) throw malformed('SFMP version 1 has no extensions', 1);
  if (preamble & SFMP_PREAMBLE.version && fields.octet('the version') !== 1) {
    throw new InputError('unknown-version', 'the SFMP version is not 1', { offset: 2 });
  }
  const message: { -readonly [K in keyof SfmpMessage]: SfmpMessage[K] } = { type };
  if (preamble & SFMP_PREAMBLE.community) message.community = fields.string('the community');
  if (preamble & SFMP_PREAMBLE.number) message.requestNumber = fields.octet('the request number');
  if (preamble & SFMP_PREAMBLE.error)
    message.error = { status: fields.octet('the status'), index: fields.octet('the index') };
  if (preamble & SFMP_PREAMBLE.oid) {
    const { length } = fields.string('the OID');
    message.oid = NEMA_PREFIX + decodeRelativeOid(bytes, fields.at - length, fields.at);
  }
  return { message, hasData: (preamble & SFMP_PREAMBLE.data) !== 0, length: fields.at };
}

/** NTCIP 1102 2.2.3 */
function withLength(octets: Uint8Array): number[] {
  const length = checkField('length', octets.length, 0, 65535);
  if (length < 0x80) return [length, ...octets];
  return length < 0x100 ? [0x81, length, ...octets] : [0x82, length >> 8, length & 0xff, ...octets];
}

class Fields {
  at = 0;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  octet(what: string): number {
    if (this.at >= this.#bytes.length) throw truncated(what, this.at);
    return this.#bytes[this.at++];
  }

  string(what: string): Uint8Array {
    let length = this.octet(what);
    if (length >= 0x80) {
      let count = length & 0x7f;
      for (length = 0; count > 0; count--) length = length * 256 + this.octet(what);
    }
    if (length > this.#bytes.length - this.at) throw truncated(what, this.at);
    return this.#bytes.subarray(this.at, (this.at += length));
  }
}
