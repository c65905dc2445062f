import { SECOND } from '../capacity.ts';
import { modulo } from '../plan/cycle.ts';
import { type Beat, isInStep, placeIn } from './cycles.ts';
import { EVENT, type Green, type History } from './history.ts';
import { hadWalk } from './intervals.ts';
import { ringOf, type Visit } from './rings.ts';
import { best, count, groupBy, lengthOf, mode, quantile, sum } from './series.ts';
import { type PatternTiming, type PhaseTiming, wholeSeconds } from './timing.ts';

/** Given to a phase that never reached its force-off, beyond the most that it was seen to take. */
const SLACK = 4 * SECOND;

const isForced = ({ reason }: Green): boolean => reason === EVENT.forceOff;

/** Works out a coordinated pattern from where in the cycle its greens ended. */
export class SplitFit {
  readonly #pattern: PatternTiming;
  readonly #phases: ReadonlyMap<number, PhaseTiming>;
  readonly #greens: Map<number, Green[]>;
  /** The greens that gave way to a later phase of their own ring, and not to the barrier. */
  readonly #handedOn = new Set<Green>();
  /** The greens of visits in which a crossing may have run past its split. */
  readonly #withWalks: Set<Green>;
  /** The groups without their omitted phases, the coordinated one first. */
  readonly #groups: number[][][];
  readonly #coordinated: number[];
  readonly #logged: ReadonlyMap<number, number>;
  /** A place in the cycle at which the coordinated phases are green. Other places count on from it. */
  readonly #origin: number;

  constructor(history: History, pattern: PatternTiming, beat: Beat, visits: readonly Visit[], phases: PhaseTiming[]) {
    this.#pattern = pattern;
    this.#phases = new Map(phases.map((phase) => [phase.number, phase]));
    this.#greens = groupBy(visits.flat(), ({ phase }) => phase);
    for (const [phase, greens] of this.#greens) {
      const steady = greens.filter(({ end }) => isInStep(beat, end - 1));
      if (steady.length >= Math.min(3, greens.length / 2)) this.#greens.set(phase, steady);
    }
    this.#withWalks = new Set(visits.filter((visit) => visit.some((green) => hadWalk(history, green))).flat());
    for (const visit of visits) {
      visit.forEach((green, i) => {
        const ring = ringOf(pattern.diagram, green.phase);
        const next = visit.slice(i + 1, i + 17).find(({ phase }) => ring.includes(phase));
        if (next && ring.indexOf(next.phase) > ring.indexOf(green.phase)) this.#handedOn.add(green);
      });
    }
    const groups = pattern.diagram
      .map((group) => group.map((ring) => ring.filter((it) => this.#greens.has(it))).filter(({ length }) => length))
      .filter(({ length }) => length);
    const yielding = history.parameters(EVENT.yieldPoint);
    // Coordinated phases have the most green, and seldom gap out.
    const weight = (phase: number): number =>
      sum(this.#of(phase).map((it) => Math.min(lengthOf(it), beat.cycle) * (it.reason === EVENT.gapOut ? 0.5 : 1))) *
      (yielding.includes(phase) ? 4 : 1);
    const main = groups.indexOf(best(groups, (group) => Math.max(...group.flat().map(weight))) ?? groups[0]);
    this.#groups = [...groups.slice(main), ...groups.slice(0, main)];
    this.#coordinated = this.#groups[0].map((ring) => best(ring, weight) ?? ring[0]);
    this.#origin = this.#findOrigin();
    const [{ start, end }] = pattern.spans;
    this.#logged = new Map(
      history.phases.map((it) => [it, SECOND * history.valueAt(EVENT.firstSplit + it - 1, (start + end) / 2)]),
    );
  }

  /** How many more force-offs came after a fixed length of green than at a fixed place in the cycle. */
  get floatingVotes(): number {
    const forced = [...this.#greens].flatMap(([phase, greens]) =>
      this.#coordinated.includes(phase) ? [] : [greens.filter(isForced)],
    );
    const votes = (values: number[]): number => mode(values)?.count ?? 0;
    return sum(forced.map((greens) => votes(greens.map(lengthOf)) - votes(greens.map((it) => this.#endOf(it)))));
  }

  /** Writes the splits and the offset into the pattern, and the time for gapping out into its coordinated phases. */
  apply(floating: boolean): void {
    const { cycle, splits } = this.#pattern;
    const [main] = this.#groups;
    const leading = main.map((ring, i) => ring.slice(0, ring.indexOf(this.#coordinated[i])));
    const barrier = this.#mainBarrier(main);
    const opens = this.#takeLoggedSplits(barrier) ?? this.#layOut(barrier, leading, floating);
    const begins = leading.map((ring) => opens + sum(ring.map((phase) => splits.get(phase)?.time ?? 0)));
    this.#pattern.offset = modulo(this.#origin + Math.min(...begins), cycle);
    for (const [phase, split] of splits) {
      split.coordinated = this.#coordinated.includes(phase);
      if (split.coordinated) split.recall = 'none';
      if (!this.#greens.has(phase)) split.recall = 'omitted';
    }
    this.#coordinated.forEach((phase, i) => this.#fitGapOut(phase, begins[i] + (splits.get(phase)?.time ?? 0)));
  }

  /** Uses the splits that the log announced, if each ring's fill the cycle. Returns where the main group begins. */
  #takeLoggedSplits(barrier: number): number | undefined {
    const logged = (phase: number): number => this.#logged.get(phase) ?? 0;
    const totals = this.#groups.map((rings) => rings.map((ring) => sum(ring.map(logged))));
    const phases = this.#groups.flat(2);
    if (phases.some((phase) => logged(phase) < this.#least(phase))) return undefined;
    if (totals.some((rings) => rings.some((total) => total !== rings[0]))) return undefined;
    if (sum(totals.map(([total]) => total)) !== this.#pattern.cycle) return undefined;
    for (const [phase, split] of this.#pattern.splits) split.time = phases.includes(phase) ? logged(phase) : 0;
    return barrier - totals[0][0];
  }

  /** Sets the splits from the greens. Returns where the main group begins. */
  #layOut(barrier: number, leading: number[][], floating: boolean): number {
    const { cycle } = this.#pattern;
    const [main, ...others] = this.#groups;
    const least = (rings: number[][]): number => Math.max(...rings.map((ring) => sum(ring.map(this.#least))));
    const barriers = [barrier];
    for (const group of others) barriers.push(this.#barrier(group, barriers[barriers.length - 1], floating));
    // Each group keeps room for its minimums, even where that moves a barrier from where it was seen.
    let limit = barrier + cycle - least(main);
    for (const [first] of floating ? [] : leading.filter(({ length }) => length)) {
      const forced = mode(
        this.#of(first)
          .filter(isForced)
          .map((green) => this.#endOf(green)),
      );
      if (forced && forced.count > 1) limit = Math.min(limit, wholeSeconds(forced.value) - this.#least(first));
    }
    for (let i = others.length; i > 0; i--) limit = (barriers[i] = Math.min(barriers[i], limit)) - least(others[i - 1]);
    others.forEach((group, i) => group.forEach((ring) => this.#share(ring, barriers[i], barriers[i + 1], floating)));

    const opens = barriers[others.length] - cycle;
    main.forEach((ring, i) => this.#share(ring, opens, barrier, floating, leading[i]));
    return opens;
  }

  #of(phase: number): readonly Green[] {
    return this.#greens.get(phase) ?? [];
  }

  #clearance(phase: number): number {
    const timing = this.#phases.get(phase);
    return timing ? timing.yellow + timing.redClear : 0;
  }

  readonly #least = (phase: number): number => {
    const { minimum = 0, walk = 0, leadingWalk = 0, pedestrianClear = 0 } = this.#phases.get(phase) ?? {};
    const walks = this.#pattern.splits.get(phase)?.pedestrianRecall;
    const green = walks ? Math.max(walk + pedestrianClear, leadingWalk + minimum) : minimum;
    return wholeSeconds(green + this.#clearance(phase), Math.ceil);
  };

  #findOrigin(): number {
    const { cycle } = this.#pattern;
    const cover = new Array<number>(cycle / SECOND).fill(0);
    for (const { start, end } of this.#coordinated.flatMap((phase) => this.#of(phase))) {
      for (let time = start + SECOND; time < Math.min(end - SECOND, start + cycle); time += SECOND) {
        cover[Math.floor(placeIn(cycle, time) / SECOND)]++;
      }
    }
    const around = (at: number): number => sum([-4, -2, 0, 2, 4].map((by) => cover[modulo(at + by, cover.length)]));
    return (best(cover.keys(), around) ?? 0) * SECOND;
  }

  /** Where a green's clearance ended. */
  #endOf({ phase, end }: Green): number {
    const { cycle } = this.#pattern;
    // Rings leave a barrier together, after the longest clearance.
    const lasts = this.#groups.map((rings) => rings.map((ring) => ring[ring.length - 1]));
    const clearing = lasts.find((phases) => phases.includes(phase)) ?? [phase];
    return modulo(placeIn(cycle, end) - this.#origin, cycle) + Math.max(...clearing.map((it) => this.#clearance(it)));
  }

  /** The usual force-off of some greens, or else a little past the latest of them. */
  #limitOf(greens: readonly Green[], measure: (green: Green) => number): number {
    const forced = mode(greens.filter(isForced).map(measure));
    const unhurried = greens.filter((green) => !this.#withWalks.has(green));
    const all = (unhurried.length >= greens.length / 2 ? unhurried : greens).map(measure);
    const there = count(all, (value) => Math.abs(value - (forced?.value ?? 0)) <= 2);
    const later = count(all, (value) => value > (forced?.value ?? 0) + SECOND);
    if (forced && (forced.count > 1 || there > 2 || later <= 1)) return wholeSeconds(forced.value);
    const longest = quantile(all, 0.97) ?? 0;
    const common = count(all, (value) => Math.abs(value - longest) <= 1) > 2;
    return wholeSeconds(longest + (common ? 0 : SLACK));
  }

  #mainBarrier(rings: number[][]): number {
    const lasts = rings.flatMap((ring) => this.#of(ring[ring.length - 1]));
    const held = lasts.filter((green) => isForced(green) && this.#coordinated.includes(green.phase));
    const usual = mode(held.map((green) => this.#endOf(green)));
    return usual && usual.count > 1 ? wholeSeconds(usual.value) : this.#limitOf(lasts, (green) => this.#endOf(green));
  }

  #barrier(rings: number[][], from: number, floating: boolean): number {
    const lasts = rings.flatMap((ring) => this.#of(ring[ring.length - 1]));
    const seen = floating
      ? from + Math.max(...rings.map((ring) => sum(ring.map((phase) => this.#floatingSplit(phase)))))
      : this.#limitOf(lasts, (green) => this.#endOf(green));
    return Math.max(seen, ...rings.map((ring) => from + sum(ring.map(this.#least))));
  }

  #floatingSplit(phase: number): number {
    return Math.max(
      this.#least(phase),
      this.#limitOf(this.#of(phase), (it) => lengthOf(it) + this.#clearance(phase)),
    );
  }

  /** Shares the time between two barriers among a ring's phases. `early` ones end before the origin. */
  #share(ring: number[], from: number, to: number, floating: boolean, early: number[] = []): void {
    let begins = from;
    ring.forEach((phase, i) => {
      const handedOn = this.#of(phase).filter((green) => this.#handedOn.has(green));
      const greens = handedOn.length > 0 ? handedOn : this.#of(phase);
      const seen =
        floating && !this.#coordinated.includes(phase)
          ? begins + this.#floatingSplit(phase)
          : this.#limitOf(greens, (green) => this.#endOf(green)) - (early.includes(phase) ? this.#pattern.cycle : 0);
      const latest = to - sum(ring.slice(i + 1).map(this.#least));
      const ends = i === ring.length - 1 ? to : Math.min(latest, Math.max(seen, begins + this.#least(phase)));
      const split = this.#pattern.splits.get(phase);
      if (split) split.time = Math.max(0, ends - begins);
      begins = ends;
    });
  }

  /** A coordinated phase that often ends before its force-off is actuated for that last part of its split. */
  #fitGapOut(phase: number, ends: number): void {
    const timing = this.#phases.get(phase);
    const early = this.#of(phase)
      .filter((green) => !isForced(green))
      .map((green) => ends - this.#endOf(green))
      .filter((by) => by > SECOND);
    if (!timing || early.length < Math.max(2, 0.05 * this.#of(phase).length)) return;
    timing.gapOutTime = Math.max(timing.gapOutTime, wholeSeconds(quantile(early, 0.99) ?? 0, Math.ceil));
  }
}
