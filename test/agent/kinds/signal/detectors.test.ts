import { describe, expect, it } from 'vitest';
import { mask, OPTION, rig } from './rig.ts';

describe('vehicle detectors', () => {
  it('ignore an actuation shorter than their delay', () => {
    const signal = rig({ 'vehicleDetectorDelay.4': 50 });
    signal.emulator.script([
      { at: 50, detector: 4, for: 4000 },
      { at: 20_050, detector: 4, for: 6000 },
    ]);
    signal.run(30);
    expect(signal.times(43, 4)).toEqual([25.1]);
  });

  it('stretch an actuation in green', () => {
    const signal = rig({ 'vehicleDetectorExtend.2': 40 });
    signal.emulator.script([
      { at: 0, detector: 4, for: 500 },
      { at: 0, detector: 2, for: 10_050 },
    ]);
    signal.run(30);
    expect(signal.times(4, 2)).toEqual([17.1]);
  });

  it('extend for a queue only up to the limit', () => {
    const signal = rig({
      'vehicleDetectorOptions.4': 128 | 64,
      'vehicleDetectorQueueLimit.4': 10,
      'phaseOptions.2': OPTION.minimumRecall,
    });
    signal.emulator.setDetector(4, true);
    signal.run(30);
    expect(signal.spans(4)).toEqual([12.6]);
  });

  it('switch to another phase while that is green', () => {
    const signal = rig({ 'vehicleDetectorSwitchPhase.1': 6 });
    signal.emulator.script([
      { at: 0, detector: 4, for: 500 },
      { at: 0, detector: 1, for: 12_050 },
    ]);
    signal.run(16);
    expect([signal.times(4, 6), signal.times(43, 1)]).toEqual([[15.1], []]);
  });

  it('take a remote actuation like a real one, however brief', () => {
    const signal = rig({ 'vehicleDetectorCallPhase.64': 3, 'vehicleDetectorOptions.64': 128 });
    signal.set({ 'vehicleDetectorControlGroupActuation.8': 128, 'pedestrianDetectorControlGroupActuation.1': mask(8) });
    expect([
      signal.get('vehicleDetectorStatusGroupActive.8'),
      signal.get('pedestrianDetectorStatusGroupActive.1'),
    ]).toEqual([128, 128]);
    signal.set({ 'vehicleDetectorControlGroupActuation.8': 0, 'pedestrianDetectorControlGroupActuation.1': 0 });
    signal.run(15);
    expect([signal.greens(), signal.phases('Walks')]).toEqual([[3, 8], [8]]);
  });

  it('keep yellow lock when both locks are set', () => {
    const signal = rig();
    signal.set({ 'vehicleDetectorOptions.1': 0b1100 });
    expect(signal.get('vehicleDetectorOptions.1')).toBe(0b0100);
  });
});

describe('diagnostics', () => {
  it.each([
    ['off', 'vehicleDetectorNoActivity.4', 1, 1, 211],
    ['on', 'vehicleDetectorMaxPresence.4', 1, 2, 210],
    ['chatter', 'vehicleDetectorErraticCounts.4', 60, 4, 217],
  ] as const)('find a detector stuck %s, and trust it again once mended', (fault, setting, limit, alarm, code) => {
    const signal = rig({ [setting]: limit });
    signal.emulator.stickDetector(4, fault);
    signal.run(20);
    expect(signal.get('vehicleDetectorAlarms.4')).toBe(0);
    signal.until(121);
    expect(signal.get('vehicleDetectorAlarms.4')).toBe(alarm);
    expect([signal.get('vehicleDetectorStatusGroupAlarms.1'), signal.get('detectorOccupancy.4')]).toEqual([
      mask(4),
      code,
    ]);
    expect(signal.get('shortAlarmStatus') & 32).toBe(32);
    signal.emulator.stickDetector(4, undefined);
    signal.emulator.script([{ at: 30_000, detector: 4, for: 500 }]);
    signal.run(61);
    expect(signal.get('vehicleDetectorAlarms.4')).toBe(0);
    expect([signal.times(84, 4).length, signal.times(83, 4).length]).toEqual([1, 1]);
  });

  it.each([
    [255, 20],
    [10, 12.6],
    [0, undefined],
  ])('give a failed detector with fail time %i a green of %s s', (failTime, green) => {
    const signal = rig({
      'vehicleDetectorNoActivity.4': 1,
      'vehicleDetectorFailTime.4': failTime,
      'phaseOptions.2': OPTION.minimumRecall,
    });
    signal.run(120);
    expect(signal.spans(4)[0]).toBe(green);
  });

  it('pass on what a detector reports of itself', () => {
    const signal = rig();
    signal.device.inputs.reportedAlarms.set(3, 4);
    signal.run(60);
    expect(
      ['vehicleDetectorReportedAlarms.3', 'vehicleDetectorAlarms.3', 'detectorOccupancy.3'].map(signal.get),
    ).toEqual([4, 128, 212]);
    expect(signal.times(86, 3)).toEqual([1]);
  });

  it('are cleared by a reset', () => {
    const signal = rig({ 'vehicleDetectorNoActivity.4': 1 });
    signal.run(61);
    signal.set({ 'vehicleDetectorReset.4': 1 });
    signal.run(5);
    expect([signal.get('vehicleDetectorAlarms.4'), signal.get('vehicleDetectorReset.4')]).toEqual([0, 0]);
  });

  it('put a crossing on recall when its button fails', () => {
    const signal = rig({ 'pedestrianDetectorNoActivity.4': 1 });
    signal.run(67);
    expect([signal.get('pedestrianDetectorAlarms.4'), signal.get('pedestrianDetectorStatusGroupAlarms.1')]).toEqual([
      1,
      mask(4),
    ]);
    expect(signal.phases('Walks')).toEqual([4]);
  });
});

describe('volume and occupancy', () => {
  it('report the last whole period, for the detectors that collect', () => {
    const signal = rig({ volumeOccupancyPeriod: 20 });
    signal.emulator.script([1, 5, 9].map((second) => ({ at: second * 1000 + 50, detector: 2, for: 2000 })));
    const report = () => ['volumeOccupancySequence', 'detectorVolume.2', 'detectorOccupancy.2'].map(signal.get);
    signal.until(19);
    expect(report()).toEqual([0, 0, 0]);
    signal.until(39);
    expect(report()).toEqual([1, 3, 60]);
    signal.until(40);
    expect(report()).toEqual([2, 0, 0]);
    expect([signal.get('activeVolumeOccupancyDetectors'), signal.get('detectorVolume.9')]).toEqual([8, undefined]);
  });

  it('report 255 for an overflow', () => {
    const signal = rig({ volumeOccupancyPeriod: 200 });
    signal.emulator.stickDetector(2, 'chatter');
    signal.run(200);
    expect(signal.get('detectorVolume.2')).toBe(255);
  });
});

it('a detector keeps its count for added initial through the green of its switch phase', () => {
  const signal = rig({
    'vehicleDetectorSwitchPhase.4': 3,
    'phaseAddedInitial.4': 30,
    'phaseMaximumInitial.4': 30,
  });
  signal.emulator.script([0, 1, 2, 3].map((second) => ({ at: second * 1000, detector: 4, for: 300 })));
  signal.emulator.pulseDetector(3);
  signal.until(23);
  signal.emulator.pulseDetector(2);
  signal.until(60);
  expect(signal.spans(4)).toEqual([12]);
});
