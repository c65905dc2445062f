import { codeOf, messageOf } from '../../../codec/errors.ts';
import { openSocket, type UdpSocket } from '../socket.ts';
import { type Bundle, Bundler, unbundle } from './bundle.ts';
import type { Fault, Order, Port, Report } from './messages.ts';

/** Replies wait this long for company, so that the manager's thread is woken less often. */
const GATHER_MS = 2;
/** While the manager has so many bundles yet to read, no more are sent. */
const MAX_UNTAKEN = 4;
/** Beyond this, datagrams are lost as the kernel would lose them. */
const MAX_WAITING = { datagrams: 100_000, octets: 32e6 };

/** Owns sockets for a manager on another thread. */
export class SocketHost {
  readonly #port: Port<Order, Report>;
  readonly #sockets = new Map<number, UdpSocket>();
  readonly #replies = new Bundler();
  #waiting = { datagrams: 0, octets: 0 };
  #untaken = 0;
  #gathering = false;

  constructor(port: Port<Order, Report>) {
    this.#port = port;
    port.on('message', (order) => this.#obey(order));
  }

  #obey(order: Order): void {
    switch (order.type) {
      case 'open':
        return this.#open(order.socket, order.family);
      case 'close':
        this.#sockets.get(order.socket)?.close();
        return void this.#sockets.delete(order.socket);
      case 'send':
        return order.ticket === undefined
          ? this.#send(order.bundle)
          : void this.#sendAndTell(order.bundle, order.ticket);
      case 'taken':
        this.#untaken--;
        return this.#gather();
    }
  }

  #open(socket: number, family: number): void {
    const opened = openSocket(family, {
      message: (bytes, { address, port }) => {
        const waiting = this.#waiting;
        if (++waiting.datagrams > MAX_WAITING.datagrams || (waiting.octets += bytes.length) > MAX_WAITING.octets)
          return;
        this.#replies.add(socket, bytes, port, address);
        this.#gather();
      },
      error: (cause) => this.#port.postMessage({ type: 'failed', socket, fault: faultOf(cause) }),
    });
    this.#sockets.set(socket, opened);
  }

  #send(bundle: Bundle): void {
    unbundle(bundle, (socket, bytes, port, host) => this.#sockets.get(socket)?.send(bytes, port, host));
  }

  async #sendAndTell(bundle: Bundle, ticket: number): Promise<void> {
    const outcomes: Promise<Fault | undefined>[] = [];
    unbundle(bundle, (number, bytes, port, host) => {
      const socket = this.#sockets.get(number);
      const sent = new Promise<Error | null>((resolve) =>
        socket ? socket.send(bytes, port, host, resolve) : resolve(null),
      );
      outcomes.push(sent.then((error) => (error ? faultOf(error) : undefined), faultOf));
    });
    this.#port.postMessage({ type: 'sent', ticket, faults: await Promise.all(outcomes) });
  }

  #gather(): void {
    if (this.#gathering || this.#replies.empty || this.#untaken >= MAX_UNTAKEN) return;
    this.#gathering = true;
    setTimeout(() => {
      this.#gathering = false;
      this.#untaken++;
      this.#waiting = { datagrams: 0, octets: 0 };
      this.#port.postMessage({ type: 'received', bundle: this.#replies.take() });
    }, GATHER_MS);
  }
}

function faultOf(cause: unknown): Fault {
  return { message: messageOf(cause), code: codeOf(cause) };
}
