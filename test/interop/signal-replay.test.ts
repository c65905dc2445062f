import { expect, it } from 'vitest';
import { describeNeeding, shared } from '../support/needs.ts';
import { readLog, reasonsApart, replay } from './signal-replay.ts';
import { SITES } from './signal-sites.ts';

describeNeeding(['shared'], 'the replay of real intersections', () => {
  it.each(['a', 'b'])('comes within 15% of the real controller at site %s', (name) => {
    for (const { phase, real, ours } of replay(SITES[name], readLog(shared('devices', `signal-${name}-events.csv`)))) {
      expect(Math.abs(ours.perHour / real.perHour - 1), `greens of phase ${phase}`).toBeLessThanOrEqual(0.15);
      expect(Math.abs(ours.meanGreen / real.meanGreen - 1), `mean green of phase ${phase}`).toBeLessThanOrEqual(0.15);
      expect(reasonsApart(real.endings, ours.endings), `endings of phase ${phase}`).toBeLessThanOrEqual(0.15);
    }
  });
});
