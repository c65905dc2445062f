import { clearanceOf, type Phase, PHASE_OPTION } from '../plan/phases.ts';
import type { Orders } from './orders.ts';
import type { Ring } from './ring.ts';

/**
 * Bit 14 of phaseOptions: the earlier phase that a ring may serve while it waits at the barrier. There must be time for
 * its own clearance and that phase's minimum green before another ring's green maxes out or is forced off.
 */
export function conditionalPhase(
  { phase: waiting }: Ring,
  order: readonly Phase[],
  calls: number,
  rings: readonly Ring[],
  orders: Orders,
): Phase | undefined {
  if (!waiting) return undefined;
  const room = longestGreenLeft(rings, orders) - clearanceOf(waiting);
  for (const phase of order) {
    if (phase.number === waiting.number) break;
    const allowed = (phase.options | waiting.options) & PHASE_OPTION.conditionalService;
    if (allowed && phase.bit & calls && phase.minimumGreen <= room) return phase;
  }
  return undefined;
}

function longestGreenLeft(rings: readonly Ring[], { untilForceOff }: Orders): number {
  let longest = 0;
  rings.forEach(({ interval, ready, conditional, green }, i) => {
    if (interval !== 'green' || ready || conditional) return;
    const left = Math.min(green.maximum - green.maximumTimer, untilForceOff[i]);
    // A green with no limit, such as a coordinated one, promises nothing.
    if (left < Infinity) longest = Math.max(longest, left);
  });
  return longest;
}
