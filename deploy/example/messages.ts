// What the agent and the I/O process say to each other over a Unix socket: one line of JSON each way, in turn.

/** From the agent. The masks have bit 0 for channel 1. */
export interface Drive {
  readonly reds: number;
  readonly yellows: number;
  readonly greens: number;
  readonly flash: boolean;
  readonly fan: boolean;
}

/** From the I/O process, in answer. */
export interface Sense {
  /** Vehicle detectors 1 to 32, with bit 0 for the first. */
  readonly detectors: number;
  readonly temperature: number;
  readonly doorsOpen: readonly boolean[];
}
