import type { Clock } from '../../host/time/clock.ts';
import { type HostAddress, HostName } from './host-name.ts';
import { openSocket, type OpenSocket, type UdpSocket } from './socket.ts';
import { type Carrier, type Receiver, SILENCES_BEFORE_REOPENING } from './transport.ts';
import { idOf } from './unsolicited.ts';

/** One reply from each fits the receive buffer that Linux gives a socket by default. */
const PEERS_PER_GROUP = 200;
const MAX_LANES = 64;
/** How long a reply that never came is still watched for. */
const LOST_REPLY_MS = 120_000;

interface Endpoint extends HostAddress {
  readonly port: number;
}

interface Datagram {
  readonly carrier: UdpCarrier;
  readonly bytes: Uint8Array;
  readonly lane: number;
}

/** Unconnected sockets that some devices share. Each socket is a lane: a source port of its own. */
class SocketGroup {
  readonly family: number;
  size = 0;
  readonly #hosts = new Map<string, Map<number, UdpCarrier>>();
  readonly #lanes: UdpSocket[] = [];
  readonly #open: OpenSocket;

  constructor(family: number, open: OpenSocket) {
    this.#open = open;
    this.family = family;
  }

  /** Two names for one endpoint must not share sockets, or their replies could not be told apart. */
  admits({ address, family, port }: Endpoint): boolean {
    return family === this.family && this.size < PEERS_PER_GROUP && !this.#hosts.get(address)?.has(port);
  }

  add({ address, port }: Endpoint, peer: UdpCarrier): void {
    this.#hosts.set(address, (this.#hosts.get(address) ?? new Map<number, UdpCarrier>()).set(port, peer));
    this.size++;
  }

  remove({ address, port }: Endpoint): void {
    const ports = this.#hosts.get(address);
    ports?.delete(port);
    if (ports?.size === 0) this.#hosts.delete(address);
    if (--this.size === 0) for (const socket of this.#lanes.splice(0)) socket?.close();
  }

  socket(lane: number): UdpSocket {
    return (this.#lanes[lane] ??= this.#openLane(lane));
  }

  #openLane(lane: number): UdpSocket {
    const socket = this.#open(this.family, {
      message: (bytes, from) => this.#route(bytes, from.address, from.port, lane),
      // Later, as a socket that cannot be bound says so before it is in its lane.
      error: (cause) => queueMicrotask(() => this.#failLane(socket, lane, cause)),
    });
    return socket;
  }

  #route(bytes: Uint8Array, host: string, port: number, lane: number): void {
    const ports = this.#hosts.get(host);
    if (!ports) return this.#routeById(bytes, host, lane);
    const peer = ports.get(port);
    if (peer) {
      if (peer.lane === lane) peer.receiver.receive(bytes);
      return;
    }
    const otherPort = ports.size === 1 ? 'alone' : 'shared';
    for (const each of ports.values()) if (each.lane === lane) each.receiver.receive(bytes, otherPort);
  }

  #routeById(bytes: Uint8Array, host: string, lane: number): void {
    const id = lane === 0 ? idOf(bytes) : undefined;
    if (id === undefined) return;
    for (const ports of this.#hosts.values()) {
      for (const peer of ports.values()) peer.receiver.receiveFromStranger(bytes, id, host);
    }
  }

  #failLane(socket: UdpSocket, lane: number, cause: unknown): void {
    if (this.#lanes[lane] !== socket) return;
    Reflect.deleteProperty(this.#lanes, lane);
    socket.close();
    const peers = [...this.#hosts.values()].flatMap((ports) => [...ports.values()]);
    for (const peer of peers) if (peer.lane === lane) peer.receiver.lost(cause);
  }
}

/** The UDP sockets of one manager. */
export class UdpSockets {
  readonly #groups: SocketGroup[] = [];
  readonly #open: OpenSocket;
  #outbox: Datagram[] = [];

  constructor(open = openSocket) {
    this.#open = open;
  }

  join(endpoint: Endpoint, peer: UdpCarrier): SocketGroup {
    let group = this.#groups.findLast((candidate) => candidate.admits(endpoint));
    if (!group) this.#groups.push((group = new SocketGroup(endpoint.family, this.#open)));
    group.add(endpoint, peer);
    return group;
  }

  /** The datagrams of one turn of the event loop leave together, which takes less CPU than sending between replies. */
  atEndOfTurn(datagram: Datagram): void {
    if (this.#outbox.push(datagram) === 1) setImmediate(this.#sendAll);
  }

  readonly #sendAll = (): void => {
    const outbox = this.#outbox;
    this.#outbox = [];
    for (const { carrier, bytes, lane } of outbox) carrier.transmit(bytes, lane);
  };
}

/**
 * One UDP endpoint. A request that has no number of its own goes out from a source port that this endpoint has not
 * seen lately, so that a late or duplicate reply to an earlier one arrives where nobody is listening for it.
 */
export class UdpCarrier implements Carrier {
  readonly receiver: Receiver;
  /** The lane of the latest request. Lane 0 serves all requests that need no isolation. */
  lane = 0;
  readonly #sockets: UdpSockets;
  readonly #clock: Clock;
  readonly #name: HostName;
  readonly #port: number;
  /** When each lane from 1 up may be used again. */
  readonly #freeAt: number[] = [];
  #joined: (Endpoint & { readonly group: SocketGroup }) | undefined;
  #opening: Promise<void> | undefined;
  #closed = false;
  #delivered = false;
  /** What the name stood for when the endpoint was chosen. */
  #chosenFrom: HostName['addresses'] | undefined;
  #failing = false;
  /** It has joined its sockets, and its host is an address, which cannot move. */
  #fixed = false;

  constructor(sockets: UdpSockets, clock: Clock, { host, port }: { host: string; port: number }, receiver: Receiver) {
    this.#sockets = sockets;
    this.#clock = clock;
    this.#name = new HostName(host, clock);
    this.#port = port;
    this.receiver = receiver;
  }

  get ready(): boolean {
    return this.#fixed || (this.#chosenFrom === this.#name.addresses && !this.#name.stale);
  }

  open(): Promise<void> {
    return (this.#opening ??= this.#resolve().finally(() => (this.#opening = undefined)));
  }

  send(bytes: Uint8Array, isolateMs?: number): void {
    const lane = (this.lane = isolateMs === undefined ? 0 : this.#takeLane(isolateMs));
    this.#sockets.atEndOfTurn({ carrier: this, bytes, lane });
  }

  unanswered(silences: number): void {
    this.#delivered = false;
    if (this.lane > 0) this.#freeAt[this.lane - 1] = this.#clock.now() + LOST_REPLY_MS;
    if (silences >= SILENCES_BEFORE_REOPENING) this.#doubtAddress();
  }

  async close(): Promise<void> {
    this.#closed = true;
    // A send is finished a turn later, and one that wants no reply may be the last thing that a program does.
    if (this.#joined) await new Promise(setImmediate);
    this.#leave();
  }

  transmit(bytes: Uint8Array, lane: number): void {
    if (!this.#joined) return;
    const { group, port, address } = this.#joined;
    // Only a callback hears of a failure such as "no route". It costs time, so it is used only while in doubt.
    const onSent = this.#delivered ? undefined : (error: Error | null): void => this.#sent(error);
    try {
      group.socket(lane).send(bytes, port, address, onSent);
    } catch (cause) {
      this.#lose(cause);
    }
  }

  #sent(error: Error | null): void {
    if (error) this.#lose(error);
    else this.#delivered = true;
  }

  #lose(cause: unknown): void {
    this.#doubtAddress();
    this.receiver.lost(cause);
  }

  #doubtAddress(): void {
    this.#failing = true;
    this.#name.doubt();
  }

  async #resolve(): Promise<void> {
    await this.#name.refresh();
    if (this.#closed) return;
    const { addresses } = this.#name;
    // It keeps to an address that answers. Otherwise it takes the next, in an order that the resolver cannot shuffle.
    const choices = addresses.filter((each) => each.family === addresses[0].family);
    const current = this.#joined?.address;
    const listed = choices.find((each) => each.address === current);
    const inTurn = choices.toSorted((a, b) => (a.address < b.address ? -1 : 1));
    const next = listed && this.#failing ? inTurn[(inTurn.indexOf(listed) + 1) % inTurn.length] : listed;
    const { address, family } = next ?? choices[0];
    this.#failing = false;
    if (address !== current) {
      this.#leave();
      const port = this.#port;
      this.#joined = { address, family, port, group: this.#sockets.join({ address, family, port }, this) };
    }
    this.#chosenFrom = addresses;
    this.#fixed = this.#name.literal;
  }

  #leave(): void {
    this.#joined?.group.remove(this.#joined);
    this.#joined = this.#chosenFrom = undefined;
    this.#delivered = this.#fixed = false;
  }

  #takeLane(isolateMs: number): number {
    const freeAt = this.#freeAt;
    const now = this.#clock.now();
    let [oldest, soonest] = [0, Infinity];
    for (let i = 0; i < freeAt.length; i++) if (freeAt[i] < soonest) soonest = freeAt[(oldest = i)];
    if (soonest > now && freeAt.length < MAX_LANES) oldest = freeAt.length;
    freeAt[oldest] = now + isolateMs;
    return oldest + 1;
  }
}
