import { MINUTE, SECOND } from '../capacity.ts';
import { PHASE_OPTION } from '../plan/phases.ts';
import { compare, type Comparison, errorsOf, worstOf } from './compare.ts';
import type { History } from './history.ts';
import { play } from './play.ts';
import { ringOf } from './rings.ts';
import { best, clamp, lengthOf, type Span, sum } from './series.ts';
import { LONGEST, type PatternTiming, type PhaseTiming, type Timing } from './timing.ts';

// Some settings leave no clear trace in a log. For a phase that the estimate misses, these are tried one at a time.

/** A change of one setting for the whole log. It returns false if it does not apply. */
interface Trial {
  readonly name: string;
  apply(timing: Timing): boolean;
}

/** A phase this close is left alone. */
const CLOSE = 0.06;

/** A change must take this part off the misfit, so that luck is not taken for a finding. */
const GAIN = 0.12;

const TRIALS = 64;

/** A long log is tried on so many samples of this length. */
const [SAMPLES, SAMPLE] = [3, 40 * MINUTE];

/** Returns the best timing that it finds, and the names of the changes that it kept. */
export function refine(estimate: Timing, history: History): { timing: Timing; changes: string[] } {
  const spans = samplesOf(history.spans);
  const judge = (timing: Timing): Comparison[] =>
    compare(
      history,
      spans,
      play(timing, history, spans, () => undefined),
    );
  let [timing, result] = [estimate, judge(estimate)];
  const changes: string[] = [];
  // Each round keeps only its best change, since the first that helps may be making up for another.
  for (let left = TRIALS; left > 0;) {
    const missed = result
      .filter((it) => it.real.greens >= 5 && worstOf(it) > CLOSE)
      .sort((a, b) => worstOf(b) - worstOf(a));
    const outcomes = [...(missed.length > 0 ? UNIT_TRIALS : []), ...missed.flatMap((it) => trialsFor(it, timing))]
      .map((trial) => ({ trial, changed: structuredClone(timing) }))
      .filter(({ trial, changed }) => trial.apply(changed))
      .slice(0, Math.min(left, TRIALS / 2))
      .map((it) => ({ ...it, outcome: judge(it.changed) }));
    left -= outcomes.length;
    const found = best(outcomes, ({ outcome }) => -misfitOf(outcome));
    if (!found || misfitOf(found.outcome) > (1 - GAIN) * misfitOf(result)) break;
    [timing, result] = [found.changed, found.outcome];
    changes.push(found.trial.name);
  }
  return { timing, changes };
}

/** Greens must also come at the right times, or two wrong settings could pass by cancelling out. */
function misfitOf(result: readonly Comparison[]): number {
  return sum(
    result.map(
      (it) =>
        Math.min(1, it.real.greens / 10) *
        (sum(errorsOf(it).map((error) => Math.max(0, Math.abs(error) - CLOSE / 2) ** 2)) + 0.01 * (1 - it.agreement)),
    ),
  );
}

function samplesOf(spans: readonly Span[]): readonly Span[] {
  if (sum(spans.map(lengthOf)) <= SAMPLES * SAMPLE) return spans;
  const pieces = spans.flatMap(({ start, end }) =>
    Array.from({ length: Math.ceil((end - start) / SAMPLE) }, (_, i) => ({
      start: start + i * SAMPLE,
      end: Math.min(end, start + (i + 1) * SAMPLE),
    })),
  );
  return Array.from({ length: SAMPLES }, (_, i) => pieces[Math.floor(((i + 0.5) * pieces.length) / SAMPLES)]);
}

const isCoordinated = ({ patterns }: Timing): boolean => patterns.some(({ cycle }) => cycle > 0);

const UNIT_TRIALS: readonly Trial[] = [
  {
    name: 'the other force mode',
    apply(timing) {
      timing.floating = !timing.floating;
      return isCoordinated(timing);
    },
  },
  ...(['shortway', 'addOnly', 'dwell'] as const).map((mode) => ({
    name: `correction by ${mode}`,
    apply(timing: Timing): boolean {
      const before = timing.correction.mode;
      timing.correction.mode = mode;
      return before !== mode && isCoordinated(timing);
    },
  })),
];

/** What could bring a phase nearer, the likeliest first. */
function trialsFor(comparison: Comparison, current: Timing): Trial[] {
  const { phase: number, real, emulated } = comparison;
  const [inGreens, inMean] = errorsOf(comparison);
  const trial = (name: string, change: (phase: PhaseTiming, timing: Timing) => unknown): Trial => ({
    name: `${name} on phase ${number}`,
    apply(timing) {
      const before = JSON.stringify(timing, withMaps);
      for (const phase of timing.phases) if (phase.number === number) change(phase, timing);
      return JSON.stringify(timing, withMaps) !== before;
    },
  });
  const option = (name: string, bit: number, on: boolean): Trial =>
    trial(`${on ? '' : 'no '}${name}`, (phase) => (phase.options = on ? phase.options | bit : phase.options & ~bit));
  const recall = (name: string, from: string, to: 'none' | 'minimum' | 'maximum'): Trial =>
    trial(name, (_, { patterns }) => {
      for (const split of patterns.map(({ splits }) => splits.get(number))) {
        if (split?.recall === from && !split.coordinated) split.recall = to;
      }
    });
  const more = inGreens < 0;
  const forGreens = [
    option('non-locking memory', PHASE_OPTION.nonLocking, !more),
    option('dual entry', PHASE_OPTION.dualEntry, more),
    more ? recall('minimum recall', 'none', 'minimum') : recall('no recall', 'minimum', 'none'),
    option('soft recall', PHASE_OPTION.softRecall, more),
    option('conditional service', PHASE_OPTION.conditionalService, more),
  ];

  const sign = inMean < 0 ? 1 : -1;
  const way = sign > 0 ? 'more' : 'less';
  const miss = Math.max(1, Math.round(Math.abs(real.meanGreen - emulated.meanGreen)));
  const passage = (steps: number): Trial =>
    trial(`${steps / SECOND} s ${way} passage`, (phase, { detectors }) => {
      if (detectors.some((it) => it.phase === number)) phase.passage = clamp(phase.passage + sign * steps, 0, 255);
    });
  const forMean = [
    passage(5),
    passage(10),
    trial(`${way} minimum green`, (phase) => {
      const extended = current.detectors.some((it) => it.phase === number && !it.standIn);
      if (sign > 0 || !extended) phase.minimum = clamp(phase.minimum + sign * miss * SECOND, SECOND, phase.maximum);
    }),
    trial(`${way} split`, (_, timing) => moveSplit(timing, number, sign * Math.min(miss + 1, 5) * SECOND)),
    trial(`${way} maximum`, (phase, { patterns }) => {
      const moved = (steps: number): number => clamp(steps + sign * (miss + 1) * SECOND, phase.minimum, LONGEST);
      if (patterns.some(({ cycle }) => cycle === 0)) phase.maximum = moved(phase.maximum);
      if (phase.maximum2 < LONGEST) phase.maximum2 = moved(phase.maximum2);
    }),
    option('latched gap-out', PHASE_OPTION.noSimultaneousGap, sign < 0),
    sign > 0
      ? trial('no early gap-out of the coordinated phases', (_, { phases }) =>
          phases.forEach((it) => (it.gapOutTime = 0)),
        )
      : recall('no maximum recall', 'maximum', 'minimum'),
  ];
  return [...(Math.abs(inGreens) > CLOSE ? forGreens : []), ...(Math.abs(inMean) > CLOSE ? forMean : [])];
}

function withMaps(_: string, value: unknown): unknown {
  return value instanceof Map ? [...value] : value;
}

/** Moves the force-off between a phase and its neighbour in the ring, and leaves the barriers where they are. */
function moveSplit({ patterns }: Timing, number: number, steps: number): void {
  for (const pattern of patterns.filter(({ cycle }) => cycle > 0)) {
    const ring = ringOf(pattern.diagram, number);
    const [own, other] = [number, ring[ring.indexOf(number) + 1] ?? ring.at(-2)].map((it) => pattern.splits.get(it));
    if (!own || !other || Math.min(own.time + steps, other.time - steps) <= 0) continue;
    const firstGreen = (): number => firstCoordinatedGreen(pattern, number);
    const before = firstGreen();
    own.time += steps;
    other.time -= steps;
    pattern.offset = (pattern.offset + firstGreen() - before + pattern.cycle) % pattern.cycle;
  }
}

/** From the barrier before a phase to the first coordinated green, or 0 if that is beyond other barriers. */
function firstCoordinatedGreen({ diagram, splits }: PatternTiming, number: number): number {
  const begins = (diagram.find((group) => group.flat().includes(number)) ?? []).flatMap((ring) => {
    const at = ring.findIndex((phase) => splits.get(phase)?.coordinated);
    return at < 0 ? [] : sum(ring.slice(0, at).map((phase) => splits.get(phase)?.time ?? 0));
  });
  return begins.length > 0 ? Math.min(...begins) : 0;
}
