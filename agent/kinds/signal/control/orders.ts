import { RINGS } from '../capacity.ts';
import type { Sequence } from '../plan/sequence.ts';
import type { Preempt } from '../plan/tables.ts';

/**
 * All that the rest of the controller can ask of the sequencer in one step. Each number is a mask of phases. Nothing
 * here can shorten a yellow or a red or start a phase against a conflict, so the sequencer alone answers for safety.
 */
export class Orders {
  sequence: Sequence = [];
  /** Calls that also extend the green. */
  vehicleCalls = 0;
  pedestrianCalls = 0;
  minimumRecall = 0;
  maximumRecall = 0;
  pedestrianRecall = 0;
  /** Phases whose detectors do not extend them. */
  nonActuated = 0;
  omit = 0;
  /** The omitted phases that only have to wait for their time in the cycle. */
  outOfTurn = 0;
  /** Those that the pattern omits, which not even the way out of a preempt serves. */
  banned = 0;
  /** No ring may turn back, since a call beyond the barrier may be waiting for its window to open. */
  onward = false;
  pedestrianOmit = 0;
  hold = 0;
  /** Greens that priority or manual control keeps from ending. Unlike a hold, it is not logged and recycles no walk. */
  extend = 0;
  forceOff = 0;
  /** For each ring, the steps until the coordinator forces off a green that is not coordinated. */
  readonly untilForceOff: number[] = new Array<number>(RINGS).fill(Infinity);
  maximum2 = 0;
  maximum3 = 0;
  maximumInhibit = 0;
  /** For each phase, a maximum in steps that overrides its own unless it is 0. */
  maximums: readonly number[] | undefined;
  /** Walk goes on while nothing conflicts. */
  restInWalk = 0;
  /** Walk goes on regardless. */
  holdWalk = 0;
  /** So does the pedestrian clearance. */
  holdClear = 0;
  /** The Walk or the pedestrian clearance ends at once, as only manual control may ask. */
  endCrossing = 0;
  pedestrianRecycle = 0;
  redRest = 0;
  stopTime = 0;
  /** When set, calls are ignored: these phases are brought to green and kept there, and all others end. */
  target: number | undefined;
  /** The preempt whose entry times apply to the phases that end for `target`. */
  entry: Preempt | undefined;
  /** A mask of overlaps. */
  overlapOmit = 0;

  /** Drops what the centre and the coordinator asked for, as preemption and flash do. */
  override(target: number | undefined): void {
    this.target = target;
    this.omit = this.outOfTurn = this.pedestrianOmit = this.hold = this.forceOff = this.maximumInhibit = 0;
    this.extend = this.restInWalk = this.holdWalk = this.pedestrianRecycle = this.redRest = this.stopTime = 0;
    this.holdClear = this.endCrossing = 0;
    this.onward = false;
  }
}
