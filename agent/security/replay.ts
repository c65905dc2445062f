interface Outcome {
  readonly errorStatus: number;
  readonly errorIndex: number;
}

const MAX_REMEMBERED = 4096;

/**
 * USM lets a recorded message be played again for up to 150 seconds. This closes that gap for one user's sets: a
 * repeat, whether a retry or a replay, gets the first answer and changes nothing.
 */
export class ReplayGuard {
  readonly #seen = new Map<string, { engineTime: number; outcome: Outcome }>();
  #forgottenUpTo = -1;

  /** Whether a set with this time may have been seen and since forgotten. It must then be refused. */
  isForgotten(engineTime: number): boolean {
    return engineTime <= this.#forgottenUpTo;
  }

  /** `digest` tells one message from another. */
  once(digest: string, engineTime: number, perform: () => Outcome): Outcome {
    const seen = this.#seen.get(digest);
    if (seen) return seen.outcome;
    if (this.#seen.size >= MAX_REMEMBERED) this.#forgetOldest();
    const outcome = perform();
    this.#seen.set(digest, { engineTime, outcome });
    return outcome;
  }

  #forgetOldest(): void {
    const [[digest, { engineTime }]] = this.#seen;
    this.#seen.delete(digest);
    this.#forgottenUpTo = Math.max(this.#forgottenUpTo, engineTime);
  }
}
