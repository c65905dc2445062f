import { BlockList, isIP } from 'node:net';
import QuickLRU from 'quick-lru';
import { InputError } from '../../codec/errors.ts';

const MAX_REMEMBERED = 1024;

/** IP addresses and networks, such as `192.0.2.7` and `2001:db8::/32`. */
export class SourceList {
  readonly #networks = new BlockList();
  /** A look-up in a `BlockList` costs more than answering a poll. */
  readonly #verdicts = new QuickLRU<string, boolean>({ maxSize: MAX_REMEMBERED });

  constructor(sources: readonly string[]) {
    for (const source of sources) {
      const { address, prefix } = parseSource(source);
      this.#networks.addSubnet(address, prefix, familyOf(address));
    }
  }

  has(address: string): boolean {
    let verdict = this.#verdicts.get(address);
    if (verdict === undefined) {
      verdict = this.#networks.check(address.replace(/%.*/, ''), familyOf(address));
      this.#verdicts.set(address, verdict);
    }
    return verdict;
  }
}

export function parseSource(source: string): { address: string; prefix: number } {
  const [, address = '', prefix] = /^([^/%]+)(?:\/(\d+))?$/.exec(source) ?? [];
  const bits = isIP(address) === 4 ? 32 : 128;
  if (isIP(address) === 0 || Number(prefix) > bits) {
    throw new InputError('bad-source', `"${source}" is not an IP address or a network like 192.0.2.0/24`);
  }
  return { address, prefix: Number(prefix ?? bits) };
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return address.includes(':') ? 'ipv6' : 'ipv4';
}
