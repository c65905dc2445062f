import type { SignalOutputs } from '../backend.ts';
import { CHANNELS } from '../capacity.ts';
import { type Aspects, readAspects } from './aspects.ts';
import type { Card } from './card.ts';

// The conflict monitor. It shares no logic with the sequencer: it reads the tables for itself, sees only the channel
// outputs, and times them by the clock, not in steps.

/** The monitor allows this much for timer jitter. */
const TOLERANCE_MS = 50;

/** A flashing lamp must change within this many looks. They are counted, not timed, so that a stall is no fault. */
const LOOKS_TO_BLINK = 10;

const STOPPED: Aspects = { greens: 0, yellows: 0, turns: 0 };

/** What a channel owes since it last turned green: the least clearances that any card has asked of it. */
interface Debt {
  yellowMs: number;
  redClearMs: number;
  /** When its yellow began, or once that is over, when it ended. */
  since: number;
}

export class ConflictMonitor {
  /** Why it tripped. It stays tripped until it is reset. */
  fault: string | undefined;
  #card: Card;
  #last = STOPPED;
  /** Arrows whose latest green was a protected turn. */
  #protected = 0;
  readonly #debts: (Debt | undefined)[] = [];
  /** For each channel, when it last turned green or to Walk. */
  readonly #greenSince: number[] = [];
  #lit = 0;
  /** For each channel, the looks for which it has been flashing without a change. */
  readonly #unblinking: number[] = [];

  constructor(card: Card) {
    this.#card = card;
  }

  reprogram(card: Card): void {
    this.#card = card;
    this.#debts.forEach((debt, i) => {
      if (!debt || !((this.#last.greens | this.#last.yellows) & (1 << i))) return;
      debt.yellowMs = Math.min(debt.yellowMs, card[i]?.yellowMs ?? Infinity);
      debt.redClearMs = Math.min(debt.redClearMs, card[i]?.redClearMs ?? Infinity);
    });
  }

  reset(): void {
    this.fault = undefined;
  }

  /** Judges outputs before they reach the lamps, at each change and at every step while any flash. */
  permits(outputs: SignalOutputs, sensedGreens: number, now: number): boolean {
    if (outputs.flash) {
      this.#last = STOPPED;
      this.#protected = this.#debts.length = 0;
      this.fault ??= this.#findConflict(outputs.greens | outputs.yellows);
      return outputs.greens === 0 && (outputs.yellows === 0 || this.fault === undefined);
    }
    const aspects = readAspects(this.#card, outputs);
    this.#protected = (this.#protected & ~aspects.greens) | aspects.turns;
    this.fault ??=
      this.#findConflict(aspects.greens | aspects.yellows | sensedGreens) ??
      aspects.fault ??
      this.#findStuckFlasher(outputs) ??
      this.#findShortYellow(aspects, now) ??
      this.#findEarlyGreen(aspects, now);
    this.#last = aspects;
    return this.fault === undefined;
  }

  #conflictsOf(channel: number): number {
    const entry = this.#card[channel];
    if (!entry) return ~(1 << channel);
    return this.#protected & (1 << channel) ? entry.protectedConflicts : entry.conflicts;
  }

  #findConflict(moving: number): string | undefined {
    for (let i = 0; i < CHANNELS; i++) {
      const rivals = moving & (1 << i) ? moving & this.#conflictsOf(i) : 0;
      if (rivals) return `channels ${i + 1} and ${32 - Math.clz32(rivals)} conflict`;
    }
    return undefined;
  }

  #findStuckFlasher({ reds, yellows, greens, flashing = 0 }: SignalOutputs): string | undefined {
    const lit = reds | yellows | greens;
    const stuck = flashing & ~(lit ^ this.#lit);
    this.#lit = lit;
    for (let i = 0; i < CHANNELS; i++) {
      this.#unblinking[i] = stuck & (1 << i) ? (this.#unblinking[i] ?? 0) + 1 : 0;
      if (this.#unblinking[i] >= LOOKS_TO_BLINK) return `channel ${i + 1} has stopped flashing`;
    }
    return undefined;
  }

  #findShortYellow({ greens, yellows, turns }: Aspects, now: number): string | undefined {
    const last = this.#last;
    for (let i = 0; i < CHANNELS; i++) {
      const debt = this.#debts[i];
      const mask = 1 << i;
      if (!debt) continue;
      if (last.turns & ~turns & greens & mask) return `channel ${i + 1} lost its protected turn with no yellow`;
      if (last.greens & ~greens & mask) {
        const entry = this.#card[i];
        const supplanted = entry?.head.minus && (greens & entry.modifiers || entry.unseenModifier);
        if (!(yellows & mask) && !supplanted) return `channel ${i + 1} went from green to red with no yellow`;
        debt.since = now;
      } else if (yellows & ~last.yellows & mask) {
        // A start-up yellow clears no green.
        this.#debts[i] = undefined;
      } else if (last.yellows & ~yellows & mask) {
        const shown = Math.round(now - debt.since);
        if (shown < debt.yellowMs - TOLERANCE_MS) return `the yellow of channel ${i + 1} lasted only ${shown} ms`;
        debt.since = now;
      }
    }
    return undefined;
  }

  #findEarlyGreen({ greens, yellows, turns }: Aspects, now: number): string | undefined {
    const starting = (greens & ~this.#last.greens) | (turns & ~this.#last.turns);
    for (let i = 0; i < CHANNELS; i++) if (starting & (1 << i)) this.#greenSince[i] = now;
    for (let i = 0; i < CHANNELS; i++) {
      if (!(starting & (1 << i))) continue;
      const fault = this.#startGreen(i, now) ?? this.#findShortLead(i, greens | yellows, now);
      if (fault) return fault;
    }
    return undefined;
  }

  #findShortLead(channel: number, moving: number, now: number): string | undefined {
    const entry = this.#card[channel];
    for (let i = 0; entry && i < CHANNELS; i++) {
      if (!(entry.crossings & moving & (1 << i))) continue;
      const led = Math.round(now - this.#greenSince[i]);
      if (led >= entry.leadMs - TOLERANCE_MS || (led === 0 && entry.startsInWalk)) continue;
      return `the Walk of channel ${i + 1} led the green of channel ${channel + 1} by only ${led} ms`;
    }
    return undefined;
  }

  #startGreen(channel: number, now: number): string | undefined {
    const entry = this.#card[channel];
    if (!entry) return `channel ${channel + 1} is green, though it is not in use`;
    for (let i = 0; i < CHANNELS; i++) {
      const debt = this.#debts[i];
      if (!debt || now - debt.since >= debt.redClearMs - TOLERANCE_MS) continue;
      if (this.#conflictsOf(channel) & (1 << i) || this.#conflictsOf(i) & (1 << channel)) {
        return `channel ${channel + 1} turned green during the red clearance of channel ${i + 1}`;
      }
    }
    const { vehicle, yellowMs, redClearMs } = entry;
    this.#debts[channel] = vehicle ? { yellowMs, redClearMs, since: now } : undefined;
    return undefined;
  }
}
