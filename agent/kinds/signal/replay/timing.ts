import type { Diagram } from './rings.ts';
import type { Span } from './series.ts';

// What a fit finds. Times are in steps, though the controller takes many of them in whole seconds.

export interface GapReduction {
  readonly minimumGap: number;
  /** The time before reduction, and the time to reduce. */
  readonly before: number;
  readonly over: number;
}

export interface PhaseTiming {
  readonly number: number;
  minimum: number;
  passage: number;
  reduction?: GapReduction;
  /** When free, and when coordinated. */
  maximum: number;
  maximum2: number;
  yellow: number;
  redClear: number;
  walk: number;
  leadingWalk: number;
  pedestrianClear: number;
  gapOutTime: number;
  /** Bits of phaseOptions, apart from the recalls that a pattern can give. */
  options: number;
}

export interface DetectorTiming {
  readonly number: number;
  readonly phase: number;
  calls: boolean;
  extends: boolean;
  delay: number;
  extend: number;
  /** The log has no such detector, so it is played from the phase's calls: for as long as each lasted, or as a pulse. */
  readonly standIn?: 'presence' | 'pulse';
}

export interface ButtonTiming {
  readonly number: number;
  readonly phase: number;
  /** It is also pressed when the phase registers a pedestrian call. */
  readonly standIn: boolean;
}

export type Recall = 'none' | 'minimum' | 'maximum' | 'omitted';

export interface Split {
  time: number;
  coordinated: boolean;
  recall: Recall;
  pedestrianRecall: boolean;
}

export interface PatternTiming {
  /** 0 when free. */
  readonly cycle: number;
  /** From midnight to the first coordinated green. */
  offset: number;
  readonly diagram: Diagram;
  readonly splits: Map<number, Split>;
  /** When it ran. */
  readonly spans: readonly Span[];
}

export interface OverlapTiming {
  readonly number: number;
  readonly type: 'normal' | 'fYAThreeSection' | 'fYAFourSection' | 'pedestrianNormal';
  readonly included: readonly number[];
  readonly modifiers?: readonly number[];
  readonly trail?: { readonly green: number; readonly yellow: number; readonly red: number };
  readonly crossing?: { readonly walk: number; readonly clear: number };
}

export interface PreemptTiming {
  readonly number: number;
  /** Its number in the log. */
  readonly input: number;
  readonly delay: number;
  readonly minimumGreen: number;
  readonly minimumWalk: number;
  readonly pedestrianClear: number;
  readonly trackGreen: number;
  readonly dwellGreen: number;
  readonly track: readonly number[];
  readonly dwell: readonly number[];
  readonly cycling: readonly number[];
  readonly exit: readonly number[];
}

/** The figures are in percent, and absent where the log does not show them. */
export interface Correction {
  mode: 'shortway' | 'addOnly' | 'dwell';
  readonly addRate: number | undefined;
  readonly subtractRate: number | undefined;
  readonly shortwayLimit: number | undefined;
}

export interface Timing {
  readonly diagram: Diagram;
  readonly phases: PhaseTiming[];
  readonly detectors: DetectorTiming[];
  readonly buttons: ButtonTiming[];
  readonly patterns: PatternTiming[];
  readonly overlaps: OverlapTiming[];
  readonly preempts: PreemptTiming[];
  floating: boolean;
  readonly correction: Correction;
}

/** Takes a sentence on what could not be fitted. */
export type Note = (text: string) => void;

/** The most that an object in whole seconds holds. */
export const LONGEST = 2550;

export function wholeSeconds(steps: number, round = Math.round): number {
  return Math.max(0, Math.min(LONGEST, round(steps / 10) * 10));
}
