import { createCipheriv, createDecipheriv, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { InputError } from '../../codec/errors.ts';
import type { SnmpV3Codec, SnmpV3Message, UsmParameters } from '../../codec/ntcip/snmp/v3.ts';

interface AuthKey {
  readonly hash: string;
  readonly digestOctets: number;
  readonly key: Uint8Array;
}

/** A message before it is enciphered and signed. `data` is the plain scoped PDU. */
export interface OpenMessage extends Omit<SnmpV3Message, 'security'> {
  readonly security: Omit<UsmParameters, 'authentication' | 'privacy'>;
}

const NOTHING = new Uint8Array(0);
const SALT_OCTETS = 8;
const DES_BLOCK_OCTETS = 8;

/** RFC 3826 3.1.2.1 has the salt count up from a random start. One count for the process keeps every IV apart. */
let salt = randomBytes(SALT_OCTETS).readBigUInt64BE();

/** One user's keys at one engine. With no keys it serves the level `noAuthNoPriv`. */
export class UsmKeys {
  readonly #auth: AuthKey | undefined;
  readonly #priv: Uint8Array | undefined;
  readonly #cipher: 'aes' | 'des';

  constructor(auth?: AuthKey, priv?: Uint8Array, cipher: 'aes' | 'des' = 'aes') {
    this.#cipher = cipher;
    this.#auth = auth;
    this.#priv = priv;
  }

  /** Encodes a message, enciphered and signed as its level says (RFC 3414 3.1). */
  seal(codec: SnmpV3Codec, message: OpenMessage): Uint8Array {
    const { level } = message;
    const auth = level === 'noAuthNoPriv' ? undefined : required(this.#auth);
    const authentication = auth ? new Uint8Array(auth.digestOctets) : NOTHING;
    const security = { ...message.security, authentication, privacy: level === 'authPriv' ? nextSalt() : NOTHING };
    let { data } = message;
    if (level === 'authPriv') {
      const key = required(this.#priv);
      data =
        this.#cipher === 'des'
          ? encipherDes(key, security, data)
          : createCipheriv(...aesFor(key, security)).update(data);
    }
    const bytes = codec.encode({ ...message, security, data });
    if (auth) {
      const field = codec.decode(bytes).security.authentication;
      field.set(digestOf(auth, bytes, field));
    }
    return bytes;
  }

  /** Whether `message`, as decoded from `bytes`, bears this user's digest. An unsigned message does not. */
  verify(bytes: Uint8Array, { level, security: { authentication } }: SnmpV3Message): boolean {
    if (level === 'noAuthNoPriv' || !this.#auth || authentication.length !== this.#auth.digestOctets) return false;
    return timingSafeEqual(digestOf(this.#auth, bytes, authentication), authentication);
  }

  /** The plain scoped PDU, or undefined when it cannot be deciphered. A wrong key gives octets that do not parse. */
  open({ level, security, data }: SnmpV3Message): Uint8Array | undefined {
    if (level !== 'authPriv') return data;
    if (!this.#priv || security.privacy.length !== SALT_OCTETS) return undefined;
    if (this.#cipher === 'aes') return createDecipheriv(...aesFor(this.#priv, security)).update(data);
    return createDecipheriv(...desFor(this.#priv, security))
      .setAutoPadding(false)
      .update(data);
  }
}

function required<T>(key: T | undefined): T {
  if (key === undefined) throw new InputError('bad-user', 'the SNMPv3 user has no key for that security level');
  return key;
}

/** The digest covers the whole message with zeros in its own place, `field` (RFC 3414 7.3.1). */
function digestOf({ hash, key, digestOctets }: AuthKey, bytes: Uint8Array, field: Uint8Array): Uint8Array {
  const at = field.byteOffset - bytes.byteOffset;
  const hmac = createHmac(hash, key).update(bytes.subarray(0, at)).update(Buffer.alloc(digestOctets));
  return hmac
    .update(bytes.subarray(at + digestOctets))
    .digest()
    .subarray(0, digestOctets);
}

/** RFC 3826 3.1.2.1 */
function aesFor(key: Uint8Array, security: UsmParameters): [algorithm: string, key: Uint8Array, iv: Buffer] {
  const iv = Buffer.alloc(16);
  iv.writeUInt32BE(security.engineBoots, 0);
  iv.writeUInt32BE(security.engineTime, 4);
  iv.set(security.privacy, 8);
  return [`aes-${8 * key.length}-cfb`, key, iv];
}

/** RFC 3414 8.1.1.1. OpenSSL 3 hides single DES, but triple DES with one key three times over is the same cipher. */
function desFor(key: Uint8Array, { privacy }: UsmParameters): [algorithm: string, key: Uint8Array, iv: Uint8Array] {
  const iv = privacy.map((octet, i) => octet ^ key[DES_BLOCK_OCTETS + i]);
  return ['des-ede3-cbc', Buffer.alloc(3 * DES_BLOCK_OCTETS, key.subarray(0, DES_BLOCK_OCTETS)), iv];
}

function encipherDes(key: Uint8Array, security: UsmParameters, data: Uint8Array): Uint8Array {
  const padded = Buffer.concat([data], DES_BLOCK_OCTETS * Math.ceil(data.length / DES_BLOCK_OCTETS));
  return createCipheriv(...desFor(key, security))
    .setAutoPadding(false)
    .update(padded);
}

function nextSalt(): Buffer {
  const octets = Buffer.alloc(SALT_OCTETS);
  octets.writeBigUInt64BE((salt = BigInt.asUintN(64, salt + 1n)));
  return octets;
}
