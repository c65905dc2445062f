import { isPmppAddress } from '../../codec/ntcip/address.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import type { Clock } from '../../host/time/clock.ts';
import { trapRecord } from '../traps/present.ts';
import { TrapReceiver } from '../traps/receiver.ts';
import type { Trap } from '../traps/trap.ts';
import { jsonNumber } from './device.ts';
import { tally } from './log.ts';
import type { FleetDevice, FleetLog, FleetTrap } from './model.ts';
import { TrapSenders } from './trap-senders.ts';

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
  readonly #senders: TrapSenders;
  #listening = false;
  #second = { number: 0, known: 0, strange: 0 };

  constructor(settings: TrapSettings) {
    const { clock, catalog, log, communities } = settings;
    const complain = tally(log, clock, 'traps were dropped or could not be followed up');
    this.#settings = settings;
    this.#senders = new TrapSenders(clock);
    this.receiver = new TrapReceiver({
      clock,
      catalog,
      communities,
      acknowledge: true,
      lookUp: true,
      prepare: (host) => this.#senders.check(host),
      deviceOf: (host) => this.#senders.at(host)?.client.with({ priority: 'poll' }),
      onTrap: (trap) => this.#take(trap),
      onProblem: (problem) => complain(1, { problem }),
    });
  }

  async listen(address: string): Promise<string> {
    const bound = await this.receiver.listen(address);
    this.#listening = true;
    this.#senders.expectAll();
    return bound;
  }

  add(device: FleetDevice): void {
    this.#senders.add(device);
    if (isPmppAddress(device.client.address)) this.receiver.attach(device.client);
    if (this.#listening) this.#senders.expect(device);
  }

  remove(device: FleetDevice): void {
    this.#senders.remove(device);
  }

  #take(trap: Trap): void {
    if (trap.repeat) return;
    const number = Math.floor(this.#settings.clock.now() / 1000);
    if (number !== this.#second.number) this.#second = { number, known: 0, strange: 0 };
    const sort = this.#senders.knows(trap.source) ? 'known' : 'strange';
    // Throwing leaves it unacknowledged, so that its sender tries again.
    if (++this.#second[sort] > MAX_PER_SECOND[sort]) throw new Error('too many are coming');
    this.#settings.onTrap({ device: this.#senders.at(trap.source), trap });
  }
}

/** As `ntcip listen --json` prints it, and safe for `JSON.stringify`. */
export function trapJson(trap: Trap): Record<string, unknown> {
  const text = JSON.stringify(trapRecord(trap), (_, value: unknown) =>
    typeof value === 'bigint' ? jsonNumber(value) : value,
  );
  return JSON.parse(text) as Record<string, unknown>;
}
