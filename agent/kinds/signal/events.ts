import { SECOND } from './capacity.ts';
import { darkInFlash } from './control/channels.ts';
import type { Controller } from './control/controller.ts';
import type { Detector } from './control/detector.ts';
import { FORCE_OFF, GAP_OUT, MAX_OUT } from './control/green.ts';
import type { Ring } from './control/ring.ts';
import { bit, lowest } from './masks.ts';
import { FREE } from './plan/pattern.ts';

// The numbers in this file are those of the Indiana Traffic Signal Hi Resolution Data Logger Enumerations.

export type Emit = (event: number, parameter: number) => void;
type Reading = (controller: Controller) => number;

const TERMINATIONS: Readonly<Record<number, number>> = { [GAP_OUT]: 4, [MAX_OUT]: 5, [FORCE_OFF]: 6 };

function greensWhere(test: (ring: Ring) => boolean): Reading {
  return ({ sequencer, display }) =>
    sequencer.rings.reduce((mask, ring) => (test(ring) ? mask | (ring.members & display.greens) : mask), 0);
}

function preemptIn(...stages: string[]): Reading {
  return ({ preemptor }) => (stages.includes(preemptor.stage) ? bit(preemptor.active) : 0);
}

/** The phases, or else the overlaps, whose crossings or vehicle heads are left dark by a flash. */
function darkHeads(crossings: boolean, overlaps: boolean): Reading {
  return ({ plan, flasher }) => {
    if (flasher.stage !== 'flashing') return 0;
    let mask = 0;
    for (const channel of plan.channels) {
      const wanted = channel.crossing === crossings && (channel.overlap !== undefined) === overlaps;
      if (wanted && darkInFlash(channel, flasher)) mask |= channel.source;
    }
    return mask;
  };
}

const darkCrossings = darkHeads(true, false);
const darkOverlaps = darkHeads(false, true);
const darkPedestrianOverlaps = darkHeads(true, true);

/** Masks, each with the event for a bit that comes on and for one that goes off. Within a step they log in this order. */
const MASKS: readonly { readonly read: Reading; readonly on?: number; readonly off?: number }[] = [
  { read: ({ display }) => display.walks, on: 21 },
  { read: ({ display }) => display.pedestrianClears, on: 22 },
  { read: (it) => it.display.walks | it.display.pedestrianClears | darkCrossings(it), off: 23 },
  { read: darkCrossings, on: 24 },
  { read: ({ display }) => display.greens, off: 7 },
  { read: ({ display }) => display.yellows, on: 8, off: 9 },
  { read: ({ display }) => display.redClears, on: 10, off: 11 },
  { read: ({ display }) => display.ons, on: 0, off: 12 },
  { read: ({ display }) => display.greens, on: 1 },
  { read: greensWhere(({ green }) => green.maximumTimer > 0), on: 2 },
  { read: ({ orders, plan }) => orders.hold & plan.having.enabled, on: 41, off: 42 },
  {
    read: ({ detectors, remote, plan }) => (detectors.calls | remote.vehicleCalls) & plan.having.enabled,
    on: 43,
    off: 44,
  },
  {
    read: ({ detectors, remote, plan }) => (detectors.pedestrianCalls | remote.pedestrianCalls) & plan.withWalk,
    on: 45,
  },
  { read: ({ orders, plan }) => orders.omit & plan.having.enabled, on: 46, off: 47 },
  { read: ({ orders, plan }) => orders.pedestrianOmit & plan.withWalk, on: 48, off: 49 },
  { read: ({ display }) => display.overlapPermissives, on: 32, off: 33 },
  { read: ({ display: d }) => d.overlapGreens & ~(d.overlapCrossings | d.overlapYielding | d.overlapDarks), on: 61 },
  { read: ({ display }) => display.overlapTrails, on: 62 },
  { read: ({ display }) => display.overlapYellows & ~display.overlapCrossings, on: 63 },
  { read: ({ display }) => display.overlapRedClears & ~display.overlapCrossings, on: 64 },
  { read: (it) => (it.display.overlapOns & ~it.display.overlapCrossings) | darkOverlaps(it), off: 65 },
  { read: (it) => it.display.overlapDarks | darkOverlaps(it), on: 66 },
  { read: ({ display }) => display.overlapGreens & display.overlapCrossings, on: 67 },
  { read: ({ display }) => display.overlapYellows & display.overlapCrossings, on: 68 },
  {
    read: (it) =>
      ((it.display.overlapGreens | it.display.overlapYellows) & it.display.overlapCrossings) |
      darkPedestrianOverlaps(it),
    off: 69,
  },
  { read: darkPedestrianOverlaps, on: 70 },
  { read: ({ preemptor }) => preemptor.inputs, on: 102, off: 104 },
  { read: preemptIn('entry', 'track', 'toDwell', 'dwell'), on: 105 },
  { read: preemptIn('track'), on: 106 },
  { read: preemptIn('dwell'), on: 107 },
  { read: ({ preemptor }) => preemptor.linking, on: 108, off: 109 },
  { read: ({ preemptor }) => preemptor.expired, on: 110 },
  { read: preemptIn('exit'), on: 111 },
  { read: ({ coordinator }) => coordinator.yielding, on: 151 },
  { read: (controller) => controller.specialFunctions, on: 176, off: 177 },
];

/** Values that are logged whenever they change. */
const VALUES: readonly { readonly read: Reading; readonly event: number }[] = [
  { read: ({ coordinator }) => coordinator.chosen?.number ?? FREE, event: 131 },
  { read: ({ coordinator }) => (coordinator.chosen?.length ?? 0) / SECOND, event: 132 },
  { read: ({ coordinator }) => (coordinator.chosen?.offset ?? 0) / SECOND, event: 133 },
  { read: ({ coordinator }) => (coordinator.isPickingUp ? BEGIN_PICKUP : coordinator.state), event: 150 },
  { read: ({ flasher }) => flasher.status, event: 173 },
  { read: ({ orders }) => Number(orders.stopTime !== 0), event: 180 },
];

const MINIMUM_COMPLETE = 3;
const BARRIER = 31;
const FIRST_SPLIT = 134;
const CYCLE_STATE = 150;
const LOCAL_ZERO = 5;
const BEGIN_PICKUP = 6;

/** For the bits of vehicleDetectorReportedAlarms. Any other fault is event 84. */
const REPORTED_FAULTS = [84, 85, 86, 87, 88];

/** Finds events by comparing each step with the last, so that a controller with no log pays nothing for one. */
export class EventRecorder {
  readonly #controller: Controller;
  readonly #emit: Emit;
  readonly #masks = MASKS.map(() => 0);
  readonly #values: (number | undefined)[] = [];
  readonly #splits: number[] = [];
  readonly #detectors = new Map<Detector, { on: boolean; failed: boolean }>();
  #greens = 0;
  #pastMinimum = 0;
  /** The mask of the concurrency group that was last served. */
  #group = 0;
  #cycles: number;

  constructor(controller: Controller, emit: Emit) {
    this.#controller = controller;
    this.#emit = emit;
    this.#cycles = controller.coordinator.cycles;
  }

  look(): void {
    this.#lookAtDetectors();
    this.#lookAtGreens();
    MASKS.forEach(({ read, on, off }, i) => {
      const mask = read(this.#controller);
      if (off !== undefined) this.#emitEach(off, this.#masks[i] & ~mask);
      if (on !== undefined) this.#emitEach(on, mask & ~this.#masks[i]);
      this.#masks[i] = mask;
    });
    VALUES.forEach(({ read, event }, i) => {
      const value = read(this.#controller);
      if (value !== this.#values[i]) this.#emit(event, value);
      this.#values[i] = value;
    });
    this.#lookAtBarriers();
    this.#lookAtCycle();
  }

  #emitEach(event: number, mask: number): void {
    for (let rest = mask; rest !== 0; rest &= rest - 1) this.#emit(event, lowest(rest));
  }

  #lookAtGreens(): void {
    const { sequencer, display } = this.#controller;
    for (const { phase, green, reason } of sequencer.rings) {
      if (!phase || !(phase.bit & this.#greens)) continue;
      if (!(phase.bit & this.#pastMinimum) && green.elapsed >= phase.minimumGreen) {
        this.#pastMinimum |= phase.bit;
        this.#emit(MINIMUM_COMPLETE, phase.number);
      }
      if (reason !== 0) this.#emit(TERMINATIONS[reason], phase.number);
    }
    this.#greens = display.greens;
    this.#pastMinimum &= display.greens;
  }

  /** Barrier 1 ends the first concurrency group. It is logged as the phases beyond it start, as in real logs. */
  #lookAtBarriers(): void {
    const { display, plan, flasher } = this.#controller;
    if (!flasher.isTiming) this.#group = 0;
    if (!(display.ons & ~this.#group)) return;
    const barrier = plan.groups.indexOf(this.#group) + 1;
    if (barrier > 0) this.#emit(BARRIER, barrier);
    this.#group = plan.groups.find((group) => group & display.ons) ?? 0;
  }

  #lookAtCycle(): void {
    const { cycles, pattern } = this.#controller.coordinator;
    if (cycles !== this.#cycles) this.#emit(CYCLE_STATE, LOCAL_ZERO);
    this.#cycles = cycles;
    pattern?.splits.forEach((split, i) => {
      if (split !== (this.#splits[i] ?? 0)) this.#emit(FIRST_SPLIT + i, split / SECOND);
      this.#splits[i] = split;
    });
  }

  #lookAtDetectors(): void {
    const { vehicles, buttons } = this.#controller.detectors;
    for (const detector of vehicles) {
      const fault = REPORTED_FAULTS[Math.max(0, lowest(detector.reportedAlarms) - 1)];
      this.#compare(detector, detector.detecting, { on: 82, off: 81, fault, restored: 83 });
    }
    for (const button of buttons) this.#compare(button, button.on, { on: 90, off: 89, fault: 91, restored: 92 });
  }

  #compare(detector: Detector, on: boolean, events: Record<'on' | 'off' | 'fault' | 'restored', number>): void {
    const last = this.#detectors.get(detector);
    const failed = detector.alarms !== 0;
    if (on === (last?.on ?? false) && failed === (last?.failed ?? false)) return;
    if (on !== (last?.on ?? false)) this.#emit(on ? events.on : events.off, detector.number);
    if (failed !== (last?.failed ?? false)) this.#emit(failed ? events.fault : events.restored, detector.number);
    this.#detectors.set(detector, { on, failed });
  }
}
