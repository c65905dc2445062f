import type { Client } from '../client/client.ts';
import type { ObjectRef } from '../client/objects.ts';
import { isDeviceError } from '../links/errors.ts';
import { readLimits } from '../poll/table.ts';
import type { BudgetOptions } from './budget.ts';

/** Reads from one device what a budget would otherwise assume: its present values and its limits. It writes nothing. */
export async function sampleDevice(
  client: Client,
  objects: readonly ObjectRef[],
): Promise<Pick<BudgetOptions, 'values' | 'maxMembers' | 'guard'>> {
  const values = await client.get(objects);
  try {
    const { maxMembers, hasConfigId } = await readLimits(client);
    return { values, maxMembers, guard: hasConfigId };
  } catch (error) {
    if (!isDeviceError(error, 'no-stmp')) throw error;
    return { values, maxMembers: 0 };
  }
}
