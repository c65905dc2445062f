/** What the phases and overlaps are showing, as masks. */
export class Display {
  greens = 0;
  yellows = 0;
  redClears = 0;
  nexts = 0;
  walks = 0;
  pedestrianClears = 0;
  overlapGreens = 0;
  overlapYellows = 0;
  overlapRedClears = 0;
  /** Overlaps in trailing green, which count among the greens too. */
  overlapTrails = 0;

  /** Phases in green, yellow or red clearance. */
  get ons(): number {
    return this.greens | this.yellows | this.redClears;
  }

  /** Every movement has stopped and finished its clearance. */
  get isAllRed(): boolean {
    return (this.ons | this.overlapGreens | this.overlapYellows | this.overlapRedClears) === 0;
  }
}
