import { lookup } from 'node:dns/promises';
import { isIPv4 } from 'node:net';
import { isPmppAddress } from '../../codec/ntcip/address.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import type { Clock } from '../../mibs/time/clock.ts';
import { trapRecord } from '../traps/present.ts';
import { TrapReceiver } from '../traps/receiver.ts';
import type { Trap } from '../traps/trap.ts';
import { jsonNumber } from './device.ts';
import { tally } from './log.ts';
import type { FleetDevice, FleetLog, FleetTrap } from './model.ts';

/** Anyone can send a datagram, and each trap costs a row of history. */
const MAX_PER_SECOND = { known: 1000, strange: 20 };

interface TrapSettings {
  readonly clock: Clock;
  readonly catalog: Catalog;
  readonly log: FleetLog;
  readonly communities: readonly string[] | undefined;
  onTrap(trap: FleetTrap): void;
}

/** Receives traps, and works out which device of the fleet each is from. */
export class FleetTraps {
  readonly receiver: TrapReceiver;
  readonly #settings: TrapSettings;
  /** By IP address, or by the whole address of a PMPP station. */
  readonly #senders = new Map<string, Set<FleetDevice>>();
  readonly #devices = new Map<FleetDevice, string[]>();
  #listening = false;
  #second = { number: 0, known: 0, strange: 0 };

  constructor(settings: TrapSettings) {
    const { clock, catalog, log, communities } = settings;
    const complain = tally(log, clock, 'traps were dropped or could not be followed up');
    this.#settings = settings;
    this.receiver = new TrapReceiver({
      clock,
      catalog,
      communities,
      acknowledge: true,
      lookUp: true,
      deviceOf: (host) => this.#senderAt(host)?.client.with({ priority: 'poll' }),
      onTrap: (trap) => this.#take(trap),
      onProblem: (problem) => complain(1, { problem }),
    });
  }

  async listen(address: string): Promise<string> {
    const bound = await this.receiver.listen(address);
    this.#listening = true;
    for (const device of this.#devices.keys()) void this.#resolve(device);
    return bound;
  }

  add(device: FleetDevice): void {
    const { address } = device.client;
    this.#devices.set(device, []);
    this.#enter(device, isPmppAddress(address) ? device.address : address.host);
    if (isPmppAddress(address)) this.receiver.attach(device.client);
    if (this.#listening) void this.#resolve(device);
  }

  remove(device: FleetDevice): void {
    for (const source of this.#devices.get(device) ?? []) {
      const senders = this.#senders.get(source);
      senders?.delete(device);
      if (senders?.size === 0) this.#senders.delete(source);
    }
    this.#devices.delete(device);
  }

  #enter(device: FleetDevice, source: string): void {
    if (!this.#devices.get(device)?.push(source)) return;
    this.#senders.set(source, (this.#senders.get(source) ?? new Set<FleetDevice>()).add(device));
  }

  /** A name that does not resolve shows in the device's state. */
  async #resolve(device: FleetDevice): Promise<void> {
    const { address } = device.client;
    if (isPmppAddress(address) || isIPv4(address.host)) return;
    for (const found of await lookup(address.host, { all: true }).catch(() => [])) this.#enter(device, found.address);
  }

  #senderAt(source: string): FleetDevice | undefined {
    const senders = this.#senders.get(source);
    return senders?.size === 1 ? [...senders][0] : undefined;
  }

  #take(trap: Trap): void {
    if (trap.repeat) return;
    const number = Math.floor(this.#settings.clock.now() / 1000);
    if (number !== this.#second.number) this.#second = { number, known: 0, strange: 0 };
    const sort = this.#senders.has(trap.source) ? 'known' : 'strange';
    // Throwing leaves it unacknowledged, so that its sender tries again.
    if (++this.#second[sort] > MAX_PER_SECOND[sort]) throw new Error('too many are coming');
    this.#settings.onTrap({ device: this.#senderAt(trap.source), trap });
  }
}

/** As `ntcip listen --json` prints it, and safe for `JSON.stringify`. */
export function trapJson(trap: Trap): Record<string, unknown> {
  const text = JSON.stringify(trapRecord(trap), (_, value: unknown) =>
    typeof value === 'bigint' ? jsonNumber(value) : value,
  );
  return JSON.parse(text) as Record<string, unknown>;
}
