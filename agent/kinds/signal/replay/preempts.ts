import { MINUTE, PREEMPTS, SECOND } from '../capacity.ts';
import { EVENT, type History } from './history.ts';
import { best, groupBy, latest, lengthOf, mode, quantile, type Span, touching } from './series.ts';
import { LONGEST, type Note, type PhaseTiming, type PreemptTiming, wholeSeconds } from './timing.ts';

/** One time that a preempt ran, from its entry to the beginning of its exit. */
interface Service extends Span {
  readonly call: Span;
  readonly track: number | undefined;
  readonly dwell: number;
}

export function fitPreempts(history: History, phases: readonly PhaseTiming[], note: Note): PreemptTiming[] {
  const served = history.parameters(EVENT.preemptOn).flatMap((input) => {
    const services = servicesOf(history, input);
    if (services.length === 0) note(`Preempt ${input} was called but never reached its dwell, so it was left out.`);
    return services.length > 0 ? { input, services } : [];
  });
  const renumbered = served.some(({ input }) => input < 1 || input > PREEMPTS);
  return served.flatMap(({ input, services }, i) => {
    const number = renumbered ? i + 1 : input;
    if (number > PREEMPTS) note(`Preempt ${input} was left out: this controller has ${PREEMPTS}.`);
    else if (number !== input) note(`Preempt ${input} of the log is preempt ${number} here.`);
    return number > PREEMPTS ? [] : { number, input, ...fitPreempt(history, phases, services) };
  });
}

function servicesOf(history: History, input: number): Service[] {
  const calls = history.state(EVENT.preemptOn, EVENT.preemptOff, input);
  return calls.flatMap((call, i) => {
    const limit = Math.min(calls[i + 1]?.start ?? Infinity, call.end + 5 * MINUTE);
    const first = (event: number): number | undefined => history.first(event, input, call.start, limit);
    const dwell = first(EVENT.preemptDwell);
    if (dwell === undefined) return [];
    const end = first(EVENT.preemptExit) ?? Math.max(call.end, dwell);
    return { call, start: first(EVENT.preemptEntry) ?? call.start, track: first(EVENT.preemptTrack), dwell, end };
  });
}

function fitPreempt(
  history: History,
  phases: readonly PhaseTiming[],
  services: readonly Service[],
): Omit<PreemptTiming, 'number' | 'input'> {
  const commonest = (sets: number[][]): number[][] =>
    best(groupBy(sets, String).values(), ({ length }) => length) ?? [];
  const greensFrom = (time: number): number[] => history.greenAt(time + SECOND / 2);
  const tracks = services.flatMap(({ track }) => track ?? []);
  const [track = []] = commonest(tracks.map(greensFrom));
  const [dwell = []] = commonest(services.map((service) => greensFrom(service.dwell)));
  const cycling = history.phases.filter((phase) =>
    services.some((it) => history.first(EVENT.green, phase, it.dwell + 10 * SECOND, it.end - 1) !== undefined),
  );
  const clearance = Math.max(0, ...phases.map(({ yellow, redClear }) => yellow + redClear));
  const exits = commonest(services.map(({ end }) => greensFrom(end + clearance)));
  const trackGreens = tracks.map((at) => (latest(history.greens(track[0]), at + SECOND / 2)?.end ?? at) - at);
  const outlasting = services.filter(({ call, end }) => end > call.end + SECOND).map((it) => it.end - it.dwell);
  const shortestDwell =
    quantile(
      services.map((it) => it.end - it.dwell),
      0,
    ) ?? 0;

  /** The shortest to which an entry cut an interval, if it ever did. */
  const cutTo = (spansOf: (phase: number) => readonly Span[], usual: (phase: PhaseTiming) => number): number => {
    const cut = phases.flatMap((phase) => {
      const spans = spansOf(phase.number);
      const entered = services.flatMap((it) => touching(spans, { start: it.start - 1, end: it.track ?? it.dwell }));
      return entered.map(lengthOf).filter((length) => length < usual(phase) - 2);
    });
    return wholeSeconds(quantile(cut, 0) ?? LONGEST, Math.floor);
  };
  const { walk, pedestrianClear, dontWalk } = EVENT;
  return {
    delay: wholeSeconds(mode(services.map(({ call, start }) => start - call.start))?.value ?? 0),
    minimumGreen: cutTo(
      (it) => history.greens(it),
      ({ minimum }) => minimum,
    ),
    minimumWalk: cutTo(
      (it) => history.intervals(walk, [pedestrianClear, dontWalk], it),
      (phase) => phase.walk,
    ),
    pedestrianClear: cutTo(
      (it) => history.intervals(pedestrianClear, [dontWalk], it),
      (it) => it.pedestrianClear,
    ),
    trackGreen: wholeSeconds(mode(trackGreens)?.value ?? 0),
    dwellGreen: wholeSeconds(mode(outlasting)?.value ?? Math.min(shortestDwell, 5 * SECOND)),
    track,
    dwell,
    cycling: cycling.some((phase) => !dwell.includes(phase)) ? [...new Set([...dwell, ...cycling])] : [],
    exit: exits.length > 0.7 * services.length ? exits[0] : [],
  };
}
