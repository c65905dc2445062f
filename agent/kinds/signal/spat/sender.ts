import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { messageOf } from '../../../../codec/errors.ts';
import { type Cancel, systemClock } from '../../../../host/time/clock.ts';
import type { Log } from '../../../log.ts';
import { isLoopback } from '../../../security/origin.ts';

/** A name is looked up this often, since a container may start late or come back with another address. */
const LOOKUP_MS = 5000;

/** Asking how a send went costs a fifth as much again, so only one in so many is asked. */
const CHECK_EVERY = 50;

/** Octets that may wait for a stalled network. SPaT that is older has no worth. */
const MAX_QUEUED = 65_536;

/** The most messages that wait to be sent together. A receiver's usual buffer holds them all. */
const BATCH = 64;

/**
 * Keeps messages until the steps that are now due have been taken, or a batch is full. Among many signals, a call to
 * the kernel between each step and the next makes both half as dear again, and wakes the receiver for every message.
 */
export class Batch {
  #waiting: { readonly sender: Sender; readonly message: Uint8Array }[] = [];
  #queued = false;

  add(sender: Sender, message: Uint8Array): void {
    if (this.#waiting.push({ sender, message }) >= BATCH) return this.flush();
    if (this.#queued) return;
    this.#queued = true;
    queueMicrotask(() => {
      this.#queued = false;
      this.flush();
    });
  }

  flush(): void {
    const waiting = this.#waiting;
    this.#waiting = [];
    for (const { sender, message } of waiting) sender.send(message);
  }
}

/** The address of a host, kept up to date for all the devices that send to it. */
export class Host {
  readonly name: string;
  address: string | undefined;
  readonly #log: Log;
  #cancel: Cancel | undefined;
  #closed = false;
  #failing = false;

  constructor(name: string, log: Log) {
    this.name = name;
    this.#log = log;
    if (isIP(name)) this.address = name;
  }

  /** It never rejects. A name that cannot be found is tried again. */
  async find(): Promise<void> {
    if (isIP(this.name)) return;
    try {
      const found = await lookup(this.name, { all: true });
      // The programs that take SPaT listen on IPv4.
      this.address = (found.find(({ family }) => family === 4) ?? found[0]).address;
      this.#failing = false;
    } catch (error) {
      if (!this.#failing)
        this.#log.warn(`cannot find ${this.name} for SPaT, and will go on trying: ${messageOf(error)}`);
      this.#failing = true;
    }
    if (!this.#closed) this.#cancel = systemClock.after(LOOKUP_MS, () => void this.find());
  }

  close(): void {
    this.#closed = true;
    this.#cancel?.();
  }
}

/** One device's socket to one destination. Its source port tells a receiver which device a push came from. */
export class Sender {
  readonly #host: Host;
  readonly #port: number;
  readonly #log: Log;
  #open: { readonly address: string; readonly socket: Socket } | undefined;
  #sent = 0;
  #failing = false;

  constructor(host: Host, port: number, log: Log) {
    this.#host = host;
    this.#port = port;
    this.#log = log;
  }

  send(message: Uint8Array): void {
    const { address } = this.#host;
    if (address === undefined) return;
    const checked = this.#sent++ % CHECK_EVERY === 0;
    if (checked && (this.#open?.address !== address || this.#open.socket.getSendQueueSize() > MAX_QUEUED)) {
      this.#reopen(address);
    }
    const open = this.#open;
    open?.socket.send(message, this.#port, open.address, checked ? this.#note : undefined);
  }

  close(): void {
    this.#open?.socket.close();
    this.#open = undefined;
  }

  #reopen(address: string): void {
    this.close();
    const family = isIP(address);
    // Node's own look-up puts off every send to a later turn, even for an address.
    const socket = createSocket({
      type: family === 6 ? 'udp6' : 'udp4',
      lookup: (ip, _, done) => done(null, ip, family),
    });
    this.#open = { address, socket };
    socket.on('error', (error) => {
      this.#note(error);
      if (this.#open?.socket === socket) this.close();
    });
    socket.bind({
      port: 0,
      address: isLoopback(address) ? (family === 6 ? '::1' : '127.0.0.1') : undefined,
      exclusive: true,
    });
  }

  readonly #note = (error: Error | null): void => {
    const to = `${this.#host.name} port ${this.#port}`;
    if (error && !this.#failing && this.#open) this.#log.warn(`cannot send SPaT to ${to}: ${error.message}`);
    if (!error && this.#failing) this.#log.info(`SPaT goes to ${to} again`);
    this.#failing = error !== null;
  };
}
