import { codeOf } from '../../codec/errors.ts';
import type { Clock } from '../../host/time/clock.ts';

/** The system's resolver does not tell how long an answer holds. */
const FRESH_MS = 60_000;
/** A resolver that is slower than this does not hold up a host whose address is known. */
const PATIENCE_MS = 500;

const DOTTED_QUAD = /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\.){3}(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/;

/** In the form in which a socket reports it. */
export interface HostAddress {
  readonly address: string;
  readonly family: number;
}

/** A host's name or address, with the addresses that it had when it was last looked up. */
export class HostName {
  /** IPv4 comes first, as most field devices have nothing else. */
  addresses: readonly HostAddress[] = [];
  /** It is an address, and no name. */
  readonly literal: boolean;
  readonly #host: string;
  readonly #clock: Clock;
  readonly #onAnswer: (() => void) | undefined;
  #freshUntil = -Infinity;
  #lookup: Promise<void> | undefined;

  constructor(host: string, clock: Clock, onAnswer?: () => void) {
    this.#host = host;
    this.#clock = clock;
    this.#onAnswer = onAnswer;
    if (DOTTED_QUAD.test(host)) this.addresses = [{ address: host, family: 4 }];
    this.literal = this.addresses.length > 0 || host.includes(':');
  }

  get stale(): boolean {
    return this.addresses.length === 0 || (!this.literal && this.#clock.now() >= this.#freshUntil);
  }

  has(address: string | undefined): boolean {
    return this.addresses.some((each) => each.address === address);
  }

  /** For when there is reason to think that the name has moved. */
  doubt(): void {
    this.#freshUntil = -Infinity;
  }

  /** Looks the name up if that is due. It throws only if it is left with no address. */
  async refresh(): Promise<void> {
    if (!this.stale) return;
    const lookup = (this.#lookup ??= this.#lookUp().finally(() => (this.#lookup = undefined)));
    if (this.addresses.length === 0) return lookup;
    this.#freshUntil = this.#clock.now() + FRESH_MS;
    await atMost(PATIENCE_MS, lookup, this.#clock);
  }

  async #lookUp(): Promise<void> {
    try {
      this.addresses = await addressesOf(this.#host);
      this.#freshUntil = this.#clock.now() + FRESH_MS;
    } catch (error) {
      // A resolver that is down must not take the devices with it. But the address of a name that is gone may be another's.
      if (codeOf(error) === 'ENOTFOUND') this.addresses = [];
      if (this.addresses.length === 0) throw error;
    } finally {
      this.#onAnswer?.();
    }
  }
}

/** Waits for some work, but only so long. The work goes on. */
export function atMost(ms: number, work: Promise<unknown>, clock: Clock): Promise<void> {
  return new Promise((resolve, reject) => {
    const cancel = clock.after(ms, resolve);
    work.finally(cancel).then(() => resolve(), reject);
  });
}

async function addressesOf(host: string): Promise<HostAddress[]> {
  const [{ lookup }, { SocketAddress }] = await Promise.all([import('node:dns/promises'), import('node:net')]);
  const found = await lookup(host, { all: true });
  return found
    .toSorted((a, b) => a.family - b.family)
    .map(({ address, family }) => {
      if (family === 4) return { address, family };
      const [bare, ...zone] = address.split('%');
      return { address: [new SocketAddress({ address: bare, family: 'ipv6' }).address, ...zone].join('%'), family };
    });
}
