import { codeOf, InputError, messageOf } from '../../codec/errors.ts';
import type { Agent } from '../agent.ts';
import type { Log } from '../log.ts';
import type { LookUp } from './names.ts';

export type Send = (octets: Uint8Array) => void;

/** Closes what was opened. */
export type Close = () => Promise<void>;

export interface LinkSettings {
  readonly log: Log;
  /** For each TCP port. Further connections are closed at once. */
  readonly maxConnections: number;
  /** A TCP connection that brings no whole message for this long is closed. */
  readonly idleMs: number;
  /** The wait before a lost serial port or terminal server is tried again. */
  readonly reconnectMs: number;
  /** Resolves host names in place of the system. */
  readonly lookUp?: LookUp;
  /** Sees all that the link sends, framing included, and sends whatever it likes instead. It is for injecting faults. */
  readonly distort?: (octets: Uint8Array, send: Send, way: Way) => void;
}

export interface Peer {
  readonly address: string;
  readonly port: number;
}

/** Whose octets a link is sending, if the port has one agent, and to whom, if they are a datagram. */
export interface Way {
  readonly agent?: Agent;
  readonly peer?: Peer;
}

/** Where a socket is to be bound. */
export interface Binding {
  /** An IP address, not a name. */
  readonly host: string;
  readonly port: number;
}

/** A bound socket. */
export interface Listener {
  readonly port: number;
  readonly close: Close;
}

export function distorted({ distort }: LinkSettings, send: Send, peer?: Peer): Send {
  return distort ? (octets) => distort(octets, send, { peer }) : send;
}

const REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is already in use',
  EADDRNOTAVAIL: 'this host has no such address',
  EACCES: 'permission denied; a port below 1024 needs root or CAP_NET_BIND_SERVICE',
  EMFILE: 'too many open files; raise the limit with ulimit -n',
  ENOTFOUND: 'there is no such host',
};

export function cannotListen(link: string, cause: unknown): InputError {
  const reason = REASONS[codeOf(cause) ?? ''] ?? messageOf(cause).replace(/^Error: /, '');
  return new InputError('cannot-listen', `cannot listen on ${link}: ${reason}`, {}, { cause });
}
