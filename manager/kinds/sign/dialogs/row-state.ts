import type { Client } from '../../../client/client.ts';
import type { Instance } from '../../../client/objects.ts';
import { type DeviceError, isDeviceError } from '../../../links/errors.ts';
import { blamingMode, nameOf, SignError } from './errors.ts';

/** How often a command is sent when its answers are lost and reading back shows that it did not arrive. */
export const ATTEMPTS = 5;

const POLL_MS = 250;
const PATIENCE_MS = 30_000;
/** How long a sign that has accepted a request may go on giving the old state. Making a row ready takes longest. */
const LAG_MS: Readonly<Record<string, number | undefined>> = { readyForUseReq: 10_000, validateReq: 10_000 };
const USUAL_LAG_MS = 1000;

/** States that a sign leaves by itself, by their labels in any of the three tables. */
const PASSING = /^(validating|calculatingID|slowActivating|.*Req)$/;

/** For sets that may be repeated and split, as the columns of a row being modified may. */
export const ROW_DATA = { idempotent: true, split: true } as const;

/** Gives the refusal or lost answer of a set in place of throwing it. */
export async function failureOf(set: Promise<void>): Promise<DeviceError | undefined> {
  try {
    await set;
    return undefined;
  } catch (error) {
    if (isDeviceError(error, 'refused', 'unconfirmed')) return error;
    throw error;
  }
}

/** Reads a state, waiting for one that is passing to pass. */
export async function settledState(client: Client, status: Instance<number>): Promise<string | undefined> {
  const deadline = client.clock.now() + PATIENCE_MS;
  for (;;) {
    const value = await client.get(status);
    const state = status.object && nameOf(status.object, value);
    if (!PASSING.test(state ?? '') || client.clock.now() >= deadline) return state;
    await client.clock.sleep(POLL_MS);
  }
}

/**
 * Moves a row of the message, font or graphic table to one of the states `wanted`. Signs answer these requests with
 * all manner of errors, so what counts is the state that is read back.
 */
export async function moveRow(
  client: Client,
  status: Instance<number>,
  order: string,
  ...wanted: string[]
): Promise<string> {
  for (let attempt = 1; ; attempt++) {
    const failure = await failureOf(client.set([[status, status.object?.syntax.labels?.[order] ?? NaN]]));
    const deadline = client.clock.now() + (failure ? 0 : (LAG_MS[order] ?? USUAL_LAG_MS));
    let state = await rowState(client, status, order, failure);
    while (!wanted.includes(state) && client.clock.now() < deadline) {
      await client.clock.sleep(POLL_MS);
      state = await rowState(client, status, order, failure);
    }
    if (wanted.includes(state)) return state;
    if (failure?.code === 'unconfirmed' && attempt < ATTEMPTS) continue;
    const reason = `${status.name} is ${state} after ${order}${failure ? `: ${failure.reason}` : ''}`;
    throw await blamingMode(client, new SignError('wrong-state', reason, { fault: state, cause: failure }));
  }
}

/** Some signs have no instances in a row that is not used. */
async function rowState(
  client: Client,
  status: Instance<number>,
  order: string,
  failure?: DeviceError,
): Promise<string> {
  try {
    return (await settledState(client, status)) ?? 'unknown';
  } catch (error) {
    if (order !== 'notUsedReq' && failure?.status !== 'genErr') throw error;
    if (isDeviceError(error, 'refused')) return 'notUsed';
    // This tells a sign that is silent about the row from one that is down.
    if (isDeviceError(error, 'timeout') && (await client.getOptional(status)) === undefined) return 'notUsed';
    throw error;
  }
}
