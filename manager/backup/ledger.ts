import type { NtcipError } from '../../codec/errors.ts';
import type { Oid } from '../../mibs/model.ts';
import type { Difference } from './compare.ts';
import type { Progress } from '../dialogs/sweep.ts';
import type { Setting } from './model.ts';

/**
 * - `not-written`: the old value is in force.
 * - `refused`: the same, as the device would not have the new one.
 * - `unconfirmed`: it was sent, and may or may not be in force.
 * - `accepted`: the device took it, but it could not be read back.
 * - `differs`: it was sent, and reads back as something else.
 * - `verified`: it was written and read back.
 */
export type ChangeOutcome = 'not-written' | 'refused' | 'unconfirmed' | 'accepted' | 'differs' | 'verified';

export interface RestoredChange extends Difference {
  readonly outcome: ChangeOutcome;
  readonly reason?: string;
}

/** Told of each set, so that whatever stops a restore, what reached the device is known. */
export interface Witness {
  sending(batch: readonly Setting[]): void;
  accepted(batch: readonly Setting[]): void;
  /** It may throw, to stop the writing. */
  refused(setting: Setting, error: NtcipError): void;
  /** The set was refused on account of another of its values. */
  unharmed(batch: readonly Setting[]): void;
}

type Items = readonly { readonly oid: Oid }[];

/** What has become of each value so far. */
export class Ledger implements Witness {
  readonly #entries = new Map<Oid, Pick<RestoredChange, 'outcome' | 'reason'>>();
  readonly #changes: readonly Difference[];
  readonly #onProgress: ((progress: Progress) => void) | undefined;

  constructor(changes: readonly Difference[], onProgress?: (progress: Progress) => void) {
    this.#changes = changes;
    this.#onProgress = onProgress;
  }

  mark(items: Items, outcome: ChangeOutcome, reason?: string): void {
    for (const { oid } of items) this.#entries.set(oid, { outcome, reason });
    const total = this.#changes.length;
    this.#onProgress?.({ stage: 'writing', done: Math.min(this.#entries.size, total), total });
  }

  is({ oid }: Items[number], ...outcomes: ChangeOutcome[]): boolean {
    return outcomes.includes(this.#entries.get(oid)?.outcome ?? 'not-written');
  }

  reasonFor({ oid }: Items[number]): string | undefined {
    return this.#entries.get(oid)?.reason;
  }

  sending(batch: Items): void {
    this.mark(batch, 'unconfirmed');
  }

  accepted(batch: Items): void {
    this.mark(batch, 'accepted');
  }

  unharmed(batch: Items): void {
    this.mark(batch, 'not-written');
  }

  refused(item: Items[number], error: NtcipError): void {
    this.mark([item], 'refused', error.reason);
  }

  get changes(): RestoredChange[] {
    return this.#changes.map((change) => ({ ...change, outcome: 'not-written', ...this.#entries.get(change.oid) }));
  }
}
