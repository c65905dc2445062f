import { monotonicMs } from '../../host/time/clock.ts';
import { nextTurn } from '../../host/time/turn.ts';

/** Returns true while it has more to do. */
type Step = () => boolean;

/** How long requests may keep the process from its timers. Signal timing runs on those. */
const SLICE_MS = 5;

// There is one event loop, so there is one budget for all links.
let spentMs = 0;
let waiting: Step[] = [];
let yielding = false;

/** Runs `step` until it is done, pausing whenever the budget is spent. Those that wait take turns. */
export function pace(step: Step): void {
  while (!yielding) {
    const startedAt = monotonicMs();
    const more = step();
    charge(monotonicMs() - startedAt);
    if (!more) return;
  }
  waiting.push(step);
}

function charge(ms: number): void {
  spentMs += ms;
  if (spentMs < SLICE_MS || yielding) return;
  yielding = true;
  nextTurn(resume);
}

function resume(): void {
  const turns = waiting;
  waiting = [];
  spentMs = 0;
  yielding = false;
  let started = 0;
  while (started < turns.length && !yielding) pace(turns[started++]);
  waiting = turns.slice(started).concat(waiting);
}
