import type { Pdu, SnmpVersion } from '../../codec/ntcip/snmp/message.ts';
import type { Oid } from '../../mibs/model.ts';
import type { Clock } from '../../host/time/clock.ts';
import { DeviceError } from '../links/errors.ts';
import type { Exchange, Settler, Timing } from '../links/exchange.ts';
import type { Attachment } from '../links/links.ts';
import { InputError } from '../../codec/errors.ts';
import type { GetList } from './get-list.ts';
import type { Profile, Quirks } from './quirks.ts';

/** An SNMP request, and the test that its response has to pass. */
export interface SnmpRequest {
  readonly pdu: Exclude<Pdu, { type: 'trap' }>;
  readonly repeatable: boolean;
  readonly replyOctets: number;
  /** The request-id must come back whole. */
  readonly exact?: boolean;
  /** What a get asks for. */
  readonly list?: GetList;
  matches(response: Response): boolean;
}

export type Response = Extract<Pdu, { errorStatus: number }>;

/** Wraps requests in a community or in SNMPv3 security. It resolves with nothing when the address is a group's. */
export type Envelope = (session: Session, request: SnmpRequest) => Promise<Response>;

/** What lasts as long as a client does. */
export interface Peer {
  readonly link: Attachment;
  readonly clock: Clock;
  readonly version: SnmpVersion;
  readonly community: Uint8Array;
  readonly envelope: Envelope;
  /** They grow when a profile is chosen; see `profilesOf`. */
  quirks: Quirks;
  readonly maker: { readonly known: readonly Profile[]; chosen?: readonly Profile[] };
  /** The OIDs behind the quirks of the same names. */
  readonly skip: readonly Oid[];
  readonly setAsInteger: readonly Oid[];
  /** It falls when the device answers tooBig. */
  batchSize: number;
  closed: boolean;
}

/** A peer with the timeout, priority and signal of one piece of work. */
export class Session {
  readonly peer: Peer;
  readonly timing: Timing;

  constructor(peer: Peer, timing: Timing) {
    this.peer = peer;
    this.timing = timing;
  }

  exchange<T>(exchange: Exchange<T>): Promise<T> {
    const { peer } = this;
    const { line, station } = peer.link;
    if (peer.closed) return Promise.reject(closedError(peer));
    if (station.group && exchange.accept) {
      const reason = `${station.name} is a group, which never answers; it can only be written to`;
      return Promise.reject(new InputError('group-address', reason));
    }
    return line.submit(exchange, station, this.timing, peer);
  }

  /** As `exchange`, for a device that has answered before, and with no promise. */
  dispatch(exchange: Exchange<unknown>, settler: Settler): void {
    const { peer } = this;
    if (peer.closed) settler.reject(closedError(peer));
    else peer.link.line.dispatch(exchange, peer.link.station, this.timing, peer, settler);
  }

  with(changes: Partial<Timing>): Session {
    return new Session(this.peer, { ...this.timing, ...changes });
  }
}

export function closedError({ link }: Peer): DeviceError {
  return new DeviceError('closed', `the client of ${link.station.name} is closed`);
}
