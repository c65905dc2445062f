import { isIPv4 } from 'node:net';
import { isPmppAddress } from '../../codec/ntcip/address.ts';
import type { Clock } from '../../host/time/clock.ts';
import { atMost, HostName } from '../links/host-name.ts';
import type { FleetDevice } from './model.ts';

/** The longest that a trap waits for names to be looked up. */
const WAIT_MS = 2000;
/** Anyone can send a datagram, so strangers cause at most one sweep a second, and 50 look-ups a second on average. */
const SWEEP_PAUSE = { leastMs: 1000, perNameMs: 20 };

/** The devices at one host or PMPP station, and the sources that their traps may have. */
interface Site {
  readonly devices: Set<FleetDevice>;
  readonly name: HostName | undefined;
  sources: readonly string[];
}

/** Which devices a trap may be from. Its source is an IP address, or the whole address of a PMPP station. */
export class TrapSenders {
  readonly #clock: Clock;
  readonly #sites = new Map<string, Site>();
  readonly #bySource = new Map<string, Set<Site>>();
  readonly #names = new Set<HostName>();
  #sweep: Promise<unknown> | undefined;
  #nextSweepAt = -Infinity;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  add(device: FleetDevice): void {
    const key = keyOf(device);
    const site = this.#sites.get(key) ?? this.#open(key, !isPmppAddress(device.client.address) && !isIPv4(key));
    site.devices.add(device);
  }

  remove(device: FleetDevice): void {
    const key = keyOf(device);
    const site = this.#sites.get(key);
    if (!site?.devices.delete(device) || site.devices.size > 0) return;
    this.#sites.delete(key);
    if (site.name) this.#names.delete(site.name);
    this.#place(site, []);
  }

  knows(source: string): boolean {
    return this.#bySource.has(source);
  }

  /** Undefined unless there is just one. */
  at(source: string): FleetDevice | undefined {
    const [site, another] = this.#bySource.get(source) ?? [];
    return site?.devices.size === 1 && !another ? [...site.devices][0] : undefined;
  }

  /** Looks up a device's name ahead of its first trap. */
  expect(device: FleetDevice): void {
    const name = this.#sites.get(keyOf(device))?.name;
    if (name) void lookUp([name]);
  }

  expectAll(): void {
    void lookUp([...this.#names]);
  }

  /** Looks up whichever names could change whose this source is. Undefined if there is nothing to wait for. */
  check(source: string): Promise<void> | undefined {
    const stale = [...(this.#bySource.get(source) ?? [])].flatMap(({ name }) => (name?.stale ? [name] : []));
    const sweep = (): Promise<unknown> | undefined => (this.knows(source) ? undefined : this.#sweepIfDue());
    const work = stale.length > 0 ? lookUp(stale).then(sweep) : sweep();
    return work && atMost(WAIT_MS, work, this.#clock);
  }

  #sweepIfDue(): Promise<unknown> | undefined {
    const now = this.#clock.now();
    if (this.#names.size === 0 || now < this.#nextSweepAt) return this.#sweep;
    this.#nextSweepAt = now + Math.max(SWEEP_PAUSE.leastMs, this.#names.size * SWEEP_PAUSE.perNameMs);
    for (const name of this.#names) name.doubt();
    return (this.#sweep = atMost(WAIT_MS, lookUp([...this.#names]), this.#clock).then(() => (this.#sweep = undefined)));
  }

  #open(key: string, named: boolean): Site {
    const follow = (): void => {
      if (this.#sites.get(key) === site) this.#place(site, name?.addresses.map(({ address }) => address) ?? [key]);
    };
    const name: HostName | undefined = named ? new HostName(key, this.#clock, follow) : undefined;
    const site: Site = { devices: new Set(), name, sources: [] };
    this.#sites.set(key, site);
    if (name) this.#names.add(name);
    follow();
    return site;
  }

  #place(site: Site, sources: readonly string[]): void {
    for (const source of site.sources) {
      const sites = this.#bySource.get(source);
      sites?.delete(site);
      if (sites?.size === 0) this.#bySource.delete(source);
    }
    site.sources = sources;
    for (const source of sources) this.#bySource.set(source, (this.#bySource.get(source) ?? new Set<Site>()).add(site));
  }
}

function keyOf({ address: whole, client: { address } }: FleetDevice): string {
  return isPmppAddress(address) ? whole : address.host;
}

/** A name that does not resolve shows in its device's state. */
function lookUp(names: readonly HostName[]): Promise<unknown> {
  return Promise.allSettled(names.map((name) => name.refresh()));
}
