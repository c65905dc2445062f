import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { messageOf } from '../../codec/errors.ts';
import { monotonicMs } from '../../host/time/clock.ts';
import { nextTurn } from '../../host/time/turn.ts';
import type { Agent } from '../agent.ts';
import type { Origin } from '../security/origin.ts';
import { type Binding, distorted, type LinkSettings, type Listener, type Send } from './link.ts';
import { pace } from './pacer.ts';

export type OnDatagram = (datagram: Uint8Array, sender: RemoteInfo, send: Send) => void;

/** For each socket. Past this the process is overloaded, and datagrams are lost as the kernel would lose them. */
const MAX_WAITING = 64;

/** V8 keeps an array this short on its heap. Moving it out to send it costs more than a copy into Node's pool. */
const ON_HEAP_OCTETS = 64;

/** The longest that an answer is held for others to join it, apart from the request in hand. */
const BATCH_MS = 1;

interface Datagram {
  readonly port: UdpPort;
  readonly octets: Uint8Array;
  readonly peer: RemoteInfo;
}

// The datagrams of one turn of the event loop, on all sockets, are answered first and the answers then sent together.
// Under load that takes less CPU at both ends than going in and out of the kernel between requests.
let requests: Datagram[] = [];
let handled = 0;
/** Defined during a batch. An answer that comes later is sent at once. */
let answers: Datagram[] | undefined;

function runBatch(): boolean {
  const gathered: Datagram[] = (answers = []);
  const deadline = monotonicMs() + BATCH_MS;
  while (handled < requests.length) {
    const request = requests[handled++];
    request.port.deliver(request);
    if (handled < requests.length && monotonicMs() > deadline) break;
  }
  answers = undefined;
  for (const answer of gathered) answer.port.send(answer);
  if (2 * handled >= requests.length) [requests, handled] = [requests.slice(handled), 0];
  return requests.length > 0;
}

class UdpPort {
  open = true;
  readonly #socket: Socket;
  readonly #settings: LinkSettings;
  readonly #handle: OnDatagram;
  #waiting = 0;

  constructor(socket: Socket, settings: LinkSettings, handle: OnDatagram) {
    this.#socket = socket;
    this.#settings = settings;
    this.#handle = handle;
  }

  take(octets: Uint8Array, peer: RemoteInfo): void {
    // No answer can be sent to port 0, which only a forged datagram comes from.
    if (peer.port === 0 || this.#waiting >= MAX_WAITING) return;
    this.#waiting++;
    if (requests.push({ port: this, octets, peer }) === 1) nextTurn(() => pace(runBatch));
  }

  deliver({ octets, peer }: Datagram): void {
    this.#waiting--;
    if (!this.open) return;
    try {
      this.#handle(
        octets,
        peer,
        distorted(this.#settings, (answer) => this.send({ port: this, octets: answer, peer }), peer),
      );
    } catch (error) {
      this.#settings.log.error(`a datagram from ${peer.address} could not be handled: ${messageOf(error)}`);
    }
  }

  send(answer: Datagram): void {
    const { octets, peer } = answer;
    if (answers) answers.push(answer);
    else if (this.open) {
      this.#socket.send(octets.length > ON_HEAP_OCTETS ? octets : Buffer.from(octets), peer.port, peer.address);
    }
  }
}

/** Binds a UDP socket. Answers leave from it, since many managers take them from no other port. */
export async function bindUdp({ host, port }: Binding, settings: LinkSettings, handle: OnDatagram): Promise<Listener> {
  const family = host.includes(':') ? 6 : 4;
  const socket = createSocket({
    type: family === 6 ? 'udp6' : 'udp4',
    // Every address here is numeric. Node's own look-up would slow every reply.
    lookup: (address, _, found) => found(null, address, family),
  });
  const served = new UdpPort(socket, settings, handle);
  socket.on('message', (octets, peer) => served.take(octets, peer));
  const close = (): Promise<void> => {
    served.open = false;
    return new Promise((resolve) => socket.close(resolve));
  };
  try {
    // With no look-up to wait for, the outcome is announced inside `bind`.
    const listening = once(socket, 'listening');
    socket.bind(port, host);
    await listening;
  } catch (error) {
    await close();
    throw error;
  }
  socket.on('error', (error) => settings.log.warn(`UDP port ${port}: ${messageOf(error)}`));
  return { port: socket.address().port, close };
}

/** One message to a datagram. */
export function serveDatagrams(agent: Agent, link: () => Origin): OnDatagram {
  let origin: Origin | undefined;
  return (message, { address }, send) => {
    if (origin?.source !== address) origin = { ...link(), source: address };
    agent.receive(message, origin, (answer) => {
      if (answer) send(answer);
    });
  };
}
