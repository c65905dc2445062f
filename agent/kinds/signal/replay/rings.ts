import { InputError } from '../../../../codec/errors.ts';
import { RINGS } from '../capacity.ts';
import { upTo } from '../masks.ts';
import type { Green, History } from './history.ts';
import { best, count, groupBy, latest, sum, touching } from './series.ts';

/** For each concurrency group in order of service, each ring's phases in order. */
export type Diagram = readonly (readonly (readonly number[])[])[];

/** The greens between one barrier and the next, in the order in which they began. */
export type Visit = readonly Green[];

/** Phases that are green together less often than this owe it to events that the log lost. */
const STRAY = 0.02;

export function fitRings(history: History): Diagram {
  const { phases } = history;
  const partners = new Map(phases.map((a) => [a, phases.filter((b) => a !== b && runTogether(history, a, b))]));
  const groups: number[][] = [];
  for (const phase of phases) {
    if (groups.some((group) => group.includes(phase))) continue;
    const group = new Set([phase]);
    for (const member of group) for (const partner of partners.get(member) ?? []) group.add(partner);
    groups.push(phases.filter((each) => group.has(each)));
  }
  const unordered = groups.map((group) => intoRings(group, partners));
  return inOrder(unordered, visitsOf(history, unordered));
}

function runTogether(history: History, a: number, b: number): boolean {
  const [ours, theirs] = [history.greens(a), history.greens(b)];
  const times = Math.min(
    count(ours, (green) => touching(theirs, green).length),
    count(theirs, (green) => touching(ours, green).length),
  );
  return times > STRAY * Math.min(ours.length, theirs.length);
}

/** The fewest rings in which no partners share one, and of those the nearest to 1-4 over 5-8. */
function intoRings(group: readonly number[], partners: ReadonlyMap<number, readonly number[]>): number[][] {
  const usual = (phase: number): number => (Math.floor((phase - 1) / 4) % 2) + 1;
  for (let rings = 2; rings <= RINGS; rings++) {
    let found: number[] | undefined;
    let fewest = Infinity;
    const place = (placed: number[], unusual: number): void => {
      const phase = group.at(placed.length);
      if (unusual >= fewest) return;
      if (phase === undefined) return void ([found, fewest] = [placed, unusual]);
      for (const ring of new Set([usual(phase), ...upTo(rings)])) {
        if (placed.some((other, i) => other === ring && partners.get(phase)?.includes(group[i]))) continue;
        place([...placed, ring], unusual + (ring === usual(phase) ? 0 : phase <= 8 ? 3 : 1));
      }
    };
    place([], 0);
    if (found) return upTo(RINGS).map((ring) => group.filter((_, i) => found?.[i] === ring));
  }
  throw new InputError('bad-log', `phases ${group.join(', ')} need more than ${RINGS} rings; are two signals mixed?`);
}

export function groupOf(diagram: Diagram, phase: number): number {
  return diagram.findIndex((group) => group.some((ring) => ring.includes(phase)));
}

/** The phases of a phase's ring between the same barriers, itself among them. */
export function ringOf(diagram: Diagram, phase: number): readonly number[] {
  return diagram.flat().find((ring) => ring.includes(phase)) ?? [];
}

export function visitsOf(history: History, diagram: Diagram): Visit[] {
  const greens = history.phases.flatMap((phase) => history.greens(phase)).sort((a, b) => a.start - b.start);
  const visits: Green[][] = [];
  greens.forEach((green, i) => {
    const last = greens[i - 1] as Green | undefined;
    const goesOn =
      last &&
      groupOf(diagram, last.phase) === groupOf(diagram, green.phase) &&
      latest(history.spans, last.start) === latest(history.spans, green.start);
    if (goesOn) visits[visits.length - 1].push(green);
    else visits.push([green]);
  });
  return visits.filter((visit) => visit.every(({ ordinary }) => ordinary));
}

/** Puts groups and phases in the order of these visits. What they do not settle stays as it is. */
export function inOrder(diagram: Diagram, visits: readonly Visit[]): Diagram {
  const served = visits.map((visit) => visit.map(({ phase }) => phase));
  // A ring may turn back while nothing waits beyond the barrier, so both the first and the last turns have a say.
  const precedence = (a: number, b: number): number =>
    sum(
      served
        .filter((order) => order.includes(a) && order.includes(b))
        .map((it) => Math.sign(it.indexOf(a) - it.indexOf(b)) + Math.sign(it.lastIndexOf(a) - it.lastIndexOf(b))),
    );
  const groups = served.map(([phase]) => groupOf(diagram, phase));
  return circularOrder(diagram.length, groups).map((at) => diagram[at].map((ring) => ring.toSorted(precedence)));
}

/** The circle in which the series skips the fewest places, beginning with 0. */
function circularOrder(size: number, series: readonly number[]): number[] {
  const moves = [...groupBy(series.slice(1).entries(), ([i, to]) => series[i] * size + to)];
  const cost = (order: number[]): number =>
    sum(
      moves.map(([move, { length }]) => {
        return length * ((order.indexOf(move % size) - order.indexOf(Math.floor(move / size)) + size) % size);
      }),
    );
  for (let order = upTo(size).map((number) => number - 1); ;) {
    const options = order.flatMap((item, from) =>
      order.map((_, to) => order.toSpliced(from, 1).toSpliced(to, 0, item)),
    );
    const better = best(options, (option) => -cost(option)) ?? order;
    if (cost(better) >= cost(order)) return [...order.slice(order.indexOf(0)), ...order.slice(0, order.indexOf(0))];
    order = better;
  }
}
