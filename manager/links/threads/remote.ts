import type { SocketListener, UdpSocket } from '../socket.ts';
import { Bundler, unbundle } from './bundle.ts';
import type { Fault, Order, Port, Report } from './messages.ts';

type OnSent = (error: Error | null) => void;

/** Sockets that a `SocketHost` on another thread owns. */
export class RemoteSockets {
  readonly #port: Port<Report, Order>;
  readonly #listeners = new Map<number, SocketListener>();
  readonly #plain = new Bundler();
  /** Datagrams whose senders want to hear the outcome, and those senders. */
  readonly #watched = new Bundler();
  #watchers: OnSent[] = [];
  readonly #tickets = new Map<number, readonly OnSent[]>();
  #lastNumber = 0;

  constructor(port: Port<Report, Order>) {
    this.#port = port;
    port.on('message', (report) => this.#hear(report));
  }

  open(family: number, listener: SocketListener): UdpSocket {
    const socket = ++this.#lastNumber % 2 ** 31;
    this.#listeners.set(socket, listener);
    this.#port.postMessage({ type: 'open', socket, family });
    return {
      send: (bytes, port, host, onSent) => {
        if (this.#plain.empty && this.#watched.empty) queueMicrotask(this.#flush);
        (onSent ? this.#watched : this.#plain).add(socket, bytes, port, host);
        if (onSent) this.#watchers.push(onSent);
      },
      close: () => {
        this.#flush();
        this.#listeners.delete(socket);
        this.#port.postMessage({ type: 'close', socket });
      },
    };
  }

  /** For when the other thread has died. */
  fail(cause: Error): void {
    for (const listener of [...this.#listeners.values()]) listener.error(cause);
  }

  readonly #flush = (): void => {
    if (!this.#plain.empty) this.#port.postMessage({ type: 'send', bundle: this.#plain.take() });
    if (this.#watched.empty) return;
    const ticket = ++this.#lastNumber;
    this.#tickets.set(ticket, this.#watchers);
    this.#watchers = [];
    this.#port.postMessage({ type: 'send', bundle: this.#watched.take(), ticket });
  };

  #hear(report: Report): void {
    switch (report.type) {
      case 'received':
        this.#port.postMessage({ type: 'taken' });
        return unbundle(report.bundle, (socket, bytes, port, address) =>
          this.#listeners.get(socket)?.message(bytes, { address, port }),
        );
      case 'sent': {
        const watchers = this.#tickets.get(report.ticket) ?? [];
        this.#tickets.delete(report.ticket);
        return report.faults.forEach((fault, i) => watchers[i](fault ? errorOf(fault) : null));
      }
      case 'failed':
        return this.#listeners.get(report.socket)?.error(errorOf(report.fault));
    }
  }
}

function errorOf({ message, code }: Fault): Error {
  return Object.assign(new Error(message), { code });
}
