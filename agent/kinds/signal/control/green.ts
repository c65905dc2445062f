import { type Phase, PHASE_OPTION } from '../plan/phases.ts';
import type { Orders } from './orders.ts';

/** Why a green ended, as the bits of ringStatus. */
export const GAP_OUT = 1 << 3;
export const MAX_OUT = 1 << 4;
export const FORCE_OFF = 1 << 5;

/** The timers of one actuated green. */
export class Green {
  elapsed = 0;
  gapped = false;
  maxed = false;
  forced = false;
  /** How long the maximum has been timing. */
  maximumTimer = 0;
  /** The maximum in force, or Infinity while it is inhibited. */
  maximum = Infinity;
  /** The steps for which priority has kept it from ending. */
  extended = 0;
  #addedInitial = 0;
  #gap = 0;
  #conflictTimer = 0;
  #reducing = 0;
  /** Further actuations no longer extend this green. */
  #closed = false;

  begin(phase: Phase, actuations: number): void {
    this.elapsed = this.extended = this.maximumTimer = this.#gap = this.#conflictTimer = this.#reducing = 0;
    this.gapped = this.maxed = this.forced = this.#closed = false;
    this.#addedInitial = Math.min(actuations * phase.addedInitial, phase.maximumInitial);
  }

  isPastInitial(phase: Phase): boolean {
    return this.elapsed >= phase.minimumGreen && this.elapsed >= this.#addedInitial;
  }

  initialLeft(phase: Phase): number {
    return Math.max(phase.minimumGreen, this.#addedInitial) - this.elapsed;
  }

  get reason(): number {
    if (this.gapped) return GAP_OUT;
    return this.maxed ? MAX_OUT : FORCE_OFF;
  }

  timeLimits(phase: Phase, orders: Orders, opposed: boolean, maximum: number): void {
    this.elapsed++;
    this.maximumTimer = opposed || orders.maximumRecall & phase.bit ? this.maximumTimer + 1 : 0;
    this.maximum = orders.maximumInhibit & phase.bit ? Infinity : maximum;
    this.maxed = this.maximumTimer > 0 && this.maximumTimer >= this.maximum;
    // NTCIP 1202 v02 1.3: a force-off is effective only while it lasts.
    this.forced = opposed && (orders.forceOff & phase.bit) !== 0;
  }

  /** `crowded` says that phaseCarsBeforeReduction is met. */
  timeGap(phase: Phase, actuated: boolean, opposed: boolean, crowded: boolean): void {
    this.#conflictTimer = opposed ? this.#conflictTimer + 1 : 0;
    const reduces = opposed && (this.#reducing > 0 || crowded || this.#conflictTimer > phase.timeBeforeReduction);
    this.#reducing = reduces ? this.#reducing + 1 : 0;
    this.#closed &&= opposed;
    this.#gap = actuated && !this.#closed ? 0 : this.#gap + 1;

    const expired = this.#gap > this.#allowedGap(phase);
    const { noSimultaneousGap, guaranteedPassage } = PHASE_OPTION;
    if (expired && opposed && this.isPastInitial(phase)) {
      const cutByReduction = this.#gap <= phase.passage && (phase.options & guaranteedPassage) !== 0;
      this.#closed ||= cutByReduction || (phase.options & noSimultaneousGap) !== 0;
    }
    this.gapped = phase.options & guaranteedPassage ? this.#gap > phase.passage : expired;
  }

  #allowedGap({ passage, minimumGap, timeToReduce, reduceBy }: Phase): number {
    if (timeToReduce === 0 || minimumGap >= passage) return passage;
    if (this.#reducing >= timeToReduce) return minimumGap;
    const reduction = ((passage - minimumGap) * this.#reducing) / timeToReduce;
    return passage - (reduceBy > 0 ? Math.floor(reduction / reduceBy) * reduceBy : reduction);
  }
}
