import { PEDESTRIAN_DETECTORS, SECOND, VEHICLE_DETECTORS } from '../capacity.ts';
import { upTo } from '../masks.ts';
import { PHASE_OPTION } from '../plan/phases.ts';
import { fitGapReduction } from './gap-reduction.ts';
import { EVENT, type Green, type History } from './history.ts';
import { opposedFor } from './intervals.ts';
import {
  best,
  between,
  count,
  covers,
  latest,
  lengthOf,
  mode,
  quantile,
  share,
  type Span,
  sum,
  touching,
} from './series.ts';
import type { ButtonTiming, DetectorTiming, Note, PhaseTiming } from './timing.ts';

/** A controller logs a call within this many steps of the detector that placed it. */
const LAG = 2;

const LONGEST_GAP = 8 * SECOND;

/** Finds each phase's detectors, and sets its passage and its memory. */
export function fitDetectors(history: History, phases: readonly PhaseTiming[], note: Note): DetectorTiming[] {
  const logged = history.parameters(EVENT.detectorOn).filter((it) => it >= 1 && it <= VEHICLE_DETECTORS);
  const detectors = findCallers(history, logged);
  const spare = logged.filter((number) => !detectors.some((each) => each.number === number));
  detectors.push(...findByGapOuts(history, phases, spare, detectors));
  for (const phase of phases) {
    const own = detectors.filter((each) => each.phase === phase.number);
    fitPassage(history, phase, own);
    const locks = locksCalls(history, phase.number, own);
    if (!locks) phase.options |= PHASE_OPTION.nonLocking;
    const number = upTo(VEHICLE_DETECTORS).findLast(
      (it) => !logged.includes(it) && !detectors.some((each) => each.number === it),
    );
    if (number === undefined || !hasUnexplainedCalls(history, phase.number, own)) continue;
    note(
      `No logged detector explains the calls of phase ${phase.number}, so its calls are played as detector ${number}.`,
    );
    const lasts =
      share(history.greens(phase.number), ({ start }) => covers(history.calls(phase.number), start + SECOND)) > 0.3;
    const standIn = lasts || !locks ? 'presence' : 'pulse';
    detectors.push({ number, phase: phase.number, calls: true, extends: lasts, delay: 0, extend: 0, standIn });
    if (standIn === 'presence') phase.options |= PHASE_OPTION.nonLocking;
    if (lasts) fitPassage(history, phase, [...own, ...detectors.slice(-1)]);
  }
  return detectors;
}

export function inputOf(history: History, { number, phase, standIn }: DetectorTiming): readonly Span[] {
  if (standIn === 'pulse') return history.pulses(EVENT.call, phase);
  return standIn ? history.calls(phase) : history.occupancy(number);
}

function callsInRed(history: History, phase: number): Span[] {
  const starts = new Set(history.times(EVENT.call, phase));
  return history
    .calls(phase)
    .filter(({ start }) => starts.has(start) && !covers(history.greenTimes(phase), start - LAG));
}

/** A detector calls a phase if, whenever it comes on while the phase has no call, one is registered. */
function findCallers(history: History, logged: readonly number[]): DetectorTiming[] {
  const links = history.phases.flatMap((phase) => {
    const [calls, greens, inRed] = [history.calls(phase), history.greenTimes(phase), callsInRed(history, phase)];
    if (calls.length === 0) return [];
    const logsInGreen = inRed.length < 0.9 * calls.length;
    return logged.flatMap((number) => {
      const occupancy = history.occupancy(number);
      const test = (delay: number, green: boolean): { hits: number[]; rate: number } => {
        const due = occupancy.filter((span) => lengthOf(span) > delay).map(({ start }) => start + delay);
        const trials = due.filter((at) => covers(greens, at) === green && !covers(calls, at - 1));
        const hits = trials.flatMap((at) => history.first(EVENT.call, phase, at, at + LAG) ?? []);
        return { hits, rate: hits.length / (trials.length || 1) };
      };
      const waits = inRed.filter(({ start }) => covers(occupancy, start));
      const usual = mode(waits.map(({ start }) => start - (latest(occupancy, start)?.start ?? 0)))?.value ?? 0;
      const delay = Math.floor((usual + 1) / 5) * 5;
      const [prompt, delayed, inGreen] = [test(0, false), test(delay, false), test(0, logsInGreen)];
      const link = { number, phase, calls: true, delay: 0 };
      if (prompt.rate >= 0.7 || (prompt.rate >= 0.4 && inGreen.rate >= 0.7))
        return { ...link, hits: [...new Set([...prompt.hits, ...inGreen.hits])] };
      if (delayed.rate >= 0.7 && delayed.hits.length >= 3) return { ...link, delay, hits: delayed.hits };
      return inGreen.rate >= 0.7 && inGreen.hits.length >= 3 ? { ...link, calls: false, hits: inGreen.hits } : [];
    });
  });
  const callers: DetectorTiming[] = [];
  const explained = new Set<string>();
  for (const { hits, ...link } of links.sort((a, b) => b.hits.length - a.hits.length)) {
    const keys = hits.map((time) => `${link.phase} ${time}`);
    // A few hits are chance, unless nothing else accounts for those calls.
    const isChance = (hits.length < 3 || link.delay > 0) && share(keys, (key) => explained.has(key)) > 0.5;
    if (isChance || callers.some(({ number }) => number === link.number)) continue;
    callers.push({ ...link, extends: true, extend: 0 });
    for (const key of keys) explained.add(key);
  }
  return callers;
}

function hasUnexplainedCalls(history: History, phase: number, own: readonly DetectorTiming[]): boolean {
  const isExplained = ({ start }: Span): boolean =>
    own.some((detector) => idleAt(inputOf(history, detector), start + 1) <= SECOND);
  return share(callsInRed(history, phase), (call) => !isExplained(call)) > 0.25;
}

/** How long an input has been off. */
function idleAt(spans: readonly Span[], time: number): number {
  return Math.max(0, time - (latest(spans, time - 1)?.end ?? -Infinity));
}

interface GapOut extends Green {
  /** No other green ended with it, so it did not wait for one. */
  readonly alone: boolean;
  /** It outlasted its minimum, which therefore did not set its end. */
  readonly extended: boolean;
}

function gapOutsOf(history: History, { number: phase, minimum }: PhaseTiming): GapOut[] {
  return history
    .ordinaryGreens(phase)
    .filter(({ reason }) => reason === EVENT.gapOut || reason === undefined)
    .map((green) => {
      const ending = history
        .greenAt(green.end - 1)
        .filter((other) => !covers(history.greenTimes(other), green.end + 1));
      return {
        ...green,
        alone: green.reason !== undefined && ending.length === 1,
        extended: lengthOf(green) > minimum + LAG,
      };
    });
}

interface Gap {
  readonly steps: number;
  /** The gap-outs that came just that long after the detector went off. */
  readonly timed: readonly GapOut[];
  readonly score: number;
}

/** A detector that extends a phase has been off for its gap at every gap-out, and for exactly that at some. */
function findGap(spans: readonly Span[], gapOuts: readonly GapOut[]): Gap | undefined {
  const idles = gapOuts.map(({ reasonAt }) => idleAt(spans, reasonAt));
  const gaps = [...new Set(idles.filter((idle) => idle > 0 && idle <= LONGEST_GAP))].map((steps) => {
    const timed = gapOuts.filter((it, i) => it.extended && (idles[i] === steps || idles[i] === steps + 1));
    const early = sum(gapOuts.map(({ alone }, i) => (idles[i] >= steps ? 0 : alone ? 1.5 : 0.5)));
    return { steps, timed, score: timed.length - early };
  });
  return best(gaps, ({ score, steps }) => score - steps / 1000);
}

/** Detectors that no call gives away, because the log has no calls or they only extend. */
function findByGapOuts(
  history: History,
  phases: readonly PhaseTiming[],
  spare: readonly number[],
  callers: readonly DetectorTiming[],
): DetectorTiming[] {
  const links = phases.flatMap((timing) => {
    const [phase, gapOuts] = [timing.number, gapOutsOf(history, timing)];
    const known = callers.filter((each) => each.phase === phase);
    const timed = new Set(known.flatMap(({ number }) => findGap(history.occupancy(number), gapOuts)?.timed ?? []));
    return spare.flatMap((number) => {
      const gap = findGap(history.occupancy(number), gapOuts);
      const score = (gap?.score ?? 0) - count(gap?.timed ?? [], (each) => timed.has(each));

      return score >= Math.max(3, 0.06 * gapOuts.length) ? { number, phase, score } : [];
    });
  });
  const silent = phases.filter(({ number }) => history.calls(number).length === 0).map(({ number }) => number);
  return spare.flatMap((number) => {
    // Phases that end together share their gap-outs, so standing vehicles decide between them.
    const linked = best(
      links.filter((link) => link.number === number),
      ({ phase, score }) => affinity(history, number, phase) + 0.02 * Math.log(score),
    )?.phase;
    const holds = (it: number): boolean =>
      share(
        history.occupancy(number),
        ({ start }) => covers(history.calls(it), start + LAG) || covers(history.calls(it), start + 1),
      ) >= 0.93;
    // One that is never on without a call may only lie behind another, which places the call first.
    const held = history.phases.filter((it) => silent.includes(it) || holds(it));
    const phase = linked ?? waitsFor(history, number, held);
    if (phase === undefined) return [];
    const calls = held.includes(phase) || !callers.some((each) => each.phase === phase);
    return { number, phase, calls, extends: true, delay: 0, extend: 0 };
  });
}

function stopsOn(history: History, detector: number): Span[] {
  return history.occupancy(detector).filter((span) => lengthOf(span) > 8 * SECOND);
}

/** The part of the vehicles that stood on a detector until a phase turned green. */
function releasedBy(history: History, detector: number, phase: number): number {
  return share(stopsOn(history, detector), ({ start, end }) => {
    const green = latest(history.greens(phase), end);
    return green && green.start > start && end <= green.end + 3 * SECOND;
  });
}

/** Of phases that release the same vehicles, highest for the one that comes only for them. */
function affinity(history: History, detector: number, phase: number): number {
  const awaited = share(history.greens(phase), ({ start }) => covers(history.occupancy(detector), start));
  return releasedBy(history, detector, phase) + 0.2 * awaited;
}

/** Which of these phases a detector's standing vehicles wait for, if any. */
function waitsFor(history: History, detector: number, phases: readonly number[]): number | undefined {
  const fits = (phase: number): number => affinity(history, detector, phase);
  const phase = best(phases, fits);
  if (!phase || stopsOn(history, detector).length < 3 || releasedBy(history, detector, phase) < 0.75) return undefined;
  return fits(phase) >= Math.max(...history.phases.map(fits)) - 0.05 ? phase : undefined;
}

function fitPassage(history: History, phase: PhaseTiming, own: readonly DetectorTiming[]): void {
  const gapOuts = gapOutsOf(history, phase);
  if (own.length === 0 || gapOuts.length === 0) return;
  const inputs = own.map((detector) => inputOf(history, detector));
  const extended = gapOuts.filter((green) => green.extended);
  const gaps = inputs.map((spans) => findGap(spans, gapOuts)).map((gap) => (gap && gap.score >= 1.5 ? gap : undefined));
  const alone = gapOuts.filter((each) => each.alone);
  own.forEach((detector, i) => {
    const ignored = share(alone, ({ reasonAt }) => idleAt(inputs[i], reasonAt - LAG) === 0);
    detector.extends = gaps[i] !== undefined || alone.length < 4 || ignored <= 0.25;
  });
  const idleOf = ({ reasonAt }: Green): number =>
    Math.min(...inputs.filter((_, i) => own[i].extends).map((spans) => idleAt(spans, reasonAt)));
  const found = gaps.flatMap((gap) => gap?.steps ?? []);
  const shortest =
    quantile(
      gapOuts.map(idleOf).filter((idle) => idle > 0),
      0.1,
    ) ?? phase.passage;
  phase.passage = found.length > 0 ? Math.min(...found) : Math.min(shortest, 3 * SECOND);
  own.forEach((detector, i) => {
    const extend = (gaps[i]?.steps ?? 0) - phase.passage;
    detector.extend = extend > 1 ? extend : 0;
  });
  const points = extended.map((it) => ({
    opposed: opposedFor(history, it),
    idle: idleOf(it),
    weight: it.alone ? 1.5 : 0.3,
  }));
  const curve = fitGapReduction(points, new Set(gaps.flatMap((gap) => gap?.timed ?? [])).size);
  phase.reduction = curve;
  if (curve) {
    phase.passage = curve.passage;
    for (const detector of own) detector.extend = 0;
  }
  const together = gapOuts.filter((each) => !each.alone);
  const reopened = count(together, (green) => idleOf(green) < (curve?.minimumGap ?? phase.passage) - 1);
  if (reopened >= Math.max(2, 0.1 * together.length)) phase.options |= PHASE_OPTION.noSimultaneousGap;
}

/** With no memory, a call goes when the last vehicle does. */
function locksCalls(history: History, phase: number, own: readonly DetectorTiming[]): boolean {
  const [calls, greens] = [history.calls(phase), history.greens(phase)];
  const inputs = own.filter((each) => each.calls).map((detector) => inputOf(history, detector));
  const isRed = (time: number): boolean => touching(greens, { start: time - LAG - 1, end: time + LAG }).length === 0;
  const dropped = count(
    calls,
    ({ end }) => isRed(end) && end > (greens[0]?.start ?? 0) && end < (greens.at(-1)?.end ?? 0),
  );
  const kept = count(greens, ({ start }) => covers(calls, start - 1) && inputs.every((it) => idleAt(it, start) > LAG));
  if (dropped + kept > 0) return kept > dropped / 2;
  // With nothing to go by: vehicles that only pass a detector must be remembered.
  return share(greens, ({ start }) => inputs.some((spans) => covers(spans, start))) < 0.7;
}

/** Each crossing's buttons. Where they leave calls unexplained, as when one calls two phases, the calls are played. */
export function fitButtons(history: History, phases: readonly PhaseTiming[], note: Note): ButtonTiming[] {
  const crossings = phases.filter(({ walk }) => walk > 0).map(({ number }) => number);
  const follows = (button: number, call: number): boolean =>
    between(history.times(EVENT.buttonOn, button), call - SECOND, call + LAG).length > 0;
  const buttons = upTo(PEDESTRIAN_DETECTORS).flatMap((number) => {
    const score = (phase: number): number =>
      count(history.times(EVENT.pedestrianCall, phase), (call) => follows(number, call));
    const phase = crossings.includes(number) && score(number) > 0 ? number : best(crossings, score);
    if (phase !== undefined && score(phase) > 0) return { number, phase, standIn: false };
    return crossings.includes(number) ? { number, phase: number, standIn: false } : [];
  });
  for (const phase of crossings) {
    const own = buttons.filter((button) => button.phase === phase);
    const calls = history.times(EVENT.pedestrianCall, phase);
    if (calls.every((call) => own.some(({ number }) => follows(number, call)))) continue;
    const number = own.at(0)?.number ?? upTo(PEDESTRIAN_DETECTORS).find((it) => !buttons.some((b) => b.number === it));
    if (number === undefined) continue;
    note(`No button of its own explains some pedestrian calls of phase ${phase}, so the calls themselves are played.`);
    buttons.splice(own.length > 0 ? buttons.indexOf(own[0]) : buttons.length, 1, { number, phase, standIn: true });
  }
  return buttons;
}
