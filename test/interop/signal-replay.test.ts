import { expect, it } from 'vitest';
import { compare, worstOf } from '../../agent/kinds/signal/replay/compare.ts';
import { fitTiming } from '../../agent/kinds/signal/replay/fit.ts';
import { History } from '../../agent/kinds/signal/replay/history.ts';
import { readLogFile } from '../../agent/kinds/signal/replay/log-file.ts';
import { play } from '../../agent/kinds/signal/replay/play.ts';
import { describeNeeding, shared } from '../support/needs.ts';

const ignore = () => undefined;

describeNeeding(['shared'], 'the replay of real intersections', () => {
  it.each([
    ['a', 750, 0.1],
    ['b', 1300, 0.1],
    ['c', 1300, 0.125],
  ])('finds the cycle at site %s, and comes near the real greens with no trials', (site, cycle, tolerance) => {
    const history = new History(readLogFile(shared('devices', `signal-${site}-events.csv`), undefined, ignore));
    const timing = fitTiming(history, ignore);
    expect(timing.patterns.map((pattern) => pattern.cycle)).toEqual([cycle]);
    const phases = compare(history, history.spans, play(timing, history, history.spans, ignore));
    expect(phases.filter((phase) => worstOf(phase) > tolerance)).toEqual([]);
  });
});
