import { PHASES, SECOND, VEHICLE_DETECTORS } from '../capacity.ts';
import { findRegimes } from './cycles.ts';
import { fitButtons, fitDetectors } from './detectors.ts';
import { EVENT, type Green, type History } from './history.ts';
import { fitIntervals, fitMaximum, opposedFor } from './intervals.ts';
import { fitOverlaps } from './overlaps.ts';
import { fitPreempts } from './preempts.ts';
import { Recalls } from './recalls.ts';
import { fitRings, inOrder, visitsOf } from './rings.ts';
import { covers, lengthOf, quantile, sum } from './series.ts';
import { SplitFit } from './splits.ts';
import { LONGEST, type Note, type PatternTiming, type PhaseTiming, type Timing, wholeSeconds } from './timing.ts';
import { fitCorrection } from './transitions.ts';

/** What moves a real signal but is not replayed, with the events that betray it. */
const NOT_REPLAYED: readonly [what: string, events: number[]][] = [
  ['detector faults', [84, 85, 86, 87, 88, 91]],
  ['transit priority', [113, 114]],
  ['manual control', [178, 179]],
  ['a loss of power', [182]],
];

const [FLASH_STATUS, NOT_FLASH] = [173, 2];

/** Estimates a timing from what a log shows, without running the controller. */
export function fitTiming(history: History, note: Note): Timing {
  const diagram = fitRings(history);
  const phases = history.phases.map((phase) => fitIntervals(history, phase, note));
  const detectors = fitDetectors(history, phases, note);
  const recalls = new Recalls(history, diagram, phases, detectors);
  const allVisits = visitsOf(history, diagram);
  const splitFits: SplitFit[] = [];
  const regimes = findRegimes(history, note);
  const patterns = regimes.map(({ beat, spans }): PatternTiming => {
    const visits = allVisits.filter(([first]) => covers(spans, first.start));
    const splits = new Map(
      phases.map((it) => [it.number, { time: 0, coordinated: false, ...recalls.fit(it, visits) }]),
    );
    const cycle = beat && visits.length > 0 ? beat.cycle : 0;
    const pattern = { cycle, offset: 0, diagram: inOrder(diagram, visits), splits, spans };
    if (beat && cycle > 0) splitFits.push(new SplitFit(history, pattern, beat, visits, phases));
    return pattern;
  });
  const floating = sum(splitFits.map((each) => each.floatingVotes)) > 1;
  for (const each of splitFits) each.apply(floating);
  for (const phase of phases) {
    fitMaximums(history, phase, patterns);
    const blind = !detectors.some((each) => each.phase === phase.number && !each.standIn);
    if (blind) fitBlindPhase(history, phase, patterns, note);
  }
  noteOmissions(history, note);

  return {
    diagram,
    phases,
    detectors,
    buttons: fitButtons(history, phases, note),
    patterns,
    overlaps: fitOverlaps(history, note),
    preempts: fitPreempts(history, phases, note),
    floating,
    correction: fitCorrection(history, regimes),
  };
}

function greensUnder(history: History, phase: number, patterns: readonly PatternTiming[]): Green[] {
  return history.ordinaryGreens(phase).filter(({ start }) => patterns.some(({ spans }) => covers(spans, start)));
}

function fitMaximums(history: History, phase: PhaseTiming, patterns: readonly PatternTiming[]): void {
  const { number, minimum } = phase;
  const free = patterns.filter(({ cycle }) => cycle === 0);
  const actuated = patterns.filter(({ cycle, splits }) => cycle > 0 && !splits.get(number)?.coordinated);
  const greens = greensUnder(history, number, free.length > 0 ? free : patterns);
  const longest =
    quantile(
      greens.map((green) => opposedFor(history, green)),
      0.98,
    ) ?? 0;
  phase.maximum = Math.max(minimum, fitMaximum(history, greens) ?? wholeSeconds(longest + 4 * SECOND, Math.ceil));
  phase.maximum2 = Math.max(minimum, fitMaximum(history, greensUnder(history, number, actuated)) ?? LONGEST);
  // The splits of a free pattern are its maximums.
  for (const pattern of free.length > 1 ? free : []) {
    const split = pattern.splits.get(number);
    if (split) split.time = fitMaximum(history, greensUnder(history, number, [pattern])) ?? 0;
  }
}

/** With nothing to extend it, a phase that gapped out is given its usual green as a minimum. */
function fitBlindPhase(history: History, phase: PhaseTiming, patterns: readonly PatternTiming[], note: Note): void {
  const actuated = patterns.filter(({ splits }) => {
    const split = splits.get(phase.number);
    return split && !split.coordinated && split.recall !== 'maximum';
  });
  const greens = greensUnder(history, phase.number, actuated);
  if (greens.length === 0) return;
  note(`No detector was found for phase ${phase.number}, so its greens cannot follow its traffic.`);
  const calls = history.calls(phase.number);
  if (greens.some(({ start }) => covers(calls, start + SECOND))) return;
  const room = patterns.flatMap(({ cycle, splits }) => (cycle > 0 && splits.get(phase.number)?.time) || []);
  const limit = wholeSeconds(Math.min(...room) - phase.yellow - phase.redClear, Math.floor);
  // A green that ended with another may have been waiting for it.
  const alone = greens.filter(({ end }) => history.greenAt(end - 1).length === history.greenAt(end).length + 1);
  const lengths = (alone.length >= 5 ? alone : greens).map(lengthOf);
  const usual = wholeSeconds(alone.length >= 5 ? sum(lengths) / lengths.length : (quantile(lengths, 0.3) ?? 0));
  phase.minimum = Math.max(phase.minimum, Math.min(usual, limit, phase.maximum));
}

function noteOmissions(history: History, note: Note): void {
  for (const [what, events] of NOT_REPLAYED) {
    if (history.parameters(...events).length > 0) note(`The log shows ${what}, which the replay leaves out.`);
  }
  if (history.parameters(FLASH_STATUS).some((status) => status > NOT_FLASH)) {
    note('The log shows a time in flash, through which the replay runs on.');
  }
  const beyond = (event: number, limit: number, what: string): void => {
    const numbers = history.parameters(event).filter((number) => number > limit);
    if (numbers.length > 0)
      note(`This controller has ${limit} ${what}, so these were left out: ${numbers.join(', ')}.`);
  };
  beyond(EVENT.green, PHASES, 'phases');
  beyond(EVENT.detectorOn, VEHICLE_DETECTORS, 'detectors');
  const gaps = history.spans.length - 1;
  if (gaps > 0)
    note(`The log has ${gaps === 1 ? 'a gap' : `${gaps} gaps`}; each part was replayed from a fresh start.`);
  const rare = history.phases.filter((phase) => history.greens(phase).length < 10);
  if (rare.length > 0) note(`These phases have under ten greens, too few for a sure fit: ${rare.join(', ')}.`);
}
