import { describe, expect, it } from 'vitest';
import { EVENT_CSV_HEADER, logEventsAsCsv } from '../../../../agent/kinds/signal/index.ts';
import { each, EIGHT, mask, OPTION, rig } from './rig.ts';

const RECALLS = each('phaseOptions', EIGHT, OPTION.minimumRecall);

describe('an overlap', () => {
  it('stays green from one included phase to the next, and clears with the last', () => {
    const signal = rig({ ...RECALLS, 'overlapIncludedPhases.1': [2, 3] });
    signal.until(10);
    expect([signal.get('overlapStatusGroupGreens.1'), signal.emulator.lamp(13), signal.emulator.lamp(2)]).toEqual([
      1,
      'green',
      'yellow',
    ]);
    signal.until(25);
    expect([63, 64, 65].map((event) => signal.times(event, 1))).toEqual(
      [8, 10, 12].map((event) => signal.times(event, 3)),
    );
    expect(signal.get('overlapStatusGroupReds.1')).toBe(1);
  });

  it('trails, and conflicting phases wait for it', () => {
    const signal = rig({
      ...RECALLS,
      'overlapIncludedPhases.1': [2],
      'overlapTrailGreen.1': 5,
      'overlapTrailYellow.1': 30,
      'overlapTrailRed.1': 20,
    });
    signal.run(25);
    expect([62, 63, 64, 65].map((event) => signal.times(event, 1))).toEqual([[8], [13], [16], [18]]);
    expect(signal.times(1, 3)).toEqual([18]);
  });

  it('of type minusGreenYellow is red while its modifier is green', () => {
    const signal = rig({
      'overlapType.1': 'minusGreenYellow',
      'overlapIncludedPhases.1': [6],
      'overlapModifierPhases.1': [2],
    });
    signal.emulator.pulseDetector(1);
    signal.run(20);
    expect(signal.times(61, 1)).toEqual([8]);
  });

  it('gets a whole yellow when a preempt takes its next phase away', () => {
    const signal = rig({ ...RECALLS, 'overlapIncludedPhases.1': [2, 3], 'preemptDwellPhase.2': [4] });
    signal.emulator.script([{ at: 13_050, preempt: 2 }]);
    signal.run(30);
    expect([signal.times(63, 1), signal.times(64, 1), signal.times(1, 4)]).toEqual([[13.1], [17.1], [18.6]]);
  });

  it('runs in preemption only if it is listed', () => {
    const signal = rig({ ...each('overlapIncludedPhases', [1, 2], [4]), 'preemptDwellOverlap.2': [2] });
    signal.emulator.setPreempt(2, true);
    signal.run(30);
    expect([signal.times(61, 1), signal.times(61, 2)]).toEqual([[], [13.5]]);
  });
});

describe('flash', () => {
  it('at start-up is followed by all-red and the start-up intervals', () => {
    const signal = rig({ unitStartUpFlash: 10, 'phaseStartup.2': 'greenWalk', 'phaseStartup.6': 'yellowChange' });
    signal.until(9);
    expect([signal.label('unitFlashStatus'), signal.emulator.outputs.flash]).toEqual(['startup', true]);
    signal.until(15);
    expect([signal.label('unitFlashStatus'), signal.get('channelStatusGroupReds.1')]).toEqual(['notFlash', 255]);
    signal.until(17);
    expect([signal.greens(), signal.phases('Walks'), signal.phases('Yellows')]).toEqual([[2], [2], [6]]);
  });

  it('by command is entered through the entry phases and left through the exit phases', () => {
    const signal = rig({
      ...each('phaseOptions', [4, 8], OPTION.flashEntry),
      ...each('phaseOptions', [1, 5], OPTION.flashExit),
      ...each('channelFlash', [2, 6], 2),
    });
    const lamps = () => [signal.get('channelStatusGroupYellows.1'), signal.get('channelStatusGroupReds.1')];
    signal.set({ systemPatternControl: 255 });
    signal.until(30);
    expect([signal.spans(4), signal.label('unitFlashStatus'), signal.get('coordPatternStatus')]).toEqual([
      [6],
      'automatic',
      255,
    ]);
    expect(lamps()).toEqual([mask(2, 6), mask(1, 5)]);
    signal.run(0.5);
    expect(lamps()).toEqual([0, mask(3, 4, 7, 8)]);
    signal.set({ systemPatternControl: 0 });
    signal.run(4.5);
    expect(lamps()).toEqual([mask(2, 6), 255 - mask(2, 6)]);
    signal.run(4);
    expect(signal.greens()).toEqual([1, 5]);
  });

  it('follows the cabinet switch', () => {
    const signal = rig();
    signal.emulator.localFlash = true;
    signal.run(1);
    expect([
      signal.label('unitFlashStatus'),
      signal.get('unitAlarmStatus1') & 32,
      signal.get('shortAlarmStatus'),
    ]).toEqual(['localManual', 32, 2]);
    signal.emulator.localFlash = false;
    signal.run(7);
    expect(signal.greens()).toEqual([2, 6]);
  });

  it('covers a reboot, after which the signal starts through all-red', () => {
    const { device, emulator, model, clock, run } = rig(RECALLS);
    run(25);
    device.stop();
    expect(emulator.outputs).toMatchObject({ flash: true, greens: 0 });
    model.start({ clock, backend: emulator });
    run(6);
    expect(emulator.outputs.greens).toBe(0);
    run(0.2);
    expect(emulator.outputs.greens).toBe(mask(2, 6));
  });
});

it('logs events as CSV in local time', () => {
  const signal = rig({ controllerStandardTimeZone: -5 * 3600 });
  let csv = EVENT_CSV_HEADER;
  logEventsAsCsv(signal.device, (text) => (csv += text));
  signal.emulator.script([{ at: 8050, detector: 3, for: 200 }]);
  signal.run(14);
  const rows = csv.split('\n').filter((row) => /,[23]$|event/.test(row) && !/,173,/.test(row));
  expect(rows.map((row) => row.replace('2026-01-05 07:00:', ''))).toEqual([
    'timestamp,event,parameter',
    '00.000,0,2',
    '00.000,1,2',
    '08.000,3,2',
    '08.100,82,3',
    '08.100,4,2',
    '08.100,7,2',
    '08.100,8,2',
    '08.100,43,3',
    '08.300,81,3',
    '12.100,9,2',
    '12.100,10,2',
    '13.600,11,2',
    '13.600,12,2',
    '13.600,0,3',
    '13.600,1,3',
    '13.700,44,3',
  ]);
});
