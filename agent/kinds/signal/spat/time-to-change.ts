import { NO_BOUND } from '../../../../codec/spat/tscbm.ts';
import { perDevice } from '../../../device/device.ts';
import { SECOND } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import type { Span } from './forecast/overlaps.ts';
import { findSpans, SLOTS, type SpanSink } from './forecast/spans.ts';
import { tickOf } from './state.ts';

/**
 * When each indication will change, by its slot (see `FIRST_SLOT`), in steps after the latest. A time of 1 means at the
 * next step, and 0 that the slot is not in use. These are promises, which only a preempt, priority request, command or
 * fault that comes after that step may break.
 */
export interface Forecast {
  /** The time of the latest step; see `tickOf`. */
  readonly tick: number;
  least(slot: number): number;
  /** `NO_BOUND` if nothing bounds it. */
  most(slot: number): number;
}

/** A promise stays true as it is counted down, but time alone lets a better one be made. */
const REFRESH = SECOND;

/** A signal's promises. They are counted down from step to step, and worked out again only when they are stale. */
class Countdown implements Forecast, SpanSink {
  tick = 0;
  /** The least and the most of each slot, when they were worked out. */
  readonly #times = new Uint16Array(2 * SLOTS);
  readonly #basis = new Basis();
  #age = 0;
  #askedAt = 0;

  least(slot: number): number {
    const least = this.#times[2 * slot];
    return least === 0 ? 0 : Math.max(1, least - this.#age);
  }

  most(slot: number): number {
    const most = this.#times[2 * slot + 1];
    return most === 0 || most === NO_BOUND ? most : Math.max(1, most - this.#age);
  }

  put(slot: number, span: Span): void {
    this.#times[2 * slot] = Math.max(1, Math.min(span[0], NO_BOUND - 1));
    this.#times[2 * slot + 1] = Math.max(1, Math.min(span[1], NO_BOUND));
  }

  update(device: SignalDevice): void {
    const { steps, orders } = device.controller;
    const passed = steps - this.#askedAt;
    this.#askedAt = steps;
    this.#age += passed;
    this.tick = tickOf(device);
    const changed = this.#basis.hasChanged(device, this.tick);
    // In steps that were not watched, the state may have changed and changed back.
    if (!changed && passed <= 1 && orders.stopTime === 0 && this.#age < REFRESH) return;
    this.#age = 0;
    this.#times.fill(0);
    findSpans(device, this);
  }
}

/** The state that a signal's promises were worked out from. */
class Basis {
  #changed = false;
  #at = 0;
  readonly #numbers: number[] = [];
  readonly #things: unknown[] = [];

  /** Notes the state, and returns whether it differs from the last. */
  hasChanged(device: SignalDevice, tick: number): boolean {
    const { controller } = device;
    const { display, orders, remote, detectors, preemptor, coordinator, flasher, favour, plan } = controller;
    this.#changed = false;
    this.#at = 0;
    this.#note(display.greens, display.yellows, display.redClears, display.nexts);
    this.#note(display.leads, display.walks, display.pedestrianClears, display.overlapTrails);
    this.#note(display.overlapGreens, display.overlapYellows, display.overlapRedClears, display.overlapYielding);
    this.#note(detectors.locked, detectors.pedestrianCalls, detectors.pedestrianRecalls, controller.called);
    this.#note(remote.omit, remote.pedestrianOmit, remote.hold, remote.forceOff);
    this.#note(remote.vehicleCalls, remote.pedestrianCalls, remote.unitControl, remote.ringForceOff);
    this.#note(remote.maximum2, remote.maximum3, remote.maximumInhibit, remote.pedestrianRecycle);
    this.#note(remote.redRest, orders.stopTime, orders.hold, orders.target ?? -1);
    this.#note(preemptor.active, preemptor.inputs, coordinator.state, favour.phases);
    this.#note(favour.omits, favour.pedestrianOmits, Number(controller.isChangingPlan), coordinator.lag);
    // The last of these changes when the clock leaps. It is cut to 32 bits, which need no allocation.
    this.#note(
      Number(controller.manual.enabled),
      Number(device.actionIsNew),
      Number(controller.untilBackup === Infinity),
      (tick - controller.steps) | 0,
    );
    this.#noteThing(0, plan);
    this.#noteThing(1, coordinator.pattern);
    this.#noteThing(2, preemptor.stage);
    this.#noteThing(3, flasher.stage);
    this.#noteThing(4, favour.limits);
    this.#noteThing(5, device.values);
    this.#noteThing(6, remote.syncOrigin);
    return this.#changed;
  }

  #note(a: number, b: number, c: number, d: number): void {
    const numbers = this.#numbers;
    const at = this.#at;
    this.#at += 4;
    if (numbers[at] === a && numbers[at + 1] === b && numbers[at + 2] === c && numbers[at + 3] === d) return;
    this.#changed = true;
    numbers[at] = a;
    numbers[at + 1] = b;
    numbers[at + 2] = c;
    numbers[at + 3] = d;
  }

  #noteThing(at: number, thing: unknown): void {
    this.#changed ||= this.#things[at] !== thing;
    this.#things[at] = thing;
  }
}

const countdownOf = perDevice(() => new Countdown());

/** The answer is good until the signal's next step. */
export function forecast(device: SignalDevice): Forecast {
  const countdown = countdownOf(device);
  countdown.update(device);
  return countdown;
}
