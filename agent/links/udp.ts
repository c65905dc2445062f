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
  readonly octets: Uint8Array;
  readonly peer: RemoteInfo;
}

/**
 * Answers all the datagrams of one turn of the event loop, and then sends the answers together. Under load that takes
 * less CPU than going in and out of the kernel between requests.
 */
class Batches {
  open = true;
  readonly #socket: Socket;
  readonly #settings: LinkSettings;
  readonly #handle: OnDatagram;
  readonly #requests: Datagram[] = [];
  /** Defined during a batch. An answer that comes later is sent at once. */
  #answers: Datagram[] | undefined;

  constructor(socket: Socket, settings: LinkSettings, handle: OnDatagram) {
    this.#socket = socket;
    this.#settings = settings;
    this.#handle = handle;
  }

  take(request: Datagram): void {
    // No answer can be sent to port 0, which only a forged datagram comes from.
    if (request.peer.port === 0 || this.#requests.length >= MAX_WAITING) return;
    if (this.#requests.push(request) === 1) nextTurn(() => pace(() => this.#runBatch()));
  }

  #runBatch(): boolean {
    const answers: Datagram[] = (this.#answers = []);
    const deadline = monotonicMs() + BATCH_MS;
    for (let request; this.open && (request = this.#requests.shift());) {
      this.#deliver(request);
      if (this.#requests.length > 0 && monotonicMs() > deadline) break;
    }
    this.#answers = undefined;
    for (const answer of answers) this.#send(answer);
    return this.open && this.#requests.length > 0;
  }

  #deliver({ octets, peer }: Datagram): void {
    try {
      this.#handle(
        octets,
        peer,
        distorted(this.#settings, (answer) => this.#send({ octets: answer, peer }), peer),
      );
    } catch (error) {
      this.#settings.log.error(`a datagram from ${peer.address} could not be handled: ${messageOf(error)}`);
    }
  }

  #send(answer: Datagram): void {
    const { octets, peer } = answer;
    if (this.#answers) this.#answers.push(answer);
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
  const batches = new Batches(socket, settings, handle);
  socket.on('message', (octets, peer) => batches.take({ octets, peer }));
  const close = (): Promise<void> => {
    batches.open = false;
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
