import type { Random } from '../../agent/emulator/random.ts';

/** Makes an input from a sound one. The other seeds are there to borrow parts from. */
export type Mutator = (random: Random, seed: Uint8Array, seeds: readonly Uint8Array[]) => Uint8Array;

export interface Subject {
  /** Sound inputs. */
  seeds: Uint8Array[];
  mutate: Mutator;
  /** Throws an `NtcipError`, or returns false, to refuse the input. Any other error is a failure. */
  read(input: Uint8Array): unknown;
  /** What it may allocate whatever the input's size, if that is more than usual. */
  baseBytes?: number;
}

export interface Target {
  /** Octets from the network reach it. */
  network?: boolean;
  /** How many times as long as a plain parser it takes, so that it gets fewer inputs unless it faces the network. */
  weight?: number;
  /** `folder` is for readers that take only files. */
  open(folder: string): Subject | Promise<Subject>;
}

export type Targets = Record<string, Target>;
