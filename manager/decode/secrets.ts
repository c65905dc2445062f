/** Damage may alter or split a secret, so any run of this many of its octets is looked for. */
const RUN = 4;
/** Enough for thousands of names. Beyond it the memory starts afresh. */
const MAX_RUNS = 65536;

export type Span = readonly [start: number, end: number];

/** Finds secrets in octets that could not be read field by field. */
export class Secrets {
  readonly #runs = new Set<number>();

  remember(secret: Uint8Array): void {
    if (this.#runs.size > MAX_RUNS) this.#runs.clear();
    for (let at = 0; at + RUN <= secret.length; at++) this.#runs.add(runAt(secret, at));
  }

  /** Where part of a secret that was seen before stands, or what has the look of an SNMP version and community. */
  *find(octets: Uint8Array, [start, end]: Span): Generator<Span> {
    for (let at = start; at + RUN <= end; at++) {
      if (this.#runs.has(runAt(octets, at))) yield [at, at + RUN];
      const versioned = octets[at] === 2 && octets[at + 1] === 1 && octets[at + 2] <= 1 && octets[at + 3] === 4;
      if (versioned && at + 5 < end) yield [at + 5, Math.min(end, at + 5 + octets[at + 4])];
    }
  }
}

function runAt(octets: Uint8Array, at: number): number {
  return (octets[at] << 24) | (octets[at + 1] << 16) | (octets[at + 2] << 8) | octets[at + 3];
}
