import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIP } from 'node:net';
import { codeOf, InputError, messageOf, NtcipError } from '../../codec/errors.ts';
import { type Address, linkName, type NetworkAddress, parseAddress } from '../../codec/ntcip/address.ts';
import type { Cancel, Clock } from '../../host/time/clock.ts';
import { HostName } from '../links/host-name.ts';

const TRAP_PORT = 162;
const FOLLOW_MS = 60_000;

const REASONS: Readonly<Record<string, string>> = {
  EACCES: 'a port below 1024 needs privileges; choose another, such as 1162',
  EADDRINUSE: 'another program has that port',
  EADDRNOTAVAIL: 'this host has no such address',
  ENOTFOUND: 'there is no such host',
};

/** As `parseAddress`, but UDP's port is 162 unless told, and a port alone means every interface. */
export function parseTrapAddress(text: string): Address {
  const address = parseAddress(text.trim().replace(/^(?:udp:\/\/)?:?(\d+)$/i, '0.0.0.0:$1'));
  return address.scheme === 'udp' && !/:\d+\/?$/.test(text.trim().replace(/^\d+$/, ':$&'))
    ? { ...address, port: TRAP_PORT }
    : address;
}

type OnMessage = (
  message: Uint8Array,
  from: { host: string; port: number },
  respond: (reply: Uint8Array) => void,
) => void;

/** A UDP port for traps. One that is given by a host's name follows the name, or a new DHCP lease would leave it deaf. */
export class TrapPort {
  #address: NetworkAddress;
  readonly #name: HostName;
  readonly #clock: Clock;
  readonly #onMessage: OnMessage;
  readonly #onProblem: (text: string) => void;
  #socket: Socket | undefined;
  #cancel: Cancel | undefined;
  #stopped = false;

  constructor(text: string, clock: Clock, onMessage: OnMessage, onProblem: (text: string) => void) {
    const address = parseTrapAddress(text);
    if (address.scheme !== 'udp')
      throw new InputError('bad-address', `traps are received on UDP, not ${address.scheme}`);
    this.#address = address;
    this.#name = new HostName(address.host, clock);
    this.#clock = clock;
    this.#onMessage = onMessage;
    this.#onProblem = onProblem;
  }

  get address(): string {
    return linkName(this.#address);
  }

  async open(): Promise<void> {
    try {
      await this.#bind();
    } catch (cause) {
      throw new NtcipError('cannot-listen', `cannot listen on ${this.address}: ${reasonOf(cause)}`, {}, { cause });
    }
    if (!isIP(this.#address.host)) this.#follow();
  }

  /** Nothing more is taken, but what has come can still be answered. */
  stop(): void {
    this.#stopped = true;
    this.#cancel?.();
  }

  async close(): Promise<void> {
    this.stop();
    await new Promise<void>((resolve) => (this.#socket ? this.#socket.close(resolve) : resolve()));
  }

  #follow(): void {
    if (this.#stopped) return;
    this.#cancel = this.#clock.after(FOLLOW_MS, () => {
      this.#name.doubt();
      void this.#bind()
        .catch((cause: unknown) => this.#onProblem(`cannot follow the name: ${reasonOf(cause)}`))
        .finally(() => this.#follow());
    });
  }

  async #bind(): Promise<void> {
    await this.#name.refresh();
    if (this.#stopped || this.#name.has(this.#socket?.address().address)) return;
    const [{ address, family }] = this.#name.addresses;
    const socket = createSocket(family === 6 ? 'udp6' : 'udp4');
    try {
      await once(socket.bind(this.#address.port, address), 'listening');
    } catch (cause) {
      socket.close();
      throw cause;
    }
    this.#adopt(socket);
  }

  #adopt(socket: Socket): void {
    if (this.#stopped) return void socket.close();
    this.#socket?.close();
    this.#socket = socket;
    this.#address = { ...this.#address, port: socket.address().port };
    socket.on('error', (error) => this.#onProblem(messageOf(error)));
    socket.on('message', (message, { address, port }) => {
      if (this.#stopped) return;
      const host = address.replace(/^::ffff:(?=\d+\.)/, '');
      this.#onMessage(message, { host, port }, (reply) => socket.send(reply, port, address));
    });
  }
}

function reasonOf(cause: unknown): string {
  return REASONS[codeOf(cause) ?? ''] ?? messageOf(cause);
}
