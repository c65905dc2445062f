import { createHash } from 'node:crypto';
import { InputError } from '../../codec/errors.ts';
import type { SecurityLevel } from '../../codec/ntcip/snmp/v3.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { AUTH_PROTOCOLS, type AuthProtocol, PRIV_PROTOCOLS, type PrivProtocol } from './protocols.ts';
import { UsmKeys } from './keys.ts';

/** An SNMPv3 user as people give it. Privacy needs authentication. */
export interface UsmCredentials {
  readonly name: string;
  readonly auth?: { readonly protocol: AuthProtocol; readonly password: string };
  readonly priv?: { readonly protocol: PrivProtocol; readonly password: string };
}

/** RFC 3414 11.2 */
export const MIN_PASSWORD_OCTETS = 8;
const MAX_NAME_OCTETS = 32;
const STRETCHED_OCTETS = 1_048_576;

/** A user's master keys. Deriving them takes milliseconds, so share one among all engines that the user has. */
export class UsmUser {
  readonly name: Uint8Array;
  readonly level: SecurityLevel;
  readonly #auth: { protocol: AuthProtocol; master: Buffer } | undefined;
  readonly #priv: { protocol: PrivProtocol; master: Buffer } | undefined;

  constructor({ name, auth, priv }: UsmCredentials) {
    this.name = toOctets(name);
    this.level = priv ? 'authPriv' : auth ? 'authNoPriv' : 'noAuthNoPriv';
    if (this.name.length === 0 || this.name.length > MAX_NAME_OCTETS) {
      throw new InputError('bad-user', `an SNMPv3 user name has 1 to ${MAX_NAME_OCTETS} octets`);
    }
    if (priv && !auth) throw new InputError('bad-user', `SNMPv3 user ${name}: privacy needs authentication`);
    if (!auth) return;
    const masterOf = (password: string): Buffer => {
      const octets = toOctets(password);
      if (octets.length >= MIN_PASSWORD_OCTETS) return masterKey(AUTH_PROTOCOLS[auth.protocol].hash, octets);
      throw new InputError(
        'bad-user',
        `SNMPv3 user ${name}: a password has at least ${MIN_PASSWORD_OCTETS} characters`,
      );
    };
    this.#auth = { protocol: auth.protocol, master: masterOf(auth.password) };
    this.#priv = priv && { protocol: priv.protocol, master: masterOf(priv.password) };
  }

  /** The keys for one authoritative engine (RFC 3414 2.6). */
  localize(engineId: Uint8Array): UsmKeys {
    if (!this.#auth) return new UsmKeys();
    const { hash, digestOctets } = AUTH_PROTOCOLS[this.#auth.protocol];
    const auth = { hash, digestOctets, key: localKey(hash, this.#auth.master, engineId) };
    if (!this.#priv) return new UsmKeys(auth);
    const { keyOctets, extension } = PRIV_PROTOCOLS[this.#priv.protocol];
    let key = localKey(hash, this.#priv.master, engineId);
    // One round is enough: the shortest digest, doubled, is as long as the longest key.
    if (key.length < keyOctets) {
      const more = extension === 'reeder' ? localKey(hash, masterKey(hash, key), engineId) : digest(hash, key);
      key = Buffer.concat([key, more]);
    }
    return new UsmKeys(auth, key.subarray(0, keyOctets), this.#priv.protocol === 'des' ? 'des' : 'aes');
  }
}

/** RFC 3414 A.2 */
function masterKey(hash: string, password: Uint8Array): Buffer {
  return digest(hash, Buffer.alloc(STRETCHED_OCTETS, password));
}

function localKey(hash: string, master: Uint8Array, engineId: Uint8Array): Buffer {
  return digest(hash, Buffer.concat([master, engineId, master]));
}

function digest(hash: string, octets: Uint8Array): Buffer {
  return createHash(hash).update(octets).digest();
}
