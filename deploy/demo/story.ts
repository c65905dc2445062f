import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '../../manager/client/manager.ts';

/** Pattern 1 has a cycle of 80 s, and a block takes about this long to drive. */
const BLOCK_SECONDS = 20;
const FLASH = 255;
const ROUND_SECONDS = 180;

type Street = readonly string[];
type Step = readonly [second: number, address: string, object: string, value: number];

/** Gives a street a green wave. */
export async function coordinate(street: Street): Promise<void> {
  await Promise.all(
    street.map((address, block) =>
      set(address, { 'patternOffsetTime.1': block * BLOCK_SECONDS, coordOperationalMode: 1 }),
    ),
  );
}

/** Every three minutes, a fire engine goes along the first street, and a signal of the second flashes for a while. */
export async function playStory([route, other]: readonly Street[], signal: AbortSignal): Promise<never> {
  const steps: Step[] = [
    ...route.flatMap((address, block): Step[] => [
      [15 + 10 * block, address, 'preemptControlState.1', 1],
      [40 + 10 * block, address, 'preemptControlState.1', 0],
    ]),
    [2, other[2], 'coordOperationalMode', FLASH],
    [100, other[2], 'coordOperationalMode', 0],
  ];
  steps.sort(([a], [b]) => a - b);
  for (let now = 0; ; now -= ROUND_SECONDS) {
    for (const [second, address, object, value] of steps) {
      await sleep(1000 * (second - now), undefined, { signal });
      now = second;
      // The visitor may have opened a transaction, or changed the community.
      await set(address, { [object]: value }).catch(() => undefined);
    }
  }
}

async function set(address: string, values: Readonly<Record<string, number>>): Promise<void> {
  const client = connect(address);
  await client.set(Object.entries(values)).finally(() => client.close());
}
