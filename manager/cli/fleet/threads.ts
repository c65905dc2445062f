import { availableParallelism } from 'node:os';
import type { DeviceSettings, FleetLog } from '../../fleet/model.ts';
import { type Shard, WHOLE } from '../../fleet/shard.ts';
import { usualGroups } from '../../kinds/kinds.ts';
import type { SocketThreads } from '../../links/threads/pool.ts';

/** The main thread's work does not divide, and outweighs that of the sockets, so more would be idle. */
export const MAX_THREADS = 4;
/** Polls a second. Below this a thread would add to the CPU and the memory for nothing. */
const PER_THREAD = 12_500;

export function threadsFor(
  devices: readonly DeviceSettings[],
  { count }: Shard = WHOLE,
  cores = availableParallelism(),
): number {
  const groups = devices.flatMap(({ kind, groups }) => groups ?? usualGroups(kind));
  const perSecond = groups.reduce((sum, { everyMs }) => sum + 1000 / everyMs, 0) / count;
  return Math.max(1, Math.min(Math.ceil(perSecond / PER_THREAD), cores, MAX_THREADS));
}

/** All but the main thread take the UDP sockets. */
export async function startThreads(threads: number, log: FleetLog): Promise<SocketThreads | undefined> {
  if (threads === 1) return undefined;
  const { SocketThreads } = await import('../../links/threads/pool.ts');
  log.info({ threads }, 'polling on several threads');
  return new SocketThreads(threads - 1, ({ message }) =>
    log.error({}, `a thread has failed, and the others take its sockets: ${message}`),
  );
}
