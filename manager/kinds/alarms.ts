import type { Client } from '../client/client.ts';
import { type PolledValues, pollValues, readValues } from '../dialogs/measurements.ts';
import type { Alarm, Kind } from './kind.ts';

export const CLOCK_DRIFT = { alarm: 'clock-drift', limitMs: 10_000 };

const TIME = 'globalTime.0';
const PIECE = 3;
const SPANS: readonly (readonly [unit: string, seconds: number])[] = [
  ['days', 86_400],
  ['h', 3600],
  ['min', 60],
];

/** What a checkup found. */
export interface Findings {
  readonly values: PolledValues;
  readonly alarms: readonly Alarm[];
  /** The least by which the device's clock can be ahead of this host's. Undefined if it has none. */
  readonly driftSeconds: number | undefined;
}

export async function checkupObjects(client: Client, { checkup }: Kind): Promise<readonly string[]> {
  return checkup ? [TIME, ...((await checkup.discover?.(client)) ?? [])] : [];
}

/** With `rest`, it reads a few objects at a time and waits on that in between, so as not to hold up a slow line. */
export async function checkUp(
  client: Client,
  { checkup }: Kind,
  objects: readonly string[],
  rest?: () => Promise<void>,
): Promise<Findings> {
  const size = rest ? PIECE : objects.length;
  const asked = Math.floor(client.clock.wall() / 1000);
  const values = { ...(await pollValues(client, objects.slice(0, size))) };
  const answered = Math.floor(client.clock.wall() / 1000);
  for (let from = size; from < objects.length; from += size) {
    await rest?.();
    Object.assign(values, await pollValues(client, objects.slice(from, from + size)));
  }
  const time = values[TIME];
  // The clock was read at some moment between the two, so a slow line is not taken for drift.
  const driftSeconds = typeof time === 'number' ? time - Math.min(Math.max(time, asked), answered) : undefined;
  return { values, alarms: checkup?.alarms?.(values) ?? [], driftSeconds };
}

export function clockAlarm(driftSeconds: number | undefined, limitMs = CLOCK_DRIFT.limitMs): Alarm | undefined {
  const seconds = Math.abs(driftSeconds ?? 0);
  if (driftSeconds === undefined || seconds * 1000 <= limitMs) return undefined;
  const [unit, size] = SPANS.find(([, each]) => seconds >= 2 * each) ?? ['s', 1];
  const text = `Clock is ${Math.round(seconds / size)} ${unit} ${driftSeconds > 0 ? 'ahead' : 'behind'}`;
  return { alarm: CLOCK_DRIFT.alarm, text };
}

/** All that one look at a device can show. It reads nothing that clears when it is read. */
export async function readAlarms(client: Client, kind: Kind): Promise<Findings> {
  const [{ objects, discover }] = kind.groups;
  const polled = await readValues(client, (await discover?.(client)) ?? objects);
  const findings = await checkUp(client, kind, await checkupObjects(client, kind));
  const values = { ...findings.values, ...polled };
  const drift = clockAlarm(findings.driftSeconds);
  return { ...findings, values, alarms: [...kind.alarms(values), ...(drift ? [drift] : [])] };
}
