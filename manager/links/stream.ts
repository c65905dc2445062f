import type { Duplex } from 'node:stream';
import type { Carrier, Receiver } from './transport.ts';

/** A connection that is being made, or has been. */
export interface Connection {
  readonly stream: Duplex;
  readonly opened: Promise<unknown>;
  close(): Promise<void>;
}

/** A TCP connection or a serial port. It is opened when a request needs it, and again after it is lost. */
export class StreamCarrier implements Carrier {
  ready = false;
  readonly #connect: () => Promise<Connection>;
  readonly #reopenAfter: (silences: number) => boolean;
  readonly #receiver: Receiver;
  #connection: Connection | undefined;
  #opening: Promise<void> | undefined;
  #closing: Promise<void> = Promise.resolve();
  /** Counts closes, so that an attempt to open can tell that it is no longer wanted. */
  #generation = 0;

  constructor(connect: () => Promise<Connection>, reopenAfter: (silences: number) => boolean, receiver: Receiver) {
    this.#connect = connect;
    this.#reopenAfter = reopenAfter;
    this.#receiver = receiver;
  }

  open(): Promise<void> {
    return (this.#opening ??= this.#open(this.#generation));
  }

  send(bytes: Uint8Array): void {
    this.#connection?.stream.write(bytes);
  }

  unanswered(silences: number): void {
    if (!this.ready || this.#reopenAfter(silences)) void this.close();
  }

  close(): Promise<void> {
    const connection = this.#connection;
    this.#generation++;
    this.ready = false;
    this.#connection = this.#opening = undefined;
    if (connection) this.#closing = connection.close();
    return this.#closing;
  }

  async #open(generation: number): Promise<void> {
    const current = (): boolean => generation === this.#generation;
    const lose = (cause: unknown): void => {
      if (!current() || !this.ready) return;
      void this.close();
      this.#receiver.lost(cause);
    };
    try {
      // A serial port stays locked until its last user has let go.
      await this.#closing;
      const connection = await this.#connect();
      connection.stream.on('error', lose).on('close', () => lose(new Error('it was closed at the other end')));
      connection.stream.on('data', (bytes: Uint8Array) => current() && this.#receiver.receive(bytes));
      if (current()) this.#connection = connection;
      else void connection.close();
      await connection.opened;
      if (current()) this.ready = true;
    } catch (error) {
      if (current()) void this.close();
      throw error;
    }
  }
}
