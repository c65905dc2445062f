export interface Job {
  name: string;
  seed: number;
  runs: number;
  /** This input, in place of mutants. */
  replay?: Uint8Array;
}

export interface Failure {
  run: number;
  reason: string;
  input: Uint8Array;
}

export type Report = { failure: Failure } | { done: true };

const [BEGUN, FINISHED, ACCEPTED, LENGTH] = [0, 1, 2, 3];
const COUNTERS = 4;
const INPUT_OCTETS = 2 ** 20;

/** Memory that both threads see, so that the input is at hand even when the worker will never speak again. */
export class Monitor {
  readonly shared: SharedArrayBuffer;
  readonly #counters: Int32Array;
  readonly #input: Uint8Array;

  constructor(shared = new SharedArrayBuffer(4 * COUNTERS + INPUT_OCTETS)) {
    this.shared = shared;
    this.#counters = new Int32Array(shared, 0, COUNTERS);
    this.#input = new Uint8Array(shared, 4 * COUNTERS);
  }

  reset() {
    this.#counters.fill(0);
  }

  begin(input: Uint8Array) {
    this.#input.set(input);
    Atomics.store(this.#counters, LENGTH, input.length);
    Atomics.add(this.#counters, BEGUN, 1);
  }

  accept() {
    Atomics.add(this.#counters, ACCEPTED, 1);
  }

  finish() {
    Atomics.add(this.#counters, FINISHED, 1);
  }

  get counts() {
    const [runs, finished, accepted] = [BEGUN, FINISHED, ACCEPTED].map((at) => Atomics.load(this.#counters, at));
    return { runs, accepted, reading: runs > finished };
  }

  get input() {
    return this.#input.slice(0, Atomics.load(this.#counters, LENGTH));
  }
}
