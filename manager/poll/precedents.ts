import QuickLRU from 'quick-lru';
import type { Group } from './plan.ts';

const REMEMBERED = 256;

/** How the latest device with some list of objects had it packed. */
export interface Precedent {
  readonly groups: readonly Group[];
  /** It held these definitions already, so the next device may well do too. */
  readonly held: boolean;
}

/** What the pollers of like devices share: one copy of each packing, and a first guess that saves a search. */
export class Precedents {
  /** The latest device held its definitions already. */
  held = false;
  readonly #latest = new QuickLRU<string, Precedent>({ maxSize: REMEMBERED });

  /** It is only a guess, until it has been verified against the device. */
  guess(key: string): readonly Group[] | undefined {
    const precedent = this.#latest.get(key);
    return precedent?.held ? precedent.groups : undefined;
  }

  /** Returns the copy to keep. */
  note(key: string, { groups, held }: Precedent): readonly Group[] {
    this.held = held;
    const known = this.#latest.get(key)?.groups;
    const kept = known && slotsOf(known) === slotsOf(groups) ? known : groups;
    this.#latest.set(key, { groups: kept, held });
    return kept;
  }
}

function slotsOf(groups: readonly Group[]): string {
  return groups.map(({ number, guarded }) => `${number} ${guarded}`).join();
}
