import type { MibValue } from '../../mibs/model.ts';
import type { Client } from '../client/client.ts';
import { typedValue } from '../client/values.ts';

/** What a device gave, by instance name such as `powerSource.0`. What it did not give is absent or undefined. */
export type PolledValues = Readonly<Record<string, MibValue | undefined>>;

/** A reading for people. It is null when the device lacks it, or says that it is missing or has failed. */
export interface Measurement {
  readonly value: number | string | boolean | null;
  readonly unit?: string;
}

export type Measurements = Readonly<Record<string, Measurement>>;

/** As a poll reads: silence means that the device is down, unless it is known to be silent about what it lacks. */
export function pollValues(client: Client, names: readonly string[]): Promise<PolledValues> {
  return readValues(client, names, { probe: client.quirks.silentOnMissing === true });
}

export async function readValues(
  client: Client,
  names: readonly string[],
  options?: { probe: boolean },
): Promise<PolledValues> {
  const outcomes = await client.read(names, options);
  return Object.fromEntries(outcomes.map((outcome, i) => [names[i], typedValue(outcome)]));
}

/** The numbers from 1 to a count that a device gave, which may be absent or absurd. */
export function rowsUpTo(count: number | undefined, most: number): number[] {
  return Array.from({ length: Math.min(count ?? 0, most) }, (_, i) => i + 1);
}

/** A MIB's label as people write it: `localManual` gives `local manual`. */
export function inWords(label: string): string {
  return label.replace(/(?<=[a-z])(?=[A-Z])/g, ' ').toLowerCase();
}
