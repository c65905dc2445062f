/**
 * A link of your own, in place of sockets and serial ports: bytes out, bytes in. The address chooses the framing, so
 * `udp://` carries one whole message a call, and the other schemes carry a stream in any chunking.
 */
export interface Transport {
  /** Called once for each line, when it is first used. */
  connect(address: string, receive: (bytes: Uint8Array) => void): { send(bytes: Uint8Array): void; close(): void };
}

/** Where a datagram came from, when that is not the port that was asked. `shared`: other devices are on that host. */
export type OtherPort = 'alone' | 'shared';

/** What a carrier reports to its line. */
export interface Receiver {
  receive(bytes: Uint8Array, otherPort?: OtherPort): void;
  /** An SNMP message from a host that nobody asked, as a device with two addresses may send. */
  receiveFromStranger(bytes: Uint8Array, id: number, host: string): void;
  /** The connection is gone. The next request opens it again. */
  lost(cause: unknown): void;
}

/** A socket or port under a line. */
export interface Carrier {
  readonly ready: boolean;
  /** Calls that overlap share one attempt. */
  open(): Promise<void>;
  /** With `isolateMs`, a carrier that can do so keeps replies to this request from later ones for that long. */
  send(bytes: Uint8Array, isolateMs?: number): void;
  /** A request went unanswered. `silences` counts those in a row during which nothing at all was heard. */
  unanswered(silences: number): void;
  close(): Promise<void>;
}

/** A connection may be dead without saying so. After this many silent timeouts in a row it is made anew. */
export const SILENCES_BEFORE_REOPENING = 3;

export class PluggedCarrier implements Carrier {
  readonly #connect: () => ReturnType<Transport['connect']>;
  #connection: ReturnType<Transport['connect']> | undefined;

  constructor(transport: Transport, address: string, receiver: Receiver) {
    this.#connect = () => transport.connect(address, (bytes) => receiver.receive(bytes));
  }

  get ready(): boolean {
    return this.#connection !== undefined;
  }

  async open(): Promise<void> {
    this.#connection ??= this.#connect();
  }

  send(bytes: Uint8Array): void {
    this.#connection?.send(bytes);
  }

  unanswered(): void {
    // Recovery is the transport's own business.
  }

  async close(): Promise<void> {
    this.#connection?.close();
    this.#connection = undefined;
  }
}
