import { readFile } from 'node:fs/promises';
import { afterEach, expect, it, vi } from 'vitest';
import { SystemClock } from '../../../host/time/clock.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';

afterEach(() => vi.useRealTimers());

it('fires timers in order of time, then of creation, and not those cancelled', () => {
  const clock = new VirtualClock();
  const fired = [];
  const at = (ms, name) => clock.after(ms, () => fired.push(`${name}@${clock.now()}`));
  at(20, 'late');
  at(10, 'first');
  const cancel = at(10, 'cancelled');
  at(10, 'second');
  at(31, 'beyond');
  cancel();
  clock.advance(30);
  expect(fired).toEqual(['first@10', 'second@10', 'late@20']);
});

it('ticks until cancelled, even from inside a tick, and can start again', () => {
  const clock = new VirtualClock();
  const times = [];
  const cancel = clock.every(100, () => {
    if (times.push(clock.now()) === 2) cancel();
  });
  clock.advance(1050);
  clock.every(100, () => times.push(clock.now()));
  clock.advance(200);
  expect(times).toEqual([100, 200, 1150, 1250]);
});

it('spreads a crowd of callers over the period, each with all of its ticks', () => {
  const clock = new VirtualClock();
  const atOnce = new Map<number, number>();
  const ticks = Array(2000).fill(0);
  const cancels = ticks.map((_, i) =>
    clock.every(100, () => {
      ticks[i]++;
      atOnce.set(clock.now(), (atOnce.get(clock.now()) ?? 0) + 1);
    }),
  );
  clock.advance(1000);
  for (const cancel of cancels) cancel();
  clock.advance(1000);
  expect(new Set(ticks)).toEqual(new Set([10]));
  expect(Math.max(...atOnce.values())).toBe(250);
});

it('goes on ticking for everyone after one tick has thrown, and lets the error out', () => {
  const clock = new VirtualClock();
  const times = { faulty: [], sound: [] };
  clock.every(100, () => {
    if (times.faulty.push(clock.now()) === 1) throw new Error('hiccup');
  });
  clock.every(100, () => times.sound.push(clock.now()));
  expect(() => clock.advance(100)).toThrow('hiccup');
  clock.advance(200);
  expect(times).toEqual({ faulty: [100, 200, 300], sound: [100, 200, 300] });
});

it('wakes a sleeper with the reason when it is aborted', async () => {
  const abort = new AbortController();
  const sleep = new VirtualClock().sleep(1000, abort.signal);
  abort.abort(new Error('enough'));
  await expect(sleep).rejects.toThrow('enough');
});

it('says so when awaited work can never finish', async () => {
  await expect(new VirtualClock().until(new Promise(() => undefined))).rejects.toThrow(/still waiting/);
});

it('runs faster by its speed factor without losing a tick', () => {
  vi.useFakeTimers();
  const clock = new SystemClock(1000);
  let ticks = 0;
  clock.every(100, () => ticks++);
  vi.advanceTimersByTime(60);
  expect([clock.now(), ticks]).toEqual([60_000, 600]);
});

it('waits longer than setTimeout can', () => {
  vi.useFakeTimers();
  const action = vi.fn();
  new SystemClock().after(30 * 864e5, action);
  vi.advanceTimersByTime(30 * 864e5 - 1);
  expect(action).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect(action).toHaveBeenCalledOnce();
});

it('stands still for work that no timer drives', async () => {
  const clock = new VirtualClock();
  clock.every(100, () => undefined);
  await clock.until(clock.untimed(readFile('package.json')).then(() => clock.sleep(50)));
  expect(clock.now()).toBe(50);
});
