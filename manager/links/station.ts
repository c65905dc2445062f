/** Gets a message that answers no request, such as a trap that a station hands over when it is polled. */
export type UnsolicitedListener = (message: Uint8Array) => void;

/** Counts since a line, or a device on it, was first used. Octets include PMPP framing but no IP headers. */
export class Statistics {
  /** Frames sent, retries included. */
  sent = 0;
  /** Replies that answered a request. */
  answered = 0;
  retries = 0;
  /** Waits that ran out. */
  timeouts = 0;
  /** Late, duplicate, foreign or unreadable messages. */
  discarded = 0;
  /** Traps handed over on a polled line. */
  unsolicited = 0;
  octetsSent = 0;
  octetsReceived = 0;
  /** How long the latest answer took, in milliseconds. */
  roundTripMs = 0;
}

/** One device on a line: what all of its clients have to agree on. */
export class Station {
  /** How messages name it. */
  readonly name: string;
  /** Its PMPP address. */
  readonly drop: number | undefined;
  /** The address is a group's, so nothing answers. */
  readonly group: boolean;
  readonly statistics = new Statistics();
  listeners: readonly UnsolicitedListener[] = [];
  /** A reply with no number may still be on its way. An answered request that has one shows that the way is clear. */
  needsFence = false;
  /** No request without a number goes out before this time, in case the link has changed the order of replies. */
  quietAt = 0;
  /** The request whose reply is in doubt. Its own retries may go ahead, as any reply to them is the right one. */
  doubted: object | undefined;
  /** A fleet command opened the device's transaction, so later commands may fill it. */
  ownsTransaction = false;
  #sequence = Math.floor(Math.random() * 2 ** 30);

  constructor(name: string, drop?: number, group = false) {
    this.name = name;
    this.drop = drop;
    this.group = group;
  }

  /** For request numbers that have a small range. It starts anywhere, so that one run does not repeat the last. */
  nextNumber(): number {
    return this.#sequence++;
  }

  inStep(now: number): boolean {
    return !this.needsFence && now >= this.quietAt;
  }

  doubt(request: object | undefined, quietAt: number): void {
    this.needsFence = true;
    this.doubted = request;
    this.quietAt = Math.max(this.quietAt, quietAt);
  }
}
