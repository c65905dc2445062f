import { messageOf } from '../../codec/errors.ts';
import { sameValue } from '../../mibs/syntax.ts';
import type { Client } from '../client/client.ts';
import { describeValue } from '../client/present.ts';
import type { Reading } from '../client/values.ts';
import { unabortable } from '../dialogs/views.ts';
import { DeviceError } from '../links/errors.ts';
import type { TestRun } from './test-run.ts';

const RETRIES = 5;

/** Does the work and then undoes it, even after a failure or an abort. If that fails, the report says so. */
export async function puttingBack(
  testRun: TestRun,
  what: string,
  work: () => Promise<void>,
  undo: (client: Client) => Promise<unknown>,
): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof DeviceError)) throw error;
    // Recorded here, while the latest frames are still those of the failure.
    testRun.fail(error.message);
  } finally {
    await undo(unabortable(testRun.client).with({ retries: RETRIES })).catch((error: unknown) => {
      testRun.leftBehind = `NOT PUT BACK: ${what} (${messageOf(error)})`;
      testRun.fail(testRun.leftBehind);
    });
  }
}

/** As `puttingBack`, for one value. */
export function keepingValue(testRun: TestRun, original: Reading, work: () => Promise<void>): Promise<void> {
  return puttingBack(testRun, `${original.name}, which was ${describeValue(original)}`, work, (client) =>
    writeBack(client, original),
  );
}

export async function writeBack(client: Client, original: Reading): Promise<void> {
  if (sameValue(await client.get(original), original.value)) return;
  await client.set([[original, original.value]], { idempotent: true, check: false });
  if (!sameValue(await client.get(original), original.value))
    throw new DeviceError('bad-reply', 'it reads back as something else');
}
