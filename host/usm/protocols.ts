/** HMAC with SHA-1 (RFC 3414 7) and with SHA-2 (RFC 7860 4). */
export const AGENT_AUTH_PROTOCOLS = {
  sha: { hash: 'sha1', digestOctets: 12 },
  sha224: { hash: 'sha224', digestOctets: 16 },
  sha256: { hash: 'sha256', digestOctets: 24 },
  sha384: { hash: 'sha384', digestOctets: 32 },
  sha512: { hash: 'sha512', digestOctets: 48 },
} as const;

/**
 * AES in CFB mode (RFC 3826). No RFC says how to lengthen a short digest into a 256-bit key: `aes256` follows the
 * Blumenthal draft, as Net-SNMP's AES-256 does, and `aes256c` the Reeder draft, as Cisco does.
 */
export const AGENT_PRIV_PROTOCOLS = {
  aes: { keyOctets: 16, extension: 'blumenthal' },
  aes256: { keyOctets: 32, extension: 'blumenthal' },
  aes256c: { keyOctets: 32, extension: 'reeder' },
} as const;

/** A manager has to take what a device offers, even MD5 (RFC 3414 6), which is weak. */
export const AUTH_PROTOCOLS = { ...AGENT_AUTH_PROTOCOLS, md5: { hash: 'md5', digestOctets: 12 } } as const;

/** The key of DES, which is weak too, is followed by its pre-IV (RFC 3414 8.1.1.1). */
export const PRIV_PROTOCOLS = {
  ...AGENT_PRIV_PROTOCOLS,
  aes192: { keyOctets: 24, extension: 'blumenthal' },
  aes192c: { keyOctets: 24, extension: 'reeder' },
  des: { keyOctets: 16, extension: 'blumenthal' },
} as const;

export type AuthProtocol = keyof typeof AUTH_PROTOCOLS;
export type PrivProtocol = keyof typeof PRIV_PROTOCOLS;

/** Reads a protocol's name in any common spelling, such as `SHA-1`, `SHA-256` or `AES-128`. */
export function protocolNamed<P extends string>(protocols: Readonly<Record<P, unknown>>, text: string): P | undefined {
  const name = text
    .toLowerCase()
    .replace(/[-_ ]/g, '')
    .replace(/^sha1$/, 'sha')
    .replace(/^aes128$/, 'aes');
  return Object.hasOwn(protocols, name) ? (name as P) : undefined;
}

/** RFC 3414 2.2.3 */
export const TIME_WINDOW_SECONDS = 150;
/** An engine whose boots have reached this accepts no authenticated message. */
export const MAX_ENGINE_BOOTS = 0x7fffffff;

/** The counters that a report carries, by the fault that each counts (RFC 3412 5, RFC 3413 4.1.1, RFC 3414 5). */
export const REPORT_OIDS = {
  unsupportedSecLevel: '1.3.6.1.6.3.15.1.1.1.0',
  notInTimeWindow: '1.3.6.1.6.3.15.1.1.2.0',
  unknownUserName: '1.3.6.1.6.3.15.1.1.3.0',
  unknownEngineId: '1.3.6.1.6.3.15.1.1.4.0',
  wrongDigest: '1.3.6.1.6.3.15.1.1.5.0',
  decryptionError: '1.3.6.1.6.3.15.1.1.6.0',
  unknownPduHandler: '1.3.6.1.6.3.11.2.1.3.0',
  unknownContext: '1.3.6.1.6.3.12.1.5.0',
} as const;

export type ReportReason = keyof typeof REPORT_OIDS;
