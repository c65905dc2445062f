import type { LookupFunction, Socket } from 'node:net';
import type { Clock } from '../../host/time/clock.ts';
import { HostName } from './host-name.ts';
import { type Connection, StreamCarrier } from './stream.ts';
import type { Carrier, Receiver } from './transport.ts';

/** A TCP connection that follows its host's name. It moves only between requests. */
export class TcpCarrier implements Carrier {
  readonly #name: HostName;
  readonly #stream: StreamCarrier;
  #socket: Socket | undefined;
  /** What the name stood for when the connection was last held against it. */
  #checked: HostName['addresses'] = [];
  #closed = false;

  constructor(
    { host, port }: { host: string; port: number },
    clock: Clock,
    reopenAfter: (silences: number) => boolean,
    receiver: Receiver,
  ) {
    this.#name = new HostName(host, clock);
    this.#stream = new StreamCarrier(() => this.#connect(host, port), reopenAfter, receiver);
  }

  get ready(): boolean {
    return this.#stream.ready && !this.#name.stale && this.#checked === this.#name.addresses;
  }

  async open(): Promise<void> {
    if (!this.#stream.ready) this.#name.doubt();
    await this.#name.refresh();
    this.#checked = this.#name.addresses;
    if (this.#stream.ready && !this.#name.has(this.#socket?.remoteAddress)) await this.#stream.close();
    if (!this.#closed) await this.#stream.open();
  }

  send(bytes: Uint8Array): void {
    this.#stream.send(bytes);
  }

  unanswered(silences: number): void {
    this.#stream.unanswered(silences);
  }

  close(): Promise<void> {
    this.#closed = true;
    return this.#stream.close();
  }

  async #connect(host: string, port: number): Promise<Connection> {
    const addresses = [...this.#checked];
    const { connect } = await import('node:net');
    const lookup: LookupFunction = (_, { all }, done) =>
      setImmediate(() => (all ? done(null, addresses) : done(null, addresses[0].address, addresses[0].family)));
    const socket = connect({ host, port, lookup, noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 });
    this.#socket = socket.unref();
    return {
      stream: socket,
      opened: new Promise((resolve, reject) =>
        socket.once('connect', resolve).once('error', reject).once('close', reject),
      ),
      close: async () => void socket.destroy(),
    };
  }
}
