import { linkName, parseAddress } from '../../codec/ntcip/address.ts';
import { groupBy } from '../backup/model.ts';

/** Visits the devices of a line one after another, and so many lines at once. `visit` must not reject. */
export async function visitByLine<T extends { readonly address: string }>(
  devices: readonly T[],
  linesAtOnce: number,
  visit: (device: T) => Promise<void>,
): Promise<void> {
  const lines = [...groupBy(devices, ({ address }) => linkName(parseAddress(address))).values()];
  // The longest lines set the time of the whole, so they begin first.
  const waiting = lines.sort((a, b) => b.length - a.length).values();
  const work = async (): Promise<void> => {
    for (const line of waiting) for (const device of line) await visit(device);
  };
  await Promise.all(Array.from({ length: Math.min(linesAtOnce, lines.length) }, work));
}
