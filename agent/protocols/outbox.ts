import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { encodeT2 } from '../../codec/ntcip/t2.ts';
import { type Device, perDevice } from '../device/device.ts';
import { isLoopback } from '../security/origin.ts';
import { countersOf } from './statistics.ts';
import { sendOverUdp } from './trap-socket.ts';

export type SendDatagram = (host: string, port: number, message: Uint8Array) => Promise<void>;

/** The ways out that a device's links give it. They outlast a restart. */
export interface Routes {
  sendDatagram: SendDatagram;
  /** Whether it is a station on a PMPP line. */
  polled: boolean;
  /** The IPv4 address that it listens on, or zeros. */
  localAddress: Uint8Array;
  /** The IP address of each link that it listens on. Traps leave from one of them. */
  readonly listening: string[];
}

const MAX_WAITING = 64;
const NO_ADDRESS = new Uint8Array(4);

export function defaultRoutes(sendDatagram?: SendDatagram): Routes {
  const listening: string[] = [];
  sendDatagram ??= (host, port, message) => sendOverUdp(listening, host, port, message);
  return { sendDatagram, polled: false, localAddress: NO_ADDRESS, listening };
}

/** Notes an IP address that a link is bound to, and returns the way to forget it. */
export function listenAt(routes: Routes, host: string): () => void {
  const { listening } = routes;
  const nameDevice = (): void => {
    const ipv4 = listening.filter((each) => !each.includes(':'));
    const address = ipv4.findLast((each) => !isLoopback(each)) ?? ipv4.at(0);
    routes.localAddress = address ? Uint8Array.from(address.split('.'), Number) : NO_ADDRESS;
  };
  listening.push(host);
  nameDevice();
  return () => {
    listening.splice(listening.indexOf(host), 1);
    nameDevice();
  };
}

/** Carries the messages that a device sends unasked, which are traps. */
export class Outbox {
  routes: Routes = defaultRoutes();
  readonly #device: Device;
  readonly #waiting: { message: Uint8Array; onSent?: () => void }[] = [];

  constructor(device: Device) {
    this.#device = device;
  }

  /** For the agent-addr of an SNMPv1 trap. */
  get localAddress(): Uint8Array {
    return this.routes.localAddress;
  }

  /** Rejects when the datagram cannot leave the host. */
  async sendDatagram(host: string, port: number, message: Uint8Array): Promise<void> {
    await this.routes.sendDatagram(host, port, message);
    this.#count(message);
  }

  /** A PMPP station speaks only when polled. False means that it is on no line, or has too much waiting. */
  queueForPoll(message: Uint8Array, onSent?: () => void): boolean {
    if (!this.routes.polled || this.#waiting.length >= MAX_WAITING) return false;
    this.#waiting.push({ message, onSent });
    return true;
  }

  /** The oldest waiting message, as the payload of a frame. */
  takeForPoll(): Uint8Array | undefined {
    const next = this.#waiting.shift();
    if (!next) return undefined;
    const { message, onSent } = next;
    this.#count(message);
    onSent?.();
    return encodeT2({ method: protocolOf(message) === 'snmp' ? 'trap' : 'bare', message });
  }

  #count(message: Uint8Array): void {
    countersOf[protocolOf(message) ?? 'snmp'](this.#device).sent('trap');
  }
}

export const outboxOf: (device: Device) => Outbox = perDevice((device) => new Outbox(device));
