import { codeOf, messageOf, NtcipError } from '../../codec/errors.ts';

/**
 * - `timeout`: no answer came.
 * - `link-down`: the socket, connection or serial port could not be used.
 * - `unconfirmed`: a write that is not safe to repeat was sent once and not answered. It may have taken effect.
 * - `refused`: the device answered with an error; see `status`.
 * - `bad-reply`: the device answered with something that cannot be used.
 * - `security`: an SNMPv3 agent turned down the user, key or security level.
 * - `no-stmp`: STMP was demanded and cannot be set up.
 * - `queue-full`: too many requests are waiting for the line.
 * - `closed`: the client was closed first.
 */
export type DeviceErrorCode =
  'timeout' | 'link-down' | 'unconfirmed' | 'refused' | 'bad-reply' | 'security' | 'no-stmp' | 'queue-full' | 'closed';

export interface DeviceErrorDetails {
  /** The device's own word, such as `noSuchName`. */
  readonly status?: string;
  /** The error index as the device sent it, which may be nonsense. */
  readonly index?: number;
  /** The name and instance of the object at fault, where that is known. */
  readonly object?: string;
  readonly oid?: string;
  /** Something came in place of the answer, so the device was not silent. */
  readonly heard?: boolean;
  readonly cause?: unknown;
}

const ABSENT = new Set<string | undefined>(['noSuchName', 'noSuchObject', 'noSuchInstance', 'endOfMibView']);

/** A device or its link let a request down. */
export class DeviceError extends NtcipError {
  override name = 'DeviceError';
  declare readonly code: DeviceErrorCode;
  readonly status: string | undefined;
  readonly index: number | undefined;
  readonly object: string | undefined;
  readonly oid: string | undefined;
  readonly heard: boolean;

  constructor(
    code: DeviceErrorCode,
    reason: string,
    { status, index, object, oid, heard, cause }: DeviceErrorDetails = {},
  ) {
    super(code, reason, { object }, cause === undefined ? undefined : { cause });
    this.status = status;
    this.index = index;
    this.object = object;
    this.oid = oid;
    this.heard = heard ?? false;
  }

  /** The device says that it has no such object, in the words of any SNMP version. */
  get absent(): boolean {
    return ABSENT.has(this.status);
  }
}

export function isDeviceError(error: unknown, ...codes: DeviceErrorCode[]): error is DeviceError {
  return error instanceof DeviceError && (codes.length === 0 || codes.includes(error.code));
}

/** Silence, or nothing but replies that could not be used. Another way of asking may do better. */
export function isUnanswered(error: unknown): error is DeviceError {
  return isDeviceError(error) && (error.code === 'timeout' || error.heard);
}

const LINK_FAULTS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was reset',
  EPIPE: 'the connection was closed',
  ENOTFOUND: 'the host name is not known',
  EAI_AGAIN: 'the host name could not be looked up',
  EHOSTUNREACH: 'there is no route to the host',
  ENETUNREACH: 'there is no route to the network',
  EMSGSIZE: 'the request is too large for a datagram',
};

/** The serialport package gives its faults no code, only the system's words. */
const PORT_FAULTS: readonly (readonly [RegExp, string])[] = [
  [/cannot lock port|busy, cannot open|^opening .*: access denied/i, 'another program has the port open'],
  [/no such file or directory, cannot open|^opening .*: file not found/i, 'there is no such port'],
  [/permission denied, cannot open/i, "permission was denied; join the port's group, which is usually dialout"],
];

export function linkDown(line: string, cause: unknown): DeviceError {
  const words = messageOf(cause).replace(/^Error:? /, '');
  const fault = LINK_FAULTS[codeOf(cause) ?? ''] ?? PORT_FAULTS.find(([pattern]) => pattern.test(words))?.[1] ?? words;
  return new DeviceError('link-down', `cannot use ${line}: ${fault}`, { cause });
}
