/** The BER tags of SNMP values (RFC 3416 3), under the SMIv1 names of their types. */
export const SNMP_TAG = {
  INTEGER: 0x02,
  'OCTET STRING': 0x04,
  NULL: 0x05,
  'OBJECT IDENTIFIER': 0x06,
  IpAddress: 0x40,
  Counter: 0x41,
  Gauge: 0x42,
  TimeTicks: 0x43,
  Opaque: 0x44,
  Counter64: 0x46,
  noSuchObject: 0x80,
  noSuchInstance: 0x81,
  endOfMibView: 0x82,
} as const;

/** The names of error-status, by number (RFC 3416 3). SNMPv1, STMP and SFMP use the first six. */
export const ERROR_NAMES = [
  'noError',
  'tooBig',
  'noSuchName',
  'badValue',
  'readOnly',
  'genErr',
  'noAccess',
  'wrongType',
  'wrongLength',
  'wrongEncoding',
  'wrongValue',
  'noCreation',
  'inconsistentValue',
  'resourceUnavailable',
  'commitFailed',
  'undoFailed',
  'authorizationError',
  'notWritable',
  'inconsistentName',
] as const;

export type ErrorName = (typeof ERROR_NAMES)[number];

/** The numbers of error-status, by name. */
export const ERROR_STATUS = Object.fromEntries(ERROR_NAMES.map((name, status) => [name, status])) as Readonly<
  Record<ErrorName, number>
>;

/**
 * A number for the integer types, a dotted string for an OID, null for NULL and the three exceptions, and octets for
 * the rest, unknown tags included. Counter64, and any integer that a number cannot hold exactly, is a bigint.
 */
export type SnmpValue = number | bigint | string | Uint8Array | null;

export interface Varbind {
  readonly oid: string;
  /** One of `SNMP_TAG`, or whatever else the peer sent. */
  readonly tag: number;
  readonly value: SnmpValue;
  /** Why the value could not be read, in a message that was decoded leniently. It then stands as a NULL. */
  readonly unreadable?: string;
}

export interface PlainPdu {
  readonly type: 'get' | 'get-next' | 'response' | 'set' | 'inform' | 'trap-v2' | 'report';
  readonly requestId: number;
  readonly errorStatus: number;
  /** Counts from 1. A faulty peer may name a binding that is not there. */
  readonly errorIndex: number;
  readonly varbinds: readonly Varbind[];
}

export interface BulkPdu {
  readonly type: 'get-bulk';
  readonly requestId: number;
  readonly nonRepeaters: number;
  readonly maxRepetitions: number;
  readonly varbinds: readonly Varbind[];
}

/** The SNMPv1 trap (RFC 1157 4.1.6). */
export interface TrapPdu {
  readonly type: 'trap';
  readonly enterprise: string;
  readonly agentAddress: Uint8Array;
  readonly genericTrap: number;
  readonly specificTrap: number;
  readonly timestamp: number;
  readonly varbinds: readonly Varbind[];
}

export type Pdu = PlainPdu | BulkPdu | TrapPdu;

export type SnmpVersion = 'v1' | 'v2c' | 'v3';

/** A community-based message (RFC 1157 4, RFC 1901 3). */
export interface SnmpMessage {
  readonly version: 'v1' | 'v2c';
  readonly community: Uint8Array;
  readonly pdu: Pdu;
}

/** The name of a value's tag, or its number in hexadecimal. */
export function tagName(tag: number): string {
  return Object.entries(SNMP_TAG).find(([, known]) => known === tag)?.[0] ?? `tag 0x${tag.toString(16)}`;
}

export function errorName(status: number): string {
  return ERROR_NAMES[status] ?? `error ${status}`;
}
