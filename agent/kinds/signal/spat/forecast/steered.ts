import { FLASH } from '../../plan/pattern.ts';
import { clearanceOf, type Phase } from '../../plan/phases.ts';
import { hasTrack, type Preempt, PREEMPT_OPTION } from '../../plan/tables.ts';
import type { Ring } from '../../control/ring.ts';
import { opposingArrows, withOpposing } from '../../control/trap-guard.ts';
import { Bounds, carriersOf, type Outlook, tailOf } from './outlook.ts';

/** The bounds while a preempt, a flash or a new plan steers the rings to a target. They hold until `lasts`. */
export interface Steered {
  readonly least: Bounds;
  readonly most: Bounds;
  /** The least time for which the target stays as it is. */
  readonly lasts: number;
}

/** The least that a preempt which begins in so many steps may leave of each green, crossing and red. */
export function leastUnderPreempt(outlook: Outlook, from: number): Bounds {
  const { plan, rings, controller } = outlook;
  const bounds = new Bounds();
  for (const phase of plan.phases) {
    if (phase.ring === 0) continue;
    const i = phase.number - 1;
    let start = Math.max(from, outlook.untilCleared(phase));
    for (const { phase: other, interval } of rings) {
      if (other && interval === 'green' && !(other.bit & phase.concurrent))
        start = Math.max(start, 1 + clearanceOf(other));
    }
    bounds.serve[i] = bounds.green[i] = start;
    bounds.end[i] = from;
    bounds.crossing[i] = (controller.display.greens | controller.display.leads) & phase.bit ? from : start;
    if (controller.display.leads & phase.bit) bounds.green[i] = rings[phase.ring - 1].clearanceLeft(phase);
  }
  return bounds;
}

export function steer(outlook: Outlook, target: number): Steered {
  const { plan, rings, controller } = outlook;
  const { display, orders } = controller;
  const { entry } = orders;
  const least = new Bounds();
  const most = new Bounds();
  const trapping = opposingArrows(plan, display.overlapPermissives & orders.overlapOmit) & display.greens;
  const leaving = withOpposing(
    plan,
    ((display.greens | display.leads) & ~target) | trapping,
    display.greens | display.leads,
  );

  // The greens that are leaving end together, once the last of them may.
  let ends = 1;
  let slack = 0;
  for (const ring of rings) {
    const { phase } = ring;
    if (!phase || ring.isClearing) continue;
    const i = phase.number - 1;
    const cut = phase.bit & (leaving | orders.pedestrianOmit) ? entry : undefined;
    const lead = ring.interval === 'leadingWalk' ? ring.clearanceLeft(phase) : 0;
    if (lead > 0) least.green[i] = most.green[i] = lead;
    const mayWait = plan.guarded | plan.guardedArrows || plan.overlaps.some(({ modifiers }) => modifiers & phase.bit);
    if (lead > 0 && mayWait) most.green[i] = slack = Infinity;
    if (ring.crossing !== 'dontWalk') least.crossing[i] = most.crossing[i] = crossingLeft(ring, phase, cut);
    if (!(phase.bit & leaving)) continue;
    const toCome =
      ring.crossing === 'walk' ? Math.min(phase.pedestrianClear, cut?.enterPedestrianClear ?? Infinity) : 0;
    const minimum = Math.min(phase.minimumGreen, entry?.minimumGreen ?? Infinity);
    const crossing = ring.crossing === 'dontWalk' ? 0 : least.crossing[i] + toCome;
    ends = Math.max(ends, crossing, lead > 0 ? lead + minimum : minimum - ring.green.elapsed);
  }
  // A guard may take a phase of the target with it, and that may itself be on its way.
  if ((plan.guarded & leaving || plan.guardedArrows & display.overlapOns) && target !== 0) slack = Infinity;

  let arrives = 0;
  for (const phase of plan.phases) {
    if (phase.ring === 0) continue;
    const { bit } = phase;
    const i = phase.number - 1;
    if (bit & leaving) {
      least.end[i] = ends;
      most.end[i] = ends + slack;
    }
    if (bit & display.leads) arrives = Math.max(arrives, least.green[i]);
    if (bit & (display.greens | display.leads)) {
      if (bit & target && (display.walks | display.pedestrianClears) & bit) continue;
      if (!((display.walks | display.pedestrianClears) & bit) && !(orders.pedestrianOmit & bit)) least.crossing[i] = 1;
      continue;
    }
    if (!(bit & target)) continue;
    let start = Math.max(1, outlook.untilFree(phase));
    let tail = outlook.heldByOverlaps(phase, true);
    for (const { phase: other } of rings) {
      if (other && other.bit & leaving & ~phase.concurrent) start = Math.max(start, ends + clearanceOf(other));
    }
    for (const overlap of plan.overlaps) {
      const blocks = (overlap.conflicts | overlap.modifiers) & bit && carriersOf(overlap) & (leaving | target);
      if (blocks)
        tail = Math.max(tail, (overlap.conflicts & bit ? ends : Math.max(ends, start)) + tailOf(plan, overlap));
    }
    least.serve[i] = least.green[i] = Math.max(start, outlook.heldByOverlaps(phase, false));
    most.serve[i] = Math.max(start, tail) + slack;
    const mayWalk = plan.withWalk & ~orders.pedestrianOmit & bit;
    most.green[i] = most.serve[i] + (mayWalk ? phase.leadingWalk : 0);
    if (mayWalk) least.crossing[i] = least.serve[i];
    if (mayWalk & orders.pedestrianCalls) most.crossing[i] = most.serve[i];
    arrives = Math.max(arrives, least.green[i]);
  }
  const cleared = leaving & display.greens ? ends : 0;
  return { least, most, lasts: lastsFor(outlook, target, Math.max(arrives, cleared), arrives) };
}

function crossingLeft(ring: Ring, phase: Phase, entry: Preempt | undefined): number {
  const cut = ring.crossing === 'walk' ? entry?.minimumWalk : entry?.enterPedestrianClear;
  return Math.max(1, Math.min(ring.crossingLeft(phase), (cut ?? Infinity) - ring.crossingElapsed));
}

/** `settled` is when the target alone can be green, and `arrives` when all of it can be. */
function lastsFor(outlook: Outlook, target: number, settled: number, arrives: number): number {
  const { preemptor, flasher, plan, display, called, isChangingPlan } = outlook.controller;
  if (preemptor.active === 0) {
    if (called !== FLASH && !isChangingPlan) return 1;
    if (flasher.stage === 'entryPhases') return settled + 1;
    // All-red is as far as a flash or a new plan can be foreseen.
    return Math.max(settled, untilAllClear(outlook)) + (display.isAllRed ? 1 : 0);
  }
  const preempt = plan.preempts[preemptor.active - 1];
  const { stage, whole } = preemptor.elapsed;
  const dwell = preempt.options & PREEMPT_OPTION.flashDwell ? 0 : preempt.dwellGreen;
  if (flasher.stage !== 'running') return 1;
  switch (preemptor.stage) {
    case 'entry':
      return settled + (hasTrack(preempt) ? Math.max(1, preempt.trackGreen) : 1 + dwell);
    case 'track':
      return Math.max(1, preempt.trackGreen - stage - 1);
    case 'toDwell':
      return settled + 1 + dwell;
    case 'dwell': {
      const owed = preempt.cyclingPhases === 0 && !preempt.link ? preempt.minimumDuration - whole : 0;
      return dwell === 0 && target === 0 ? 1 : Math.max(1, dwell - stage, owed);
    }
    case 'exit':
      return target === display.greens ? 1 : arrives + 1;
  }
}

function untilAllClear({ rings }: Outlook): number {
  let wait = 0;
  for (const ring of rings) if (ring.phase && ring.isClearing) wait = Math.max(wait, ring.untilClear(ring.phase));
  return wait;
}
