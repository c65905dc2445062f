import { describe, expect, it } from 'vitest';
import { Random } from '../../../../../agent/emulator/random.ts';
import { EIGHT, mask, rig } from '../rig.ts';

describe('seeded traffic', () => {
  const history = (seed: number) => {
    const signal = rig({}, { traffic: 'random', seed });
    signal.run(600);
    return signal;
  };

  it('repeats for a seed and differs between seeds', () => {
    const [first, again, other] = [7, 7, 8].map((seed) => JSON.stringify(history(seed).events));
    expect(again).toBe(first);
    expect(other).not.toBe(first);
  });

  it.each([1, 2, 3])('with seed %i ends the first green at its minimum and serves every phase', (seed) => {
    const signal = history(seed);
    expect(signal.times(7, 2)[0]).toBe(8);
    expect(new Set(signal.order(...EIGHT)).size).toBe(8);
  });

  it('queues on red and leaves at a vehicle every two seconds', () => {
    const signal = rig();
    signal.set({ 'phaseControlGroupPhaseOmit.1': mask(4) });
    signal.emulator.setVolume(4, 600);
    signal.run(120);
    signal.emulator.setVolume(4, 0);
    const waiting = signal.emulator.queue(4);
    expect(waiting).toBeGreaterThan(10);
    signal.set({ 'phaseControlGroupPhaseOmit.1': 0 });
    signal.run(5.6 + 20);
    expect(signal.emulator.queue(4)).toBe(waiting - 10);
  });
});

describe('scripted inputs', () => {
  it('stop when cancelled', () => {
    const signal = rig();
    const cancel = signal.emulator.script([
      { at: 5000, detector: 3, for: 500 },
      { at: 1000, detector: 4, for: 500 },
    ]);
    signal.run(2);
    cancel();
    signal.run(5);
    expect(signal.phases('VehCalls')).toEqual([4]);
  });

  it('name an input that does not exist', () => {
    const { emulator } = rig();
    expect(() => emulator.script([{ at: 9000, detector: 65 }])).toThrow(
      'there is no vehicle detector 65: they run from 1 to 64',
    );
    expect(() => emulator.setPreempt(0, true)).toThrow('there is no preempt 0');
  });
});

it('draws evenly, with the mean asked for', () => {
  const random = new Random(1);
  const draws = Array.from({ length: 6000 }, () => random.integer(1, 6));
  for (let face = 1; face <= 6; face++)
    expect(Math.abs(draws.filter((draw) => draw === face).length - 1000)).toBeLessThan(100);
  expect(draws.reduce((sum) => sum + random.exponential(10), 0) / 6000).toBeCloseTo(10, 0);
});
