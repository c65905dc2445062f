import { FOR_EVER } from '../../../../codec/multi/codes.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { inRange, lacking, writeSetting } from './settings.ts';
import { checkRange } from './store.ts';

/** The minutes until the current message ends, or Infinity. */
export async function readTimeLeft(client: Client): Promise<number> {
  const minutes = inRange(dms.dmsMessageTimeRemaining, await client.getOptional(dms.dmsMessageTimeRemaining));
  if (minutes === null) throw await lacking(client, 'timer for its message');
  return minutes === FOR_EVER ? Infinity : minutes;
}

/** Changes how long the current message stays, without activating it again. 0 ends it now, and Infinity never. */
export async function setTimeLeft(client: Client, minutes: number): Promise<void> {
  if (minutes !== Infinity) checkRange('the time left in minutes', minutes, 0, FOR_EVER - 1);
  await readTimeLeft(client);
  const value = Math.min(minutes, FOR_EVER);
  // A minute may pass before it is read back, and after 0 the time is that of the next message.
  const holds = (left: number): boolean =>
    left === value || (value === 0 ? left === FOR_EVER : value !== FOR_EVER && left === value - 1);
  await writeSetting(client, dms.dmsMessageTimeRemaining, value, holds);
}
