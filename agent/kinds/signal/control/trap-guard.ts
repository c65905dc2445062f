import { lowest } from '../masks.ts';
import type { Phase } from '../plan/phases.ts';
import type { TimingPlan } from '../plan/plan.ts';

// The yellow trap: a driver who waits to turn left sees yellow, takes it that oncoming traffic has yellow too, and
// turns into it. So the opposing phase of a guarded one ends with it, and does not start while it clears.

/** The phases that oppose any of these. */
export function opposingOf({ phases, guarded }: TimingPlan, mask: number): number {
  let opposing = 0;
  for (let rest = mask & guarded; rest !== 0; rest &= rest - 1) opposing |= phases[lowest(rest) - 1].opposing;
  return opposing;
}

/** These greens, and the others that must end with them. */
export function withOpposing(plan: TimingPlan, ending: number, greens: number): number {
  const more = opposingOf(plan, ending) & greens & ~ending;
  return more === 0 ? ending : withOpposing(plan, ending | more, greens);
}

/** The phases that oppose any of these arrows that is guarded. */
export function opposingArrows({ overlaps, guardedArrows }: TimingPlan, arrows: number): number {
  let opposing = 0;
  if (arrows & guardedArrows)
    for (const { bit, included } of overlaps) if (bit & arrows & guardedArrows) opposing |= included;
  return opposing;
}

/** The phases that can be served while this one stays green. */
export function compatibleWith(plan: TimingPlan, phase: Phase, greens: number): number {
  let compatible = phase.concurrent | phase.bit;
  for (let rest = greens & plan.guarded; rest !== 0; rest &= rest - 1) {
    const other = plan.phases[lowest(rest) - 1];
    if (withOpposing(plan, other.bit, greens) & phase.bit) compatible &= other.concurrent | other.bit;
  }
  return compatible;
}
