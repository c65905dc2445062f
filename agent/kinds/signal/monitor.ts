import * as asc from '../../../mibs/generated/ntcip1202.ts';
import type { ValueReader } from '../../../mibs/registry/index.ts';
import type { SignalOutputs } from './backend.ts';
import { CHANNELS } from './capacity.ts';

// The conflict monitor. It shares no logic with the sequencer: it reads the tables for itself, sees only the channel
// outputs, and times them by the clock, not in steps.

/** The monitor allows this much for timer jitter. */
const TOLERANCE_MS = 50;

/** What the monitor is told of one channel, as a cabinet's monitor is by its programming card. */
interface Entry {
  readonly vehicle: boolean;
  /** The channels that may not show green or yellow with it. */
  readonly conflicts: number;
  readonly yellowMs: number;
  readonly redClearMs: number;
}

/** By channel, from 0. Undefined for a channel that nothing may drive. */
export type Card = readonly (Entry | undefined)[];

export function programCard(values: ValueReader): Card {
  const channels = Array.from({ length: CHANNELS }, (_, i) => describeChannel(values, i + 1));
  const permits = (a: number, b: number): boolean => a === b || values.get(asc.phaseConcurrency, [a]).includes(b);
  return channels.map(({ phases, vehicle, trailing }) => {
    if (phases.length === 0) return undefined;
    let conflicts = 0;
    channels.forEach((other, i) => {
      if (!phases.some((a) => other.phases.some((b) => permits(a, b)))) conflicts |= 1 << i;
    });
    const yellows = phases.map((phase) => values.get(asc.phaseYellowChange, [phase]));
    const reds = phases.map((phase) => values.get(asc.phaseRedClear, [phase]));
    return {
      vehicle,
      conflicts,
      yellowMs: 100 * Math.min(...yellows, trailing?.yellow ?? Infinity),
      redClearMs: 100 * Math.min(...reds, trailing?.red ?? Infinity),
    };
  });
}

interface Movement {
  readonly phases: number[];
  readonly vehicle: boolean;
  readonly trailing?: { readonly yellow: number; readonly red: number };
}

function describeChannel(values: ValueReader, channel: number): Movement {
  const { overlap, phasePedestrian } = asc.channelControlType.syntax.labels;
  const type = values.get(asc.channelControlType, [channel]);
  const row = [values.get(asc.channelControlSource, [channel])];
  const inUse = (phase: number): boolean =>
    values.get(asc.phaseOptions, [phase]) % 2 === 1 && values.get(asc.phaseRing, [phase]) > 0;
  if (type !== overlap) return { phases: row.filter(inUse), vehicle: type !== phasePedestrian };
  const phases = [...values.get(asc.overlapIncludedPhases, row)].filter(inUse);
  if (values.get(asc.overlapTrailGreen, row) === 0) return { phases, vehicle: true };
  const trailing = { yellow: values.get(asc.overlapTrailYellow, row), red: values.get(asc.overlapTrailRed, row) };
  return { phases, vehicle: true, trailing };
}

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
  #greens = 0;
  #yellows = 0;
  readonly #debts: (Debt | undefined)[] = [];

  constructor(card: Card) {
    this.#card = card;
  }

  reprogram(card: Card): void {
    this.#card = card;
    this.#debts.forEach((debt, i) => {
      if (!debt || !((this.#greens | this.#yellows) & (1 << i))) return;
      debt.yellowMs = Math.min(debt.yellowMs, card[i]?.yellowMs ?? Infinity);
      debt.redClearMs = Math.min(debt.redClearMs, card[i]?.redClearMs ?? Infinity);
    });
  }

  reset(): void {
    this.fault = undefined;
  }

  /** Judges outputs before they reach the lamps. Returns whether they may. */
  permits(outputs: SignalOutputs, sensedGreens: number, now: number): boolean {
    if (outputs.flash) {
      this.#greens = this.#yellows = this.#debts.length = 0;
      this.fault ??= this.#findConflict(outputs.greens | outputs.yellows);
      return outputs.greens === 0 && (outputs.yellows === 0 || this.fault === undefined);
    }
    this.fault ??=
      this.#findConflict(outputs.greens | outputs.yellows | sensedGreens) ??
      this.#findBadIndication(outputs) ??
      this.#findShortClearance(outputs, now);
    this.#greens = outputs.greens;
    this.#yellows = outputs.yellows;
    return this.fault === undefined;
  }

  #findConflict(moving: number): string | undefined {
    for (let i = 0; i < CHANNELS; i++) {
      const rivals = moving & (1 << i) ? moving & (this.#card[i]?.conflicts ?? ~(1 << i)) : 0;
      if (rivals) return `channels ${i + 1} and ${32 - Math.clz32(rivals)} conflict`;
    }
    return undefined;
  }

  #findBadIndication({ reds, yellows, greens }: SignalOutputs): string | undefined {
    for (let i = 0; i < CHANNELS; i++) {
      const lamps = ((reds >> i) & 1) + ((yellows >> i) & 1) + ((greens >> i) & 1);
      if (lamps !== 1 && this.#card[i]?.vehicle) return `channel ${i + 1} ${lamps ? 'shows two colours' : 'is dark'}`;
    }
    return undefined;
  }

  #findShortClearance({ greens, yellows }: SignalOutputs, now: number): string | undefined {
    for (let i = 0; i < CHANNELS; i++) {
      const debt = this.#debts[i];
      const mask = 1 << i;
      if (!debt) continue;
      if (this.#greens & ~greens & mask) {
        if (!(yellows & mask)) return `channel ${i + 1} went from green to red with no yellow`;
        debt.since = now;
      } else if (yellows & ~this.#yellows & mask) {
        // A start-up yellow clears no green.
        this.#debts[i] = undefined;
      } else if (this.#yellows & ~yellows & mask) {
        const shown = Math.round(now - debt.since);
        if (shown < debt.yellowMs - TOLERANCE_MS) return `the yellow of channel ${i + 1} lasted only ${shown} ms`;
        debt.since = now;
      }
    }
    for (let i = 0; i < CHANNELS; i++) {
      const fault = greens & ~this.#greens & (1 << i) ? this.#startGreen(i, now) : undefined;
      if (fault) return fault;
    }
    return undefined;
  }

  #startGreen(channel: number, now: number): string | undefined {
    const entry = this.#card[channel];
    if (!entry) return `channel ${channel + 1} is green, though it is not in use`;
    for (let i = 0; i < CHANNELS; i++) {
      const debt = entry.conflicts & (1 << i) ? this.#debts[i] : undefined;
      if (debt && now - debt.since < debt.redClearMs - TOLERANCE_MS) {
        return `channel ${channel + 1} turned green during the red clearance of channel ${i + 1}`;
      }
    }
    const { vehicle, yellowMs, redClearMs } = entry;
    this.#debts[channel] = vehicle ? { yellowMs, redClearMs, since: now } : undefined;
    return undefined;
  }
}
