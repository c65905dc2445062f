import { describe, expect, it } from 'vitest';
import { each, EIGHT, mask, OPTION, rig, structure } from './rig.ts';

// Factory timing, as minimum, passage, maximum, yellow and red clearance:
// phases 2 and 6: 8, 3, 30, 4, 1.5; phases 4 and 8: 6, 2.5, 20, 3.5, 1.5; left turns: 4, 2, 12, 3, 1.

describe('the dual ring', () => {
  it('rests in 2 and 6 while nothing calls', () => {
    const signal = rig();
    signal.run(300);
    expect(signal.order(...EIGHT)).toEqual([2, 6]);
    expect(signal.phases('Reds')).toEqual([1, 3, 4, 5, 7, 8]);
    expect(signal.get('ringStatus.1')).toBe(3);
  });

  it('serves one call after minimum green, yellow and red clearance', () => {
    const signal = rig();
    signal.emulator.pulseDetector(4);
    signal.until(10);
    expect([signal.phases('Yellows'), signal.phases('PhaseNexts'), signal.phases('VehCalls')]).toEqual([
      [2, 6],
      [4],
      [4],
    ]);
    expect(signal.get('ringStatus.1')).toBe(4 | 8);
    signal.until(60);
    expect([8, 10, 12].map((event) => signal.times(event, 2))).toEqual([[8], [12], [13.5]]);
    expect(signal.times(1, 4)).toEqual([13.5]);
    expect(signal.greens()).toEqual([4]);
  });

  it('takes the phases in order and crosses barriers together', () => {
    const signal = rig(each('phaseOptions', EIGHT, OPTION.minimumRecall));
    signal.emulator.setDetector(1, true);
    signal.run(120);
    expect(signal.order(1, 2, 3, 4).slice(0, 6)).toEqual([2, 3, 4, 1, 2, 3]);
    expect(signal.order(5, 6, 7, 8).slice(0, 6)).toEqual([6, 7, 8, 5, 6, 7]);
    expect(signal.times(1, 2)[1] - signal.times(1, 6)[1]).toBeCloseTo(8);
    expect(signal.times(1, 3)).toEqual(signal.times(1, 7));
  });

  it('follows sequenceData, as for a lagging left turn', () => {
    const signal = rig({ ...each('phaseOptions', EIGHT, OPTION.minimumRecall), 'sequenceData.1.1': [2, 1, 4, 3] });
    signal.run(70);
    expect(signal.order(1, 2, 3, 4).slice(0, 5)).toEqual([2, 1, 4, 3, 2]);
  });

  it('turns back for a left turn while the other ring stays green', () => {
    const signal = rig();
    signal.emulator.pulseDetector(1);
    signal.run(30);
    expect(signal.greens()).toEqual([1, 6]);
    expect(signal.times(7, 6)).toEqual([]);
  });

  it('brings up a dual-entry phase only in a ring with no call', () => {
    const signal = rig(each('phaseOptions', [4, 8], OPTION.dualEntry));
    signal.emulator.pulseDetector(3);
    signal.run(20);
    expect(signal.greens()).toEqual([3, 8]);
  });

  it('runs sixteen phases in four rings', () => {
    const rings = [0, 4, 8, 12].map((base) => [
      [base + 1, base + 2],
      [base + 3, base + 4],
    ]);
    const signal = rig(structure(rings));
    signal.set({ 'phaseControlGroupVehCall.1': mask(4, 8), 'phaseControlGroupVehCall.2': mask(3, 8) });
    signal.run(1);
    expect(signal.greens()).toEqual([4, 8, 11, 16]);
  });

  it('keeps apart two phases of one group that are not concurrent, and serves both', () => {
    const signal = rig({
      'phaseConcurrency.1': [6],
      'phaseConcurrency.5': [2],
      ...each('phaseOptions', EIGHT, OPTION.minimumRecall),
    });
    let together = 0;
    signal.device.watch(
      () => (together += Number((signal.get('phaseStatusGroupPhaseOns.1') & mask(1, 5)) === mask(1, 5))),
    );
    signal.run(300);
    expect(together).toBe(0);
    expect(Math.min(signal.times(1, 1).length, signal.times(1, 5).length)).toBeGreaterThan(3);
  });
});

describe('the end of a green', () => {
  it('comes one passage time after the last vehicle', () => {
    const signal = rig();
    signal.emulator.script([
      { at: 0, detector: 4, for: 500 },
      { at: 0, detector: 2, for: 15_050 },
    ]);
    signal.run(30);
    expect(signal.times(4, 2)).toEqual([18.1]);
  });

  it('comes at the maximum, counted from the conflicting call, and leaves a call behind', () => {
    const signal = rig();
    signal.emulator.script([
      { at: 0, detector: 2, for: 49_000 },
      { at: 20_050, detector: 4, for: 500 },
    ]);
    signal.until(51);
    expect(signal.times(5, 2)).toEqual([50]);
    expect(signal.get('ringStatus.1')).toBe(4 | 16);
    expect(signal.phases('VehCalls')).toEqual([2, 4]);
  });

  it.each([
    ['ringControlGroupMax2.1', 45],
    ['ringControlGroupMax3.1', 60],
  ])('follows %s', (name, seconds) => {
    const signal = rig();
    signal.set({ [name]: 1, 'phaseControlGroupVehCall.1': mask(2, 4) });
    signal.run(70);
    expect(signal.spans(2)[0]).toBe(seconds);
  });

  it.each([
    [1, 22.1],
    [OPTION.noSimultaneousGap, 13.1],
  ])('waits for both rings to gap at once unless disabled (%i)', (options, end) => {
    const signal = rig({ 'phaseOptions.2': options });
    signal.emulator.script([
      { at: 0, detector: 4, for: 500 },
      { at: 0, detector: 6, for: 10_050 },
      { at: 12_000, detector: 2, for: 7050 },
    ]);
    signal.run(30);
    expect(signal.times(7, 2)).toEqual([end]);
  });

  it('moves a dynamic maximum up after two max-outs, as far as its limit', () => {
    const signal = rig({
      'phaseDynamicMaxLimit.4': 30,
      'phaseDynamicMaxStep.4': 50,
      'phaseOptions.2': OPTION.minimumRecall,
    });
    signal.set({ 'phaseControlGroupVehCall.1': mask(4) });
    signal.run(240);
    expect(signal.spans(4)).toEqual([20, 20, 25, 30, 30]);
  });
});

describe('volume density', () => {
  const vehicles = (detector: number, count: number, everyMs: number, from = 0) =>
    Array.from({ length: count }, (_, i) => ({ at: from + i * everyMs, detector, for: 200 }));

  it.each([
    [2, 1, 6],
    [5, 1, 12],
    [5, OPTION.busiestDetector, 10],
    [9, 1, 15],
  ])('turns %i actuations and one in another lane (options %i) into %i s of initial', (count, options, seconds) => {
    const signal = rig({
      'phaseAddedInitial.4': 20,
      'phaseMaximumInitial.4': 15,
      'phaseOptions.4': options,
      'phaseOptions.2': OPTION.minimumRecall,
      'vehicleDetectorCallPhase.40': 4,
      'vehicleDetectorOptions.40': 32,
    });
    signal.emulator.script([...vehicles(4, count, 1000), ...vehicles(40, 1, 0)]);
    signal.run(60);
    expect(signal.spans(4)).toEqual([seconds]);
  });

  // The gaps between vehicles are 2.3 s, and the allowed gap falls from 3 s to 1 s over 10 s.
  const reduced = (settings = {}) => {
    const signal = rig({
      'phaseTimeBeforeReduction.2': 12,
      'phaseTimeToReduce.2': 10,
      'phaseMinimumGap.2': 10,
      ...settings,
    });
    signal.emulator.script([...vehicles(4, 3, 1000), ...vehicles(2, 20, 2500, 50)]);
    signal.run(40);
    return signal.times(4, 2)[0];
  };

  it('shrinks the gap until steady traffic no longer holds the green', () => {
    expect(reduced({ 'phaseTimeToReduce.2': 0 })).toBeUndefined();
    expect(reduced()).toBe(17.2);
  });

  it('starts shrinking early when enough cars wait', () => {
    expect(reduced({ 'phaseCarsBeforeReduction.2': 3 })).toBeLessThan(10);
  });

  it('shrinks in steps of phaseReduceBy', () => {
    expect(reduced({ 'phaseReduceBy.2': 20 })).toBe(22);
  });

  it('gives the last vehicle its whole passage when that is guaranteed', () => {
    expect(reduced({ 'phaseOptions.2': OPTION.guaranteedPassage })).toBe(18.3);
  });
});

describe('calls', () => {
  it.each([
    ['locking memory', 1, 128, [4]],
    ['non-locking memory', OPTION.nonLocking, 128, [2, 6]],
    ['a detector that locks', OPTION.nonLocking, 128 | 4, [4]],
  ])('of a vehicle that left, with %s', (_, options, detector, greens) => {
    const signal = rig({ 'phaseOptions.4': options, 'vehicleDetectorOptions.4': detector });
    signal.emulator.pulseDetector(4);
    signal.run(20);
    expect(signal.greens()).toEqual(greens);
  });

  it('by maximum recall run the green to its maximum', () => {
    const signal = rig({ 'phaseOptions.2': OPTION.minimumRecall, 'phaseOptions.4': OPTION.maximumRecall });
    signal.run(80);
    expect([signal.spans(2), signal.spans(4)]).toEqual([
      [8, 8],
      [20, 20],
    ]);
  });

  it('by soft recall wait until the side street is done, without timing its maximum', () => {
    const signal = rig(each('phaseOptions', [2, 6], OPTION.softRecall));
    signal.emulator.script([{ at: 0, detector: 4, for: 100_050 }]);
    signal.run(120);
    expect(signal.times(4, 4)).toEqual([102.6]);
    expect(signal.greens()).toEqual([2, 6]);
  });
});

describe('pedestrians', () => {
  it('get walk and clearance, which the green waits for', () => {
    const signal = rig({ 'phaseOptions.2': OPTION.minimumRecall });
    signal.emulator.pressButton(4);
    signal.until(14);
    expect([signal.phases('Walks'), signal.phases('PedCalls'), signal.emulator.lamp(10)]).toEqual([[4], [], 'green']);
    signal.until(60);
    expect([signal.spans(4, 21, 22), signal.spans(4, 22, 23), signal.spans(4)]).toEqual([[5], [13], [18]]);
  });

  it('are served in a resting green, but wait a cycle when something conflicts', () => {
    const signal = rig();
    signal.emulator.script([
      { at: 1050, button: 2, for: 200 },
      { at: 2000, detector: 4, for: 200 },
      { at: 3000, button: 6, for: 200 },
    ]);
    signal.run(60);
    expect(signal.times(21, 2)).toEqual([1.1]);
    expect(signal.times(21, 6)).toEqual([signal.times(1, 6)[1]]);
  });

  it('on recall get one walk in each green, and may rest in it', () => {
    const signal = rig({
      'phaseOptions.4': OPTION.pedestrianRecall,
      'phaseOptions.8': OPTION.pedestrianRecall | OPTION.restInWalk,
    });
    signal.run(120);
    expect(signal.times(21, 4)).toHaveLength(1);
    expect(signal.phases('Walks')).toEqual([8]);
  });
});
