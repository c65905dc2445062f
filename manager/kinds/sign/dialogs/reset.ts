import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { isDeviceError } from '../../../links/errors.ts';
import { blamingMode, SignError } from './errors.ts';
import { failureOf } from './row-state.ts';
import { lacking } from './settings.ts';

const POLL_MS = 1000;
const PATIENCE_MS = 90_000;
const SYS_UP_TIME = '1.3.6.1.2.1.1.3.0';
const { reset } = dms.dmsMsgSourceMode.syntax.labels;

/**
 * Restarts the sign's controller and waits for it to come back, for 90 s unless told. The order is sent once. A sign
 * may restart before it answers, so then its up time or the source of its message must show that it did.
 */
export async function resetSign(client: Client, options: { timeoutMs?: number } = {}): Promise<void> {
  const { timeoutMs = PATIENCE_MS } = options;
  if ((await client.getOptional(dms.dmsSWReset)) === undefined) throw await lacking(client, 'software reset');
  const [upBefore, sourceBefore] = await client.getOptional([SYS_UP_TIME, dms.dmsMsgSourceMode]);
  const start = client.clock.now();
  const failure = await failureOf(client.set([[dms.dmsSWReset, 1]]));
  if (failure?.code === 'refused') throw await blamingMode(client, failure);
  while (!(await isBack(client))) {
    if (client.clock.now() - start >= timeoutMs)
      throw new SignError('wrong-state', `the sign has not come back ${timeoutMs / 1000} s after the order to reset`);
    await client.clock.sleep(POLL_MS);
  }
  if (!failure) return;
  const [up, source] = await client.getOptional([SYS_UP_TIME, dms.dmsMsgSourceMode]);
  const younger = typeof up === 'number' && typeof upBefore === 'number' && up < upBefore;
  if (!younger && !(source === reset && sourceBefore !== reset)) throw failure;
}

/** While it starts, a sign may be silent, drop its connection or refuse. */
async function isBack(client: Client): Promise<boolean> {
  try {
    return (await client.get(dms.dmsSWReset)) === 0;
  } catch (error) {
    if (isDeviceError(error, 'timeout', 'link-down', 'refused')) return false;
    throw error;
  }
}
