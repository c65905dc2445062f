import { messageOf } from '../../../../codec/errors.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Log } from '../../../log.ts';
import type { SendDatagram } from '../../../protocols/outbox.ts';
import type { Push } from '../../entry.ts';
import { CHANNELS } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import { upTo } from '../masks.ts';
import { type Destination, forDevice, parseDestinations } from './destination.ts';
import { composerFor } from './messages.ts';
import { Batch, Host, Sender } from './sender.ts';
import { ENABLE, sendsTo, spatOf } from './state.ts';
import { type Forecast, forecast } from './time-to-change.ts';

const TYPE = asc.channelControlType.syntax.labels;

/** The factory wires the channels up to here. */
const WIRED_CHANNELS = 16;

type Send = (message: Uint8Array) => void;

/** Sends a message for each step of each device that it follows. */
export class SpatPush implements Push<SignalDevice> {
  readonly #destinations: readonly Destination[];
  #hosts: readonly Host[] = [];
  readonly #batch = new Batch();
  #carry: SendDatagram | undefined;
  /** By device, since a socket outlasts a restart. */
  readonly #senders = new Map<number, readonly Sender[]>();

  constructor(addresses: readonly string[], count: number) {
    this.#destinations = parseDestinations(addresses, count);
  }

  async open(log: Log, carry?: SendDatagram): Promise<void> {
    this.#carry = carry;
    if (!carry) this.#hosts = this.#destinations.map(({ host }) => new Host(host, log));
    await Promise.all(this.#hosts.map((host) => host.find()));
  }

  follow(device: SignalDevice, index: number): void {
    const destinations = this.#destinations.map((first) => forDevice(first, index));
    Object.assign(spatOf(device), { destinations, enable: ENABLE.withCalls });
    if (destinations.some(({ format }) => format === 'tscbm')) retypeSpareChannels(device);
    const sends = this.#sendsOf(destinations, index, device.log);
    const composers = destinations.map((destination, i) => composerFor(device, destination, i + 1));
    device.watch(() => {
      let times: Forecast | undefined;
      for (let i = 0; i < sends.length; i++) {
        if (sendsTo(device, i + 1)) sends[i](composers[i]((times ??= forecast(device))));
      }
    });
  }

  close(): void {
    this.#batch.flush();
    for (const each of [...this.#hosts, ...[...this.#senders.values()].flat()]) each.close();
  }

  #sendsOf(destinations: readonly Destination[], index: number, log: Log): Send[] {
    const carry = this.#carry;
    if (carry) {
      const lost = (error: unknown): void => log.warn(`cannot send SPaT: ${messageOf(error)}`);
      return destinations.map(
        ({ host, port }) =>
          (message) =>
            void carry(host, port, message).catch(lost),
      );
    }
    const senders =
      this.#senders.get(index) ?? destinations.map(({ port }, i) => new Sender(this.#hosts[i], port, log));
    this.#senders.set(index, senders);
    return senders.map((sender) => (message) => this.#batch.add(sender, message));
  }
}

/**
 * CARMA Streets exits on a vehicle channel with no phase, which is how the spare channels leave the factory. So they
 * are stored as overlap channels, as a technician would store them. With no source they are dark either way.
 */
function retypeSpareChannels(device: SignalDevice): void {
  const { values } = device;
  const spare = upTo(CHANNELS)
    .slice(WIRED_CHANNELS)
    .filter((channel) => values.get(asc.channelControlSource, [channel]) === 0)
    .filter((channel) => values.get(asc.channelControlType, [channel]) === TYPE.phaseVehicle);
  if (spare.length === 0) return;
  try {
    device.registry.update(device, (change) => {
      for (const channel of spare) change.values.put(asc.channelControlType, TYPE.overlap, [channel]);
    });
  } catch (error) {
    device.log.warn(`the spare channels stay vehicle channels, which CARMA Streets refuses: ${messageOf(error)}`);
  }
}
