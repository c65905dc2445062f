import { describe, expect, it } from 'vitest';
import { each, EIGHT, mask, OPTION, type Rig, rig, type Settings, structure } from './rig.ts';

const RECALLS = each('phaseOptions', EIGHT, OPTION.minimumRecall);

const overlap = (type: string, included: number[], modifiers: number[] = [], row = 1): Settings => ({
  [`overlapType.${row}`]: type,
  [`overlapIncludedPhases.${row}`]: included,
  [`overlapModifierPhases.${row}`]: modifiers,
});

/** Runs on, and gives each change of a channel with its time. A blinking lamp has a star. */
function watch(signal: Rig, channel: number, seconds: number) {
  const changes: [at: number, lamp: string, blinks: boolean][] = [];
  for (let step = 0; step <= seconds * 10; step++, signal.run(0.1)) {
    const [lamp, blinks] = [signal.emulator.lamp(channel), (signal.emulator.outputs.flashing! & mask(channel)) !== 0];
    const last = changes.at(-1);
    if (last && blinks && last[2] && (lamp === 'dark' || last[1] === 'dark'))
      last[1] = lamp === 'dark' ? last[1] : lamp;
    else if (lamp !== last?.[1] || blinks !== last[2]) changes.push([signal.clock.now() / 1000, lamp, blinks]);
  }
  expect(signal.messages).toEqual([]);
  return changes.map(([at, lamp, blinks]) => `${at} ${lamp}${blinks ? '*' : ''}`).join(', ');
}

describe('the sample of Annex C.6', () => {
  // Right of way, then yellow and red clearance, for overlaps 1 to 3.
  it.each([
    [1, 2, 'GGG RGG GGG'],
    [1, 3, 'GYR RRR GYR'],
    [2, 3, 'GYR GYR RRR'],
    [2, 1, 'GGG GGG RGG'],
    [3, 1, 'RRR RRR RRR'],
    [3, 2, 'RRR RRR RRR'],
  ])('clears from phase %i to %i as %s', (from, to, expected) => {
    const signal = rig({
      ...structure([[[1, 2, 3]]]),
      [`phaseStartup.${from}`]: 'greenNoWalk',
      [`phaseOptions.${to}`]: OPTION.minimumRecall,
      ...overlap('normal', [1, 2]),
      ...overlap('minusGreenYellow', [1, 2], [1], 2),
      ...overlap('minusGreenYellow', [1, 2], [2], 3),
    });
    const seen = [new Map(), new Map(), new Map()];
    for (; !signal.greens().includes(to); signal.run(0.1)) {
      const { greens, yellows } = signal.device.controller.display;
      seen.forEach((it, i) =>
        it.set(`${greens} ${yellows} ${signal.emulator.lamp(13 + i)}`, signal.emulator.lamp(13 + i)),
      );
    }
    expect(seen.map((it) => [...it.values()].map((lamp) => lamp[0].toUpperCase()).join('')).join(' ')).toBe(expected);
    expect(signal.messages).toEqual([]);
  });
});

describe('a minusGreenYellow overlap', () => {
  it("shows no yellow against its modifier's green", () => {
    const signal = rig(overlap('minusGreenYellow', [2], [5]));
    signal.emulator.pulseDetector(5);
    expect(watch(signal, 13, 30)).toBe('0 green, 13.5 red');
    expect(signal.times(1, 5)).toEqual([13.5]);
  });

  it('of the alternate type clears when its modifier is next', () => {
    const signal = rig(overlap('minusGreenYellowAlternate', [1, 2], [1]));
    signal.emulator.pulseDetector(1);
    expect(watch(signal, 13, 20)).toBe('0 green, 8 yellow, 12 red');
  });
});

describe('an arrow for left turn 1, against phase 2', () => {
  // 2 is green until 8 s; then 3 and 4; 1 from 32.5 to 36.5 s; and 2 again from 40.5 s.
  it.each([
    ['fYAFourSection', '0 green*, 8 yellow, 12 red, 32.5 dark, 36.5 yellow, 39.5 red, 40.5 green*'],
    ['fYAThreeSection', '0 yellow*, 8 yellow, 12 red, 32.5 green, 36.5 yellow, 39.5 red, 40.5 yellow*'],
    ['fRAFourSection', '0 green*, 8 yellow, 12 red, 32.5 dark, 36.5 yellow, 39.5 red, 40.5 green*'],
    ['fRAThreeSection', '0 red*, 8 yellow, 12 red, 32.5 green, 36.5 yellow, 39.5 red, 40.5 red*'],
  ])('of type %s leads', (type, expected) => {
    const signal = rig({ ...RECALLS, ...overlap(type, [2], [1]) });
    expect(watch(signal, 13, 45)).toBe(expected);
    expect([signal.times(32, 1), signal.times(33, 1)]).toEqual([[0, 40.5], [8]]);
    expect(signal.times(type.endsWith('FourSection') ? 66 : 61, 1)).toEqual([32.5]);
  });

  it.each([
    ['fYAFourSection', '0 green*, 13.5 dark'],
    ['fYAThreeSection', '0 yellow*, 13.5 green'],
    ['fRAThreeSection', '0 red*, 8 yellow, 12 red, 13.5 green'],
  ])('of type %s lags', (type, expected) => {
    const signal = rig(overlap(type, [2], [1]));
    signal.emulator.pulseDetector(1);
    expect(watch(signal, 13, 20)).toBe(expected);
  });

  it('goes on flashing while the opposing traffic moves, though its own through phase ends', () => {
    const signal = rig(overlap('fYAFourSection', [2], [1]));
    signal.emulator.pulseDetector(5);
    expect([watch(signal, 13, 20), signal.greens()]).toEqual(['0 green*', [2, 5]]);
  });

  it('blinks once a second on its channel, and is steady in the overlap status', () => {
    const signal = rig(overlap('fYAThreeSection', [2], [1]));
    const seen = Array.from({ length: 20 }, () => {
      signal.run(0.1);
      return [(signal.get('channelStatusGroupYellows.2') >> 4) & 1, signal.get('overlapStatusGroupYellows.1')];
    });
    expect([0, 1].map((i) => seen.map((it) => it[i]).join(''))).toEqual(['11110000011111000001', '1'.repeat(20)]);
  });

  it('shows its protected turn in a preempt that does not list it', () => {
    const signal = rig(overlap('fYAThreeSection', [2], [1]));
    signal.emulator.setPreempt(5, true);
    expect(watch(signal, 13, 30)).toBe('0 yellow*, 13.5 green');
  });
});

it('a transit bar flashes green in place of yellow', () => {
  expect(watch(rig({ ...RECALLS, ...overlap('transit-2', [2]) }), 13, 20)).toBe('0 green, 8 green*, 12 red');
});

describe('a pedestrian overlap', () => {
  const CROSSING = { ...RECALLS, 'channelControlType.13': 'pedOverlap', ...overlap('pedestrianNormal', [2]) };
  const times = (signal: Rig) => [67, 68, 69].map((event) => signal.times(event, 1)[0]);

  it('times its own Walk and clearance, and conflicting phases wait', () => {
    const signal = rig({ ...CROSSING, 'overlapWalk.1': 5, 'overlapPedClearance.1': 12 });
    signal.run(25);
    expect([times(signal), signal.times(1, 3), signal.times(61, 1)]).toEqual([[0, 5, 17], [18.5], []]);
  });

  it('with no Walk time of its own, walks from one included phase into the next', () => {
    const signal = rig({ ...CROSSING, 'overlapIncludedPhases.1': [2, 3], 'overlapPedClearance.1': 3 });
    signal.run(25);
    expect(times(signal)).toEqual([0, 17.5, 20.5]);
  });

  it('is cut short by a preempt as a phase crossing is', () => {
    const cut = { 'preemptMinimumWalk.2': 2, 'preemptEnterPedClear.2': 4 };
    const signal = rig({ ...CROSSING, ...cut, 'overlapWalk.1': 30, 'overlapPedClearance.1': 30 });
    signal.emulator.setPreempt(2, true);
    signal.run(25);
    expect([times(signal), signal.times(1, 4)]).toEqual([[0, 2, 6], [13.5]]);
  });

  it('is the only kind that a pedOverlap channel takes', () => {
    expect(() => rig(CROSSING).set({ 'overlapType.1': 'normal' })).toThrow('CHANNEL 13 TYPE FAULT');
  });
});

it('channels dim only while an action and either the centre or the cabinet ask', () => {
  const signal = rig({ 'channelDim.2': 0b1101, 'channelDim.4': 0b0010, 'timebaseAscAuxiliaryFunction.1': 8 });
  const dimming = () => (signal.run(0.1), signal.emulator.outputs.dimming);
  const dimmed = { greens: mask(2), yellows: mask(4), reds: mask(2), alternate: mask(2) };
  signal.set({ unitControl: 128 });
  expect(dimming()).toBeUndefined();
  signal.device.runAction(1);
  expect(dimming()).toEqual(dimmed);
  signal.set({ unitControl: 0 });
  expect(dimming()).toBeUndefined();
  signal.emulator.dimming = true;
  expect(dimming()).toEqual(dimmed);
  expect(() => signal.set({ 'channelDim.2': 16 })).toThrow('bit 4 is reserved');
});
