import { onTestFinished } from 'vitest';
import { emulateMany, type EmulateOptions } from '../../../agent/testing/index.ts';
import { protocolOf } from '../../../codec/ntcip/protocol.ts';
import { SnmpCodec } from '../../../codec/ntcip/snmp/codec.ts';
import type { PlainPdu } from '../../../codec/ntcip/snmp/message.ts';
import type { ClientOptions, Transport } from '../../../manager/client/index.ts';
import { Manager } from '../../../manager/kinds/connect.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';

export const codec = new SnmpCodec();
export const pduOf = (bytes: Uint8Array) => codec.decode(bytes).pdu as PlainPdu;
export const isSet = (bytes: Uint8Array) => protocolOf(bytes) === 'snmp' && pduOf(bytes).type === 'set';

/** The same SNMP message with some fields of its PDU changed. */
export function altered(bytes: Uint8Array, changes: Partial<PlainPdu>) {
  return codec.encode({ ...codec.decode(bytes), pdu: { ...pduOf(bytes), ...changes } });
}

type Pass = (bytes: Uint8Array) => void;

/** Stands between a manager and its devices. It records what is sent, and a test can take over either direction. */
export class Tap implements Transport {
  sent: Uint8Array[] = [];
  onRequest = (bytes: Uint8Array, pass: Pass, _answer: Pass) => pass(bytes);
  onReply = (bytes: Uint8Array, pass: Pass) => pass(bytes);
  readonly #inner: Transport | undefined;

  constructor(inner?: Transport) {
    this.#inner = inner;
  }

  connect(address: string, receive: Pass) {
    const link = this.#inner?.connect(address, (bytes) => this.onReply(bytes, receive));
    const send = (bytes: Uint8Array) => {
      this.sent.push(bytes);
      this.onRequest(bytes, (request) => link?.send(request), receive);
    };
    return { send, close: () => link?.close() };
  }
}

/** Emulated signals in memory, on a virtual clock, with a client for each. */
export async function rig(options: EmulateOptions & { count?: number; client?: ClientOptions } = {}) {
  const devices = await emulateMany('signal', options.count ?? 1, { inMemory: true, ...options });
  const [device] = devices;
  const { clock } = device;
  const tap = new Tap(device.transport);
  const manager = new Manager({ clock, transport: tap });
  onTestFinished(() => manager.close().then(() => device.close()));
  const clients = devices.map(({ address }) => manager.connect(address, options.client));
  const run = <T>(work: Promise<T>, limitMs?: number) => clock.until(work, limitMs);
  return { device, devices, clock, tap, manager, client: clients[0], clients, run };
}

/** A client with no device behind its tap, so that the test gives every reply. */
export function scripted(address = 'udp://192.0.2.1', options: ClientOptions = {}) {
  const clock = new VirtualClock();
  const tap = new Tap();
  const client = new Manager({ clock, transport: tap }).connect(address, options);
  return { clock, tap, client, run: <T>(work: Promise<T>) => clock.until(work) };
}

export async function collect<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
