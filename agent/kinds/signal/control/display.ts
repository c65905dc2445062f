/** What the phases and overlaps are showing, as masks. */
export class Display {
  greens = 0;
  yellows = 0;
  redClears = 0;
  nexts = 0;
  /** Phases whose Walk is leading their green. They are on, and count among `nexts` too. */
  leads = 0;
  walks = 0;
  pedestrianClears = 0;
  /** Overlaps that may go: in green, Walk, a flashing arrow or a protected turn. */
  overlapGreens = 0;
  /** In steady yellow, pedestrian clearance or a transit bar's flashing green. */
  overlapYellows = 0;
  overlapRedClears = 0;
  /** Overlaps in trailing green, which count among the greens too. */
  overlapTrails = 0;
  /** Arrows that are flashing, or clearing after that. */
  overlapYielding = 0;
  /** Four-section arrows that are dark for their protected turn. */
  overlapDarks = 0;
  /** The pedestrian overlaps. */
  overlapCrossings = 0;

  /** Overlaps that are going or clearing. */
  get overlapOns(): number {
    return this.overlapGreens | this.overlapYellows | this.overlapRedClears;
  }

  /** Arrows that are flashing. */
  get overlapPermissives(): number {
    return this.overlapGreens & this.overlapYielding;
  }

  /** Phases in a leading walk, green, yellow or red clearance. */
  get ons(): number {
    return this.leads | this.greens | this.yellows | this.redClears;
  }

  /** Every movement has stopped and finished its clearance. */
  get isAllRed(): boolean {
    return (this.ons | this.overlapOns) === 0;
  }
}
