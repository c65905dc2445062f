import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { SignalInputs } from '../backend.ts';
import { ALL } from '../masks.ts';
import type { TimingPlan } from '../plan/plan.ts';
import type { Display } from './display.ts';
import type { Orders } from './orders.ts';

const { enable } = asc.unitAutoPedestrianClear.syntax.labels;

/** The police panel: with manual control enable, every phase is called and each interval lasts until an advance. */
export class Manual {
  // The two inputs.
  enabled = false;
  pressed = false;
  /** The button has just been let go. */
  #advances = false;
  /** The greens that have been told to end. */
  #released = 0;
  readonly #display: Display;

  constructor(display: Display) {
    this.#display = display;
  }

  listen({ manualControl, intervalAdvance }: SignalInputs): void {
    this.#advances = this.pressed && !intervalAdvance;
    this.enabled = manualControl;
    this.pressed = intervalAdvance;
    this.#released &= manualControl ? this.#display.greens : 0;
  }

  order(plan: TimingPlan, orders: Orders): void {
    const { greens, yellows, redClears, leads, walks, pedestrianClears } = this.#display;
    // NTCIP 1202 v02 2.4.2.
    const automatic = plan.values.get(asc.unitAutoPedestrianClear) === enable;
    if (this.#advances && (yellows | redClears | leads) === 0) {
      if (walks !== 0) orders.endCrossing = walks;
      else if (pedestrianClears === 0) this.#released = greens;
      else if (!automatic) orders.endCrossing = pedestrianClears;
    }
    orders.minimumRecall = orders.pedestrianRecall = orders.holdWalk = ALL;
    orders.holdClear = automatic ? 0 : ALL;
    orders.hold = orders.pedestrianRecycle = 0;
    orders.extend = ~this.#released;
    orders.forceOff = this.#released;
  }
}
