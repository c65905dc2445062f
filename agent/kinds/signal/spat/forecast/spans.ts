import { OVERLAPS, PHASES } from '../../capacity.ts';
import type { Controller } from '../../control/controller.ts';
import type { SignalDevice } from '../../device.ts';
import { lowest } from '../../masks.ts';
import { FLASH } from '../../plan/pattern.ts';
import type { Phase } from '../../plan/phases.ts';
import { Earliest, leastByTimers } from './earliest.ts';
import { untilOtherCycle, untilOtherOrders } from './horizon.ts';
import { Latest } from './latest.ts';
import { Bounds, Outlook } from './outlook.ts';
import { overlapSpan, type PhaseBounds, type Span } from './overlaps.ts';
import { leastUnderPreempt, steer } from './steered.ts';

/** Phases, crossings and overlaps share one list. This is the slot of the first of each. */
export const FIRST_SLOT = { phases: 0, crossings: PHASES, overlaps: 2 * PHASES } as const;
export const SLOTS = 2 * PHASES + OVERLAPS;

/** Takes the span of a slot that is in use. */
export interface SpanSink {
  put(slot: number, span: Span): void;
}

const UNKNOWN: Span = [1, Infinity];

/** Works out, from the controller's state alone, when every indication will change. */
export function findSpans(device: SignalDevice, spans: SpanSink): void {
  const { controller } = device;
  const { plan, flasher, display, orders } = controller;
  const outlook = flasher.isTiming ? new Outlook(controller) : undefined;
  const preempt = controller.preemptor.untilEntry(plan);
  const bounds = outlook && boundsOf(device, outlook, preempt);
  const inFlash: Span = flasher.stage === 'flashing' ? UNKNOWN : [flasher.exitLeft, Infinity];

  for (const phase of plan.phases) {
    if (phase.ring === 0) continue;
    const i = phase.number - 1;
    spans.put(FIRST_SLOT.phases + i, bounds ? phaseSpan(controller, phase, bounds) : inFlash);
    if (!(plan.withWalk & phase.bit) && !((display.walks | display.pedestrianClears) & phase.bit)) continue;
    spans.put(FIRST_SLOT.crossings + i, bounds ? [bounds.least.crossing[i], bounds.most.crossing[i]] : inFlash);
  }
  plan.overlaps.forEach((overlap, place) => {
    let span = outlook && bounds ? overlapSpan(outlook, overlap, place, bounds) : inFlash;
    // A preempt has its own list of overlaps, and may shorten a crossing. It never shortens a yellow.
    const yellow = display.overlapYellows & ~display.overlapCrossings & overlap.bit;
    const lasts = yellow ? Infinity : (bounds?.overlapsHold ?? Infinity);
    if (span[1] >= lasts || orders.stopTime !== 0) span = [Math.min(span[0], lasts), Infinity];
    spans.put(FIRST_SLOT.overlaps + lowest(overlap.bit) - 1, span);
  });
}

function phaseSpan({ sequencer, display, orders }: Controller, phase: Phase, { least, most }: PhaseBounds): Span {
  const i = phase.number - 1;
  if (display.greens & phase.bit) return [least.end[i], most.end[i]];
  if (!(display.yellows & phase.bit)) return [least.green[i], most.green[i]];
  const left = sequencer.rings[phase.ring - 1].clearanceLeft(phase);
  return [left, orders.stopTime & phase.bit ? Infinity : left];
}

interface Found extends PhaseBounds {
  /** The least time for which the overlaps are allowed what they now are. */
  readonly overlapsHold: number;
}

/** `preempt` is the least time until a preempt that is already called begins. */
function boundsOf(device: SignalDevice, outlook: Outlook, preempt: number): Found {
  const { controller } = outlook;
  const { orders, preemptor, favour, flasher } = controller;
  const orderly = untilOtherOrders(device);
  let found: PhaseBounds;
  let upset = preempt;
  if (orders.target !== undefined) {
    const { least, most, lasts } = steer(outlook, orders.target);
    found = { least, most, follower: [], chosen: [] };
    upset = Math.min(preempt, lasts, preemptor.active === 0 ? orderly : Infinity);
  } else if (
    preemptor.active !== 0 ||
    controller.manual.enabled ||
    flasher.stage !== 'running' ||
    flasher.hasJustResumed
  ) {
    found = { least: leastByTimers(outlook), most: new Bounds(), follower: [], chosen: [] };
    if (preemptor.active !== 0 || controller.manual.enabled || controller.isChangingPlan || controller.called === FLASH)
      upset = 1;
  } else {
    const floor = leastByTimers(outlook);
    const latest = new Latest(outlook);
    const moved = orders.stopTime !== 0 || (outlook.timer && favour.phases !== 0);
    const earliest = moved ? undefined : new Earliest(outlook, latest, floor);
    found = { least: earliest ?? floor, most: latest, follower: earliest?.follower ?? [], chosen: latest.chosen };
    if (orders.stopTime !== 0) found = { ...found, most: new Bounds(), chosen: [] };
    const horizon = untilOtherCycle(device, outlook, floor);
    found = withHorizon(found, horizon, floor, controller.display.nexts);
    timeCrossings(outlook, found, horizon);
    // The schedule may call for flash, which ends greens as a preempt does.
    upset = Math.min(preempt, orderly);
  }
  if (upset < Infinity) found = withHorizon(found, upset, leastUnderPreempt(outlook, 1), controller.display.leads);
  const { least, most, follower, horizon, chosen } = found;
  return { least, most, follower, horizon, chosen, overlapsHold: upset };
}

/** Bounds the Walks and pedestrian clearances that are showing. */
function timeCrossings(outlook: Outlook, { most }: PhaseBounds, horizon: number): void {
  const { rings, controller, timer, coordinated, calls, resting } = outlook;
  const { orders, remote } = controller;
  for (const ring of rings) {
    const { phase } = ring;
    if (!phase || ring.crossing === 'dontWalk') continue;
    const { bit } = phase;
    const i = phase.number - 1;
    let left = ring.crossingLeft(phase);
    const rivals = ~bit & ~phase.concurrent;
    if (ring.crossing === 'walk' && resting & bit) {
      const opposed = (timer ? coordinated & calls : calls) & rivals;
      if (timer && bit & coordinated) {
        const yields = timer.opening(timer.windowOf(phase), 0) + timer.length;
        const clears = timer.latest(yields - phase.pedestrianClear, controller.favour.phases !== 0);
        left = orders.holdWalk & bit && calls & rivals ? Math.max(left, clears) : most.end[i];
      } else if (!opposed) left = Infinity;
      if (left >= horizon || remote.hold & orders.nonActuated & bit) left = Infinity;
    }
    // With no clearance between them, one Walk runs into the next.
    if (ring.crossing === 'walk' && phase.pedestrianClear === 0 && remote.pedestrianCalls & bit) left = Infinity;
    most.crossing[i] = orders.stopTime & bit ? Infinity : left;
  }
}

/** From `horizon` on, nothing is known but the floor, and that the `chosen` phases will turn green. */
function withHorizon(found: PhaseBounds, horizon: number, floor: Bounds, chosen: number): PhaseBounds {
  if (horizon === Infinity) return found;
  const { least, most } = found;
  const cut = (early: number[], late: number[], floors: readonly number[], kept: number): void => {
    for (let i = 0; i < PHASES; i++) {
      early[i] = Math.min(early[i], Math.max(horizon, floors[i]));
      if (late[i] >= horizon && !((kept >> i) & 1)) late[i] = Infinity;
    }
  };
  cut(least.serve, most.serve, floor.serve, 0);
  cut(least.green, most.green, floor.green, chosen);
  cut(least.end, most.end, floor.end, 0);
  cut(least.crossing, most.crossing, floor.crossing, 0);
  return {
    least,
    most,
    follower: found.follower,
    horizon: Math.min(horizon, found.horizon ?? Infinity),
    chosen: found.chosen.map((time) => (time < horizon ? time : Infinity)),
  };
}
