import { SECOND } from '../capacity.ts';
import { PHASE_OPTION } from '../plan/phases.ts';
import { inputOf } from './detectors.ts';
import { EVENT, type Green, type History } from './history.ts';
import { hadWalk } from './intervals.ts';
import { type Diagram, groupOf, ringOf, type Visit } from './rings.ts';
import { best, count, covers, groupBy, latest, lengthOf, share, sum, touching } from './series.ts';
import type { DetectorTiming, PhaseTiming, Split } from './timing.ts';

/** A phase is chosen as the last one ends, up to this long before its green. */
const CHOOSING = 9 * SECOND;

/** Tells recalls and dual entry from the greens that came with no call. */
export class Recalls {
  readonly #history: History;
  readonly #diagram: Diagram;
  readonly #phases: readonly PhaseTiming[];
  readonly #detectors: readonly DetectorTiming[];

  constructor(
    history: History,
    diagram: Diagram,
    phases: readonly PhaseTiming[],
    detectors: readonly DetectorTiming[],
  ) {
    this.#history = history;
    this.#diagram = diagram;
    this.#phases = phases;
    this.#detectors = detectors;
  }

  /** A phase's recalls during the visits of one pattern. It gives the phase dual entry if they show that. */
  fit(phase: PhaseTiming, visits: readonly Visit[]): Pick<Split, 'recall' | 'pedestrianRecall'> {
    const served = visits.filter((visit) => visit.some((green) => green.phase === phase.number));
    const greens = served.flat().filter((green) => green.phase === phase.number);
    const byGroup = groupBy(visits, ([first]) => groupOf(this.#diagram, first.phase));
    const cycles = Math.max(0, ...[...byGroup.values()].map(({ length }) => length));
    const always = served.length > 0 && served.length >= 0.93 * cycles - 1;
    const walks = greens.filter((green) => hadWalk(this.#history, green));
    const pedestrianRecall =
      walks.length >= Math.max(3, 0.9 * greens.length) && always && share(walks, (it) => this.#wasPressed(it)) < 0.7;

    let [unasked, accompanying] = [0, 0];
    for (const visit of served) {
      for (const green of visit.filter((it) => it.phase === phase.number && !this.#wasCalled(it))) {
        const entered = green.start - visit[0].start <= CHOOSING;
        const partners = visit.filter((it) => it !== green && Math.abs(it.start - green.start) <= CHOOSING);
        if (entered && partners.some((partner) => this.#wasCalled(partner))) accompanying++;
        else unasked++;
      }
    }
    const blind = !this.#detectors.some((each) => each.phase === phase.number && each.calls);
    if (always && this.#runsToItsLimit(phase, greens)) return { recall: 'maximum', pedestrianRecall };
    // Either explains a main street that always comes with its partner, and a recall is by far the commoner.
    const main = best(byGroup, ([, same]) => sum(same.flat().map(lengthOf)))?.[0];
    if (always && main === groupOf(this.#diagram, phase.number)) unasked += accompanying;
    if (always && unasked > 0.02 * greens.length) return { recall: 'minimum', pedestrianRecall };
    const ring = ringOf(this.#diagram, phase.number);
    const ringIdle = share(
      byGroup.get(groupOf(this.#diagram, phase.number)) ?? [],
      (visit) => !visit.some((it) => ring.includes(it.phase)),
    );
    if (accompanying > 0.02 * greens.length && ringIdle < 0.05) phase.options |= PHASE_OPTION.dualEntry;
    if (unasked <= Math.max(2, 0.2 * greens.length)) return { recall: 'none', pedestrianRecall };
    return { recall: blind && served.length > 0.5 * cycles ? 'minimum' : 'none', pedestrianRecall };
  }

  /** It never gaps out, even with nothing on its detectors. */
  #runsToItsLimit({ number, passage }: PhaseTiming, greens: readonly Green[]): boolean {
    const limited = greens.filter(({ reason }) => reason === EVENT.maxOut || reason === EVENT.forceOff);
    const extenders = this.#detectors.filter((each) => each.phase === number && each.extends);
    const isIdle = ({ end }: Green): boolean =>
      extenders.every((it) => !touching(inputOf(this.#history, it), { start: end - passage - it.extend, end }).length);
    const unproven = this.#history.calls(number).length === 0 && limited.length === greens.length;
    return limited.length >= 0.95 * greens.length && (unproven || count(limited, isIdle) > 0.15 * limited.length);
  }

  #redBefore({ phase, start }: Green): number {
    return latest(this.#history.greens(phase), start - 1)?.end ?? -Infinity;
  }

  #wasPressed(green: Green): boolean {
    const events = this.#history.parameters(EVENT.buttonOn).length > 0 ? EVENT.buttonOn : EVENT.pedestrianCall;
    const since = latest(this.#history.greens(green.phase), green.start - 1)?.start ?? -Infinity;
    return this.#history.first(events, green.phase, since, green.start) !== undefined;
  }

  #wasCalled(green: Green): boolean {
    const since = this.#redBefore(green);
    // What called the first green is not in the log.
    if (since < (latest(this.#history.spans, green.start)?.start ?? 0)) return true;
    const options = this.#phases.find(({ number }) => number === green.phase)?.options ?? 0;
    const start = options & PHASE_OPTION.nonLocking ? green.start - CHOOSING : since - 3 * SECOND;
    const callers = this.#detectors.filter((each) => each.phase === green.phase && each.calls);
    return (
      covers(this.#history.calls(green.phase), green.start - 1) ||
      callers.some((it) => touching(inputOf(this.#history, it), { start, end: green.start }).length > 0) ||
      (hadWalk(this.#history, green) && this.#wasPressed(green))
    );
  }
}
