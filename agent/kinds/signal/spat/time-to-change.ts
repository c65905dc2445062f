import { NO_BOUND, type TimeToChange } from '../../../../codec/spat/tscbm.ts';
import { perDevice } from '../../../device/device.ts';
import { SECOND } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import type { Span } from './forecast/overlaps.ts';
import { type Spans, spansOf } from './forecast/spans.ts';
import { tickOf } from './state.ts';

/**
 * When each indication will change, by number less one, in steps after the latest. A time of 1 means at the next step.
 * These are promises, which only a later preempt, priority request, command or fault may break.
 */
export interface Forecast {
  readonly phases: readonly TimeToChange[];
  readonly crossings: readonly TimeToChange[];
  readonly overlaps: readonly TimeToChange[];
}

export const UNUSED: TimeToChange = { least: 0, most: 0 };

/** A promise stays true as it is counted down, but time alone lets a better one be made. */
const REFRESH = SECOND;

/** The last spans that were worked out for a signal, and the state that they were worked out from. */
class Memory {
  spans: Spans | undefined;
  madeAt = 0;
  askedAt = 0;
  #changed = false;
  #at = 0;
  readonly #numbers: number[] = [];
  readonly #things: unknown[] = [];

  /** Notes the state, and returns whether it differs from the last. */
  hasChanged(device: SignalDevice): boolean {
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
    this.#noteThing(0, plan);
    this.#noteThing(1, coordinator.pattern);
    this.#noteThing(2, preemptor.stage);
    this.#noteThing(3, flasher.stage);
    this.#noteThing(4, favour.limits);
    this.#noteThing(5, controller.manual.enabled);
    this.#noteThing(6, device.values);
    this.#noteThing(7, device.actionIsNew);
    this.#noteThing(8, remote.syncOrigin);
    this.#noteThing(9, controller.untilBackup === Infinity);
    this.#noteThing(10, tickOf(device) - controller.steps);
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

const memoryOf = perDevice(() => new Memory());

export function forecast(device: SignalDevice): Forecast {
  const { controller } = device;
  const { steps, orders } = controller;
  const memory = memoryOf(device);
  const unwatched = steps > memory.askedAt + 1;
  const stale = memory.hasChanged(device) || unwatched || orders.stopTime !== 0 || steps >= memory.madeAt + REFRESH;
  if (stale || !memory.spans) {
    memory.spans = spansOf(device);
    memory.madeAt = steps;
  }
  memory.askedAt = steps;
  const age = steps - memory.madeAt;
  const { phases, crossings, overlaps } = memory.spans;
  return { phases: countDown(phases, age), crossings: countDown(crossings, age), overlaps: countDown(overlaps, age) };
}

function countDown(spans: readonly (Span | undefined)[], age: number): TimeToChange[] {
  const times = new Array<TimeToChange>(spans.length);
  for (let i = 0; i < spans.length; i++) {
    const span = spans[i];
    times[i] = span
      ? { least: Math.min(Math.max(1, span[0] - age), NO_BOUND - 1), most: Math.min(span[1] - age, NO_BOUND) }
      : UNUSED;
  }
  return times;
}
