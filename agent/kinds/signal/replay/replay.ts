import { compare, type Comparison, worstOf } from './compare.ts';
import { fitTiming } from './fit.ts';
import { History } from './history.ts';
import type { LogEvent } from './log-file.ts';
import { play } from './play.ts';
import { refine } from './refine.ts';
import { SECOND } from '../capacity.ts';
import type { Span } from './series.ts';
import type { Note, Timing } from './timing.ts';

export interface Replay {
  readonly timing: Timing;
  /** Settings that were found by trial. */
  readonly changes: readonly string[];
  /** What was replayed. */
  readonly spans: readonly Span[];
  readonly phases: readonly Comparison[];
}

/** A phase further off than this is named as not fitted. */
const TOLERANCE = 0.1;

/** Fits a timing to a log and plays the log's inputs through it. With `holdOut`, each has its own half of the log. */
export function replay(events: readonly LogEvent[], note: Note, holdOut = false): Replay {
  const middle = holdOut ? events[events.length >> 1].time : undefined;
  const fitted = new History(middle ? events.filter(({ time }) => time < middle) : events);
  const judged = middle ? new History(events.filter(({ time }) => time >= middle)) : fitted;
  if (events.every(({ time }) => time % SECOND === 0)) {
    note('The times have lost their tenths of a second, so the fit is rough. A spreadsheet drops them on saving.');
  }
  const { timing, changes } = refine(fitTiming(fitted, note), fitted);
  const phases = compare(judged, judged.spans, play(timing, judged, judged.spans, note));
  const missed = phases.filter((it) => worstOf(it) > TOLERANCE + 1e-9).map(({ phase }) => phase);
  if (missed.length > 0) note(`These phases are more than ${100 * TOLERANCE}% off: ${missed.join(', ')}.`);
  return { timing, changes, spans: judged.spans, phases };
}
