import { SECOND } from '../capacity.ts';
import type { History } from './history.ts';
import type { Greens } from './play.ts';
import { lengthOf, type Span, sum, timeShared, touching } from './series.ts';

export interface Measure {
  readonly greens: number;
  /** In seconds, or 0 with no greens. */
  readonly meanGreen: number;
}

export interface Comparison {
  readonly phase: number;
  readonly real: Measure;
  readonly emulated: Measure;
  /** Of the time for which either was green, the part for which both were. */
  readonly agreement: number;
}

export function compare(history: History, spans: readonly Span[], played: Greens): Comparison[] {
  return history.phases.map((phase) => {
    const real = spans.flatMap((span) =>
      touching(history.greens(phase), span).filter(({ start, end }) => start >= span.start && end < span.end),
    );
    const emulated = played.get(phase) ?? [];
    const both = sum(real.map((green) => timeShared(emulated, green)));
    const either = sum([...real, ...emulated].map(lengthOf)) - both;
    return { phase, real: measure(real), emulated: measure(emulated), agreement: either ? both / either : 1 };
  });
}

function measure(greens: readonly Span[]): Measure {
  return { greens: greens.length, meanGreen: sum(greens.map(lengthOf)) / (greens.length || 1) / SECOND };
}

/** How far the emulated greens and mean green are from the real, as signed parts of the real. */
export function errorsOf({ real, emulated }: Comparison): [greens: number, meanGreen: number] {
  const error = (name: keyof Measure): number => (real[name] ? emulated[name] / real[name] - 1 : 0);
  return [error('greens'), error('meanGreen')];
}

export function worstOf(comparison: Comparison): number {
  return Math.max(...errorsOf(comparison).map(Math.abs));
}
