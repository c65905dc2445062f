import { describe, expect, it } from 'vitest';
import { programCard } from '../../../../agent/kinds/signal/monitor/card.ts';
import { ConflictMonitor } from '../../../../agent/kinds/signal/monitor/monitor.ts';
import { each, mask, OPTION, rig } from './rig.ts';

const card = programCard(rig({ 'overlapIncludedPhases.1': [2] }).device.values);

/** Shows lamps at times in seconds, red wherever nothing else is given, and returns the fault. */
function show(...frames: [seconds: number, greens: number[], yellows?: number[], reds?: number][]) {
  const monitor = new ConflictMonitor(card);
  for (const [seconds, green, yellow = [], reds] of frames) {
    const [greens, yellows] = [mask(...green), mask(...yellow)];
    const outputs = {
      greens,
      yellows,
      reds: reds ?? ~(greens | yellows),
      flash: false,
      specialFunctions: 0,
      auxiliaryFunctions: 0,
    };
    monitor.permits(outputs, 0, seconds * 1000);
  }
  return monitor.fault;
}

describe('the conflict monitor', () => {
  it('passes a proper change', () => {
    expect(show([0, [2, 6, 9, 13]], [10, [], [2, 6, 13]], [14, []], [15.5, [4, 8]])).toBeUndefined();
  });

  it.each<[string, Parameters<typeof show>]>([
    ['channels 2 and 4 conflict', [[0, [2, 4]]]],
    [
      'channels 2 and 8 conflict',
      [
        [0, [2]],
        [10, [8], [2]],
      ],
    ],
    ['channels 2 and 10 conflict', [[0, [2, 10]]]],
    ['channels 4 and 13 conflict', [[0, [4, 13]]]],
    [
      'channel 2 went from green to red with no yellow',
      [
        [0, [2]],
        [10, []],
      ],
    ],
    [
      'the yellow of channel 2 lasted only 3900 ms',
      [
        [0, [2]],
        [10, [], [2]],
        [13.9, []],
      ],
    ],
    [
      'channel 4 turned green during the red clearance of channel 2',
      [
        [0, [2]],
        [10, [], [2]],
        [14, []],
        [15.4, [4]],
      ],
    ],
    ['channel 2 shows two colours', [[0, [2], [], 0xffff]]],
    ['channel 1 is dark', [[0, [2], [], 0]]],
    ['channel 20 is green, though it is not in use', [[0, [20]]]],
  ])('trips when %s', (fault, frames) => expect(show(...frames)).toBe(fault));

  describe('with overlaps and a leading walk', () => {
    const overlaps = programCard(
      rig({
        ...each('overlapIncludedPhases', [1, 2, 3, 4], [2]),
        ...each('overlapModifierPhases', [1, 2], [1]),
        'phasePedAdvanceWalkTime.4': 20,
        'overlapModifierPhases.3': [5],
        'overlapType.1': 'fYAFourSection',
        'overlapType.2': 'fYAThreeSection',
        'overlapType.3': 'minusGreenYellow',
        'overlapType.4': 'pedestrianNormal',
      }).device.values,
    );

    /** A frame a second, each such as `2G 13G* 14-`: green, flashing green, dark. Other channels are red. */
    function judge(...frames: string[]) {
      const monitor = new ConflictMonitor(overlaps);
      frames.forEach((frame, second) => {
        const having = (sign: string) => mask(...(frame.match(new RegExp(`\\d+(?=${sign})`, 'g')) ?? []).map(Number));
        const lamps = { greens: having('G'), yellows: having('Y'), reds: ~having('[GY-]'), flashing: having('.\\*') };
        monitor.permits({ ...lamps, flash: false, specialFunctions: 0, auxiliaryFunctions: 0 }, 0, second * 1000);
      });
      return monitor.fault;
    }

    it.each([
      [undefined, ['2G 6G 13G* 14Y* 15G 16G', '2G 6G 13-* 14-* 15G']],
      [undefined, ['6G 13G* 14Y*', '1G 6G 13- 14G']],
      [undefined, ['2G 15G', '2G 5G']],
      [undefined, ['10G', '10G', '4G 10G']],
      [undefined, ['4G', '4G 10G']],
      ['the Walk of channel 10 led the green of channel 4 by only 1000 ms', ['10G', '4G 10G']],
      ['the Walk of channel 10 led the green of channel 4 by only 0 ms', ['4G 10G']],
      ['channels 4 and 13 conflict', ['4G 13-*']],
      ['channels 14 and 2 conflict', ['2G 14G']],
      ['channels 4 and 16 conflict', ['4G 16Y']],
      ['channel 13 is dark', ['2G 13-']],
      ['channel 13 shows its flashing arrow steadily', ['2G 13G']],
      ['channel 13 disagrees with the green of channel 1', ['1G 14G']],
      ['channel 15 disagrees with the green of channel 5', ['2G 5G 15Y']],
      ['channel 14 flashes a lamp that must be steady', ['2G 14G*']],
      ['channel 14 went from green to red with no yellow', ['2G 14Y*', '2G']],
      ['channel 15 went from green to red with no yellow', ['2G 15G', '2G']],
      ['channel 14 lost its protected turn with no yellow', ['14G', '14Y*']],
      ['the yellow of channel 14 lasted only 1000 ms', ['14Y*', '14Y', '']],
      ['channel 14 has stopped flashing', Array(12).fill('2G 14Y*')],
    ])('finds %s', (fault, frames) => expect(judge(...frames)).toBe(fault));
  });

  it('keeps a faulty sequencer from the lamps', () => {
    const signal = rig();
    const { sequencer, plan } = signal.device.controller;
    sequencer.rings[2].startGreen(plan.phases[3], 0);
    signal.run(0.1);
    expect(signal.emulator.outputs).toMatchObject({ flash: true, greens: 0 });
    expect(signal.messages).toEqual(['the conflict monitor has put the signal in flash: channels 2 and 4 conflict']);
  });

  it('trips on a stuck green, and holds the flash until it is reset', () => {
    const signal = rig({ 'phaseOptions.4': OPTION.minimumRecall });
    signal.emulator.stickGreen(2, true);
    signal.run(20);
    signal.emulator.stickGreen(2, false);
    signal.emulator.setPreempt(1, true);
    signal.run(600);
    expect([signal.label('unitFlashStatus'), signal.get('unitAlarmStatus1') & 16, signal.times(1, 4)]).toEqual([
      'mmu',
      16,
      [],
    ]);
    signal.device.resetMonitor();
    signal.run(7);
    expect(signal.greens()).toEqual([2, 6]);
  });
});
