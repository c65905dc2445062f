import { expect, it } from 'vitest';
import { RateLimiter } from '../../host/rate-limit.ts';

const rate = { perSecond: 1, burst: 2 };

it('makes a source wait until it has paid off a dear request and a penalty', () => {
  const limiter = new RateLimiter(rate);
  expect(limiter.admits('a', 0, 5)).toBe(true);
  limiter.penalize('a', 0, 2);
  expect([limiter.admits('a', 5999), limiter.admits('b', 5999), limiter.admits('a', 6001)]).toEqual([
    false,
    true,
    true,
  ]);
});

it('forgets an idle source in a crowd, but never one that keeps sending', () => {
  const limiter = new RateLimiter(rate, 10);
  for (const source of ['busy', 'idle']) limiter.penalize(source, 0, 100);
  for (let source = 0; source < 20; source++) {
    limiter.admits(`${source}`, 0);
    expect(limiter.admits('busy', 0)).toBe(false);
  }
  expect(limiter.admits('idle', 0)).toBe(true);
});
