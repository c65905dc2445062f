import { isIP } from 'node:net';

/** Gives the IP addresses of a host name, or rejects. */
export type LookUp = (name: string) => Promise<readonly string[]>;

const askTheSystem: LookUp = async (name) =>
  (await (await import('node:dns/promises')).lookup(name, { all: true })).map(({ address }) => address);

/** A host's addresses at this moment. IPv4 comes first, as managers mostly take `localhost` for 127.0.0.1. */
export async function addressesOf(host: string, lookUp: LookUp = askTheSystem): Promise<string[]> {
  if (isIP(host)) return [host];
  const found = await lookUp(host);
  if (found.length === 0) throw new Error(`${host} has no address`);
  return found.toSorted((a, b) => isIP(a) - isIP(b));
}

/** How long a name that can be tried again later may hold up the start. */
const PATIENCE_MS = 2000;

/** The first address of a host, or undefined if none can be had at once. */
export function addressIfKnown(host: string, lookUp?: LookUp): Promise<string | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, PATIENCE_MS, undefined);
    void addressesOf(host, lookUp)
      .then(
        ([first]) => resolve(first),
        () => resolve(undefined),
      )
      .finally(() => clearTimeout(timer));
  });
}
