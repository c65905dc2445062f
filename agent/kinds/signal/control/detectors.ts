import type { SignalInputs } from '../backend.ts';
import { SECOND } from '../capacity.ts';
import { ALL, bit, lowest } from '../masks.ts';
import { type Phase, PHASE_OPTION } from '../plan/phases.ts';
import type { TimingPlan } from '../plan/plan.ts';
import { DETECTOR_OPTION } from '../plan/tables.ts';
import { Detector, VehicleDetector } from './detector.ts';
import type { Display } from './display.ts';
import type { Remote } from './remote.ts';

/** Turns detector inputs into calls and extensions. A detector costs nothing until it is configured or comes on. */
export class Detectors {
  readonly vehicles: VehicleDetector[] = [];
  readonly buttons: Detector[] = [];
  // Masks of phases.
  calls = 0;
  extensions = 0;
  pedestrianCalls = 0;
  /** Called by failed buttons. */
  pedestrianRecalls = 0;
  failedPhases = 0;
  /** volumeOccupancySequence */
  periods = 0;
  #plan: TimingPlan;
  #now = 0;
  #periodBegan = 0;
  #locked = 0;
  // As they were at the last step.
  #greens = 0;
  #low = 0;
  #high = 0;
  #pressed = 0;

  constructor(plan: TimingPlan) {
    this.#plan = plan;
    this.adopt(plan);
  }

  adopt(plan: TimingPlan): void {
    if (plan.collectionPeriod !== this.#plan.collectionPeriod) {
      this.#periodBegan = this.#now;
      for (const detector of this.vehicles) detector.restartPeriod();
    }
    this.#plan = plan;
    this.#greens = ALL;
    for (const detector of this.vehicles) detector.settings = plan.vehicleDetectors[detector.number - 1];
    for (const button of this.buttons) button.settings = plan.pedestrianDetectors[button.number - 1];
    // These must be followed even before they first come on.
    plan.vehicleDetectors.forEach(({ noActivity, options }, i) => {
      if (noActivity > 0 || options & DETECTOR_OPTION.queue) this.#vehicle(i + 1);
    });
    plan.pedestrianDetectors.forEach(({ noActivity }, i) => {
      if (noActivity > 0) this.#button(i + 1);
    });
  }

  /** The calls that stay until they are served, whatever the detectors do. */
  get locked(): number {
    return this.#locked;
  }

  vehicle(number: number): VehicleDetector | undefined {
    return withNumber(this.vehicles, number);
  }

  button(number: number): Detector | undefined {
    return withNumber(this.buttons, number);
  }

  reset(number: number): void {
    this.vehicle(number)?.reset(this.#now);
  }

  step(inputs: SignalInputs, remote: Remote, display: Display): void {
    const now = ++this.#now;
    this.#sampleVehicles(inputs, remote);
    this.#sampleButtons(inputs, remote, display);
    if (now % SECOND === 0) this.#diagnose(inputs);

    this.calls = this.extensions = this.failedPhases = 0;
    this.#locked &= ~display.greens;
    const sameGreens = display.greens === this.#greens;
    this.#greens = display.greens;
    for (const detector of this.vehicles) {
      if (sameGreens && !detector.on && !detector.detecting && detector.alarms === 0) continue;
      const { phase, switchPhase } = detector.settings;
      const green = (display.greens & phase) !== 0;
      detector.time(now, green, (display.greens & switchPhase) !== 0);
      if (detector.alarms !== 0) this.#standIn(detector, green);
      else if (detector.detecting) this.#actuate(detector, display);
    }
    this.calls |= this.#locked;
    if (now - this.#periodBegan === this.#plan.collectionPeriod) this.#closePeriod();
  }

  /** Keeps a call for a phase with locking memory whose green was cut off. */
  retainCall(phase: number): void {
    this.#locked |= phase & ~this.#plan.having.nonLocking;
  }

  /** The actuations that earn a phase its added initial. */
  actuationsOn(phase: Phase): number {
    let count = 0;
    for (const { settings, waiting } of this.vehicles) {
      if (settings.phase !== phase.bit || !(settings.options & DETECTOR_OPTION.addedInitial)) continue;
      count = phase.options & PHASE_OPTION.busiestDetectorInitial ? Math.max(count, waiting) : count + waiting;
    }
    return count;
  }

  carsWaiting(phases: number): number {
    let count = 0;
    for (const { settings, waiting } of this.vehicles) if (settings.phase & phases) count += waiting;
    return count;
  }

  #sampleVehicles({ vehicleDetectors }: SignalInputs, remote: Remote): void {
    const low = vehicleDetectors.takeLow() | remote.vehicleDetectors.takeLow();
    const high = vehicleDetectors.takeHigh() | remote.vehicleDetectors.takeHigh();
    this.#noteChanges(low, this.#low, 0);
    this.#noteChanges(high, this.#high, 32);
    this.#low = low;
    this.#high = high;
  }

  #noteChanges(mask: number, before: number, base: number): void {
    for (let changed = mask ^ before; changed !== 0; changed &= changed - 1) {
      const number = lowest(changed);
      this.#vehicle(base + number).change((mask & bit(number)) !== 0, this.#now);
    }
  }

  #sampleButtons({ pedestrianDetectors }: SignalInputs, remote: Remote, { walks }: Display): void {
    const pressed = pedestrianDetectors.takeLow() | remote.pedestrianDetectors.takeLow();
    for (let rest = pressed | this.#pressed; rest !== 0; rest &= rest - 1) {
      const button = this.#button(lowest(rest));
      const on = (pressed & bit(button.number)) !== 0;
      if (on !== button.on) button.change(on, this.#now);
      if (on && button.alarms === 0) this.pedestrianCalls |= button.settings.phase;
    }
    this.#pressed = pressed;
    this.pedestrianCalls &= this.#plan.withWalk & ~walks;
  }

  #diagnose({ reportedAlarms }: SignalInputs): void {
    if (reportedAlarms.size > 0) {
      for (const number of reportedAlarms.keys()) if (number - 1 in this.#plan.vehicleDetectors) this.#vehicle(number);
    }
    for (const detector of this.vehicles) {
      detector.reportedAlarms = reportedAlarms.size > 0 ? (reportedAlarms.get(detector.number) ?? 0) & 0x1f : 0;
      detector.diagnose(this.#now);
    }
    this.pedestrianRecalls = 0;
    for (const button of this.buttons) {
      button.diagnose(this.#now);
      if (button.alarms !== 0) this.pedestrianRecalls |= button.settings.phase;
    }
  }

  #actuate(detector: VehicleDetector, { greens, yellows }: Display): void {
    const { phase, switchPhase, options, queueLimit } = detector.settings;
    const { passage, queue, call, yellowLock, redLock } = DETECTOR_OPTION;
    const served = greens & phase || greens & switchPhase;
    const queued = !detector.queueCleared && this.#now - detector.greenSince < queueLimit;
    if (options & passage) this.extensions |= served;
    if (options & queue && queued) this.extensions |= greens & phase;
    if (served) return;
    const locks = options & yellowLock || (options & redLock && !(yellows & phase));
    if (options & call) this.calls |= phase;
    if (locks || (options & call && !(this.#plan.having.nonLocking & phase))) this.#locked |= phase;
  }

  /** vehicleDetectorFailTime */
  #standIn({ settings: { phase, failTime }, greenSince }: VehicleDetector, green: boolean): void {
    this.failedPhases |= phase;
    if (failTime === 0) return;
    if (!green) this.calls |= phase;
    else if (this.#now - greenSince < failTime) this.extensions |= phase;
  }

  #closePeriod(): void {
    for (const detector of this.vehicles) detector.closePeriod(this.#plan.collectionPeriod);
    this.periods = (this.periods + 1) % 256;
    this.#periodBegan = this.#now;
  }

  #vehicle(number: number): VehicleDetector {
    let detector = this.vehicle(number);
    if (!detector) {
      this.vehicles.push((detector = new VehicleDetector(number, this.#plan.vehicleDetectors[number - 1], this.#now)));
    }
    return detector;
  }

  #button(number: number): Detector {
    let button = this.button(number);
    if (!button)
      this.buttons.push((button = new Detector(number, this.#plan.pedestrianDetectors[number - 1], this.#now)));
    return button;
  }
}

function withNumber<D extends Detector>(detectors: readonly D[], number: number): D | undefined {
  for (const detector of detectors) if (detector.number === number) return detector;
  return undefined;
}
