import { describe, expect, it } from 'vitest';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { each, EIGHT, mask, OPTION, type Rig, rig } from './rig.ts';

// Pattern 1 is 80 s, with splits of 12, 32, 12 and 24 s. The clock starts at noon, which is a whole number of cycles.

const SATURATED = each('phaseOptions', EIGHT, OPTION.maximumRecall);
const inCycle = (times: number[], cycle = 80) => [...new Set(times.map((at) => Math.round((at % cycle) * 10) / 10))];
const after = (signal: Rig, seconds: number, event: number, phase: number) =>
  signal.times(event, phase).filter((at) => at > seconds);

describe('a pattern', () => {
  it('gives each phase its split, with the coordinated green beginning at the offset', () => {
    const signal = rig({ ...SATURATED, coordOperationalMode: 1, 'patternOffsetTime.1': 17 });
    signal.run(800);
    expect([2, 3, 4, 1].map((phase) => inCycle(after(signal, 400, 1, phase)))).toEqual([[17], [49], [61], [5]]);
    expect(['coordPatternStatus', 'coordSyncStatus', 'coordCycleStatus', 'unitAlarmStatus1'].map(signal.get)).toEqual([
      1, 0, 17, 128,
    ]);
    expect([signal.label('localFreeStatus'), signal.label('unitControlStatus')]).toEqual(['notFree', 'manual']);
    expect([signal.get('shortAlarmStatus'), signal.get('shortAlarmStatus')]).toEqual([4, 0]);
  });

  it('refers the offset to unitCoordSyncPoint', () => {
    const signal = rig({ ...SATURATED, coordOperationalMode: 1, unitCoordSyncPoint: 'firstPhaseGreenEnd' });
    signal.run(800);
    expect(inCycle(after(signal, 400, 7, 2))).toEqual([0]);
  });

  it('gives spare time to the coordinated phases', () => {
    const signal = rig({ ...SATURATED, coordOperationalMode: 1, 'patternCycleTime.1': 100 });
    signal.run(400);
    expect([signal.spans(2).at(-1), signal.spans(4).at(-1)]).toEqual([46.5, 19]);
  });

  it.each([
    ['fixed', 23],
    ['floating', 19],
  ])('with %s force-offs lets phase 4 have %i s after 3 gaps out', (mode, green) => {
    const signal = rig({
      ...SATURATED,
      ...each('phaseOptions', [3, 7], OPTION.minimumRecall),
      coordOperationalMode: 1,
      coordForceMode: mode,
    });
    signal.run(400);
    expect(signal.spans(4).at(-1)).toBe(green);
  });

  it('applies coordMaximumMode', () => {
    const signal = rig({
      ...SATURATED,
      coordOperationalMode: 1,
      coordMaximumMode: 'maximum2',
      ...each('phaseMaximum2', [4, 8], 11),
    });
    signal.run(400);
    expect(signal.spans(4).at(-1)).toBe(11);
  });

  it('yields only while a call can still be served before its force-off', () => {
    const signal = rig({ coordOperationalMode: 1 });
    signal.emulator.script([5, 120, 220].map((second) => ({ at: second * 1000 + 50, detector: 4, for: 200 })));
    signal.run(320);
    expect(signal.times(7, 2)).toEqual([26.5, 120.1, 266.5]);
  });

  it('serves a split that is exactly its minimum in every cycle', () => {
    const signal = rig({
      ...SATURATED,
      coordOperationalMode: 1,
      ...each('splitTime', ['1.1', '1.3', '1.5', '1.7'], 8),
    });
    signal.run(800);
    expect([1, 3, 5, 7].map((phase) => signal.times(1, phase).length)).toEqual([10, 10, 10, 10]);
  });

  it('runs its own sequence, with lead and lag', () => {
    const signal = rig({
      ...SATURATED,
      coordOperationalMode: 1,
      'patternSequenceNumber.1': 2,
      'sequenceData.2.1': [2, 1, 3, 4],
      'sequenceData.2.2': [5, 6, 7, 8],
    });
    signal.run(800);
    expect([2, 5, 6, 1, 3].map((phase) => inCycle(after(signal, 400, 1, phase)))).toEqual([[0], [0], [12], [32], [44]]);
  });

  it('applies split modes', () => {
    const signal = rig({
      coordOperationalMode: 1,
      'splitMode.1.4': 'pedestrianRecall',
      'splitMode.1.3': 'phaseOmitted',
      'splitMode.1.1': 'minimumVehicleRecall',
    });
    signal.emulator.setDetector(3, true);
    signal.run(240);
    expect([signal.times(1, 3).length, signal.times(21, 4).length, signal.times(1, 1).length]).toEqual([0, 3, 3]);
  });

  it('ends a coordinated walk in time for the yield point', () => {
    const signal = rig({
      ...SATURATED,
      'phaseOptions.2': OPTION.pedestrianRecall | OPTION.restInWalk,
      coordOperationalMode: 1,
    });
    signal.run(400);
    expect([inCycle(signal.times(22, 2)), inCycle(signal.times(7, 2))]).toEqual([[15.5], [26.5]]);
  });

  it('with no cycle uses its splits as maximums', () => {
    const signal = rig({ ...SATURATED, coordOperationalMode: 1, 'patternCycleTime.1': 0 });
    signal.run(120);
    expect([signal.label('localFreeStatus'), signal.spans(4)]).toEqual(['coordFree', [24]]);
  });

  it.each([
    [{ 'patternCycleTime.1': 79 }, 'splitOverrun'],
    [{ 'splitTime.1.4': 10 }, 'badCycleTime'],
    [{ 'splitTime.1.4': 20, 'splitMode.1.4': 'pedestrianRecall' }, 'badCycleTime'],
    [{ 'patternOffsetTime.1': 80 }, 'invalidOffset'],
    [{ 'splitCoordPhase.1.4': 1 }, 'badPlan'],
    [{ 'patternSequenceNumber.1': 9 }, 'badPlan'],
    [{ systemPatternControl: 200 }, 'badPlan'],
  ])('runs free with %o', (fault, status) => {
    const signal = rig();
    signal.set({ systemPatternControl: 1, ...fault });
    signal.run(1);
    expect([signal.label('localFreeStatus'), signal.get('coordPatternStatus'), signal.get('shortAlarmStatus')]).toEqual(
      [status, 254, 8],
    );
  });
});

describe('transition', () => {
  const cycles = (mode: string, offset: number) => {
    const signal = rig({ ...SATURATED, coordOperationalMode: 1, coordCorrectionMode: mode });
    signal.run(161);
    signal.set({ 'patternOffsetTime.1': offset });
    signal.run(1);
    expect(signal.get('unitAlarmStatus2') & 32).toBe(32);
    signal.run(1200);
    expect(inCycle(after(signal, 1100, 1, 2))).toEqual([offset]);
    expect(signal.get('unitAlarmStatus2')).toBe(0);
    expect(Math.abs(signal.times(1, 3).length - signal.times(1, 1).length)).toBeLessThanOrEqual(1);
    const lengths = signal.spans(2, 1, 1);
    return [Math.min(...lengths), Math.max(...lengths)];
  };

  it('by dwell takes one long cycle', () => expect(cycles('dwell', 60)).toEqual([80, 140]));
  it('by adding stretches cycles by a quarter at most', () => expect(cycles('addOnly', 60)).toEqual([80, 100]));

  it.each([
    ['shortway', 60],
    ['subtractOnly', 20],
  ])('by %s to %i s only shortens', (mode, offset) => {
    const [shortest, longest] = cycles(mode, offset);
    expect(shortest).toBeGreaterThan(64);
    expect(shortest).toBeLessThan(78);
    expect(longest).toBe(80);
  });

  it('by shortway adds when that is nearer', () => expect(cycles('shortway', 10)).toEqual([80, 90]));

  it('goes at the rates that are set, and adds beyond the limit that is set', () => {
    const lengths = (settings) => {
      const signal = rig({ ...SATURATED, coordOperationalMode: 1, ...settings });
      signal.run(400);
      signal.set({ globalTime: signal.get('globalTime') + 20 });
      signal.run(600);
      const cycles = signal.spans(5, 150, 150).slice(4);
      return [Math.min(...cycles), Math.max(...cycles)].map(Math.round);
    };
    expect(lengths({ kitCoordSubtractRate: 5 })).toEqual([76, 80]);
    expect(lengths({ kitCoordShortwayLimit: 10, kitCoordAddRate: 10 })[1]).toBe(89);
  });

  it('follows a change of the clock', () => {
    const signal = rig({ ...SATURATED, coordOperationalMode: 1 });
    signal.run(100);
    signal.set({ globalTime: signal.get('globalTime') - 3600 - 30 });
    signal.run(800);
    expect(inCycle(after(signal, 600, 1, 2))).toEqual([30]);
    expect(new Set(signal.spans(2, 8, 9))).toEqual(new Set([4]));
  });

  it('is not set off by an edit that leaves the splits alone', () => {
    const signal = rig({ ...SATURATED, coordOperationalMode: 1 });
    signal.run(130);
    signal.set({ 'phasePassage.4': 30 });
    signal.run(200);
    expect(inCycle(signal.times(1, 2))).toEqual([0]);
  });

  it('gives phases their new clearances while the old splits run out', () => {
    const signal = rig({ ...SATURATED, coordOperationalMode: 1 });
    signal.run(35);
    signal.set({ 'phaseYellowChange.8': 53 });
    signal.run(45);
    expect(signal.spans(8, 8, 9)).toEqual([5.3]);
  });

  it('raises the coordination alarm after three cycles out of step', () => {
    const signal = rig({
      ...SATURATED,
      coordOperationalMode: 1,
      coordCorrectionMode: 'subtractOnly',
      'patternOffsetTime.1': 5,
    });
    signal.run(230);
    expect(signal.get('shortAlarmStatus') & 16).toBe(0);
    signal.run(20);
    expect(signal.get('shortAlarmStatus') & 16).toBe(16);
  });
});

describe('the choice of pattern', () => {
  const SCHEDULE = {
    'timeBaseScheduleMonth.1': 0x1ffe,
    'timeBaseScheduleDay.1': 0xfe,
    'timeBaseScheduleDate.1': 0xfffffffe,
    'timeBaseScheduleDayPlan.1': 1,
    'dayPlanHour.1.1': 6,
    'dayPlanActionNumberOID.1.1': `${asc.timebaseAscActionNumber.oid}.1`,
    'dayPlanHour.1.2': 12,
    'dayPlanMinute.1.2': 1,
    'dayPlanActionNumberOID.1.2': `${asc.timebaseAscActionNumber.oid}.2`,
    'timebaseAscPattern.1': 1,
    'timebaseAscPattern.2': 2,
    'timebaseAscSpecialFunction.2': mask(5),
    'timebaseAscAuxiliaryFunction.2': 1,
  };

  it('is manual, then the centre, then the schedule', () => {
    const signal = rig({ ...SCHEDULE, unitBackupTime: 100 });
    const running = (seconds: number) => (
      signal.run(seconds),
      [signal.get('coordPatternStatus'), signal.label('unitControlStatus')]
    );
    expect(running(1)).toEqual([1, 'timebase']);
    expect(running(60)).toEqual([2, 'timebase']);
    expect([signal.get('timebaseAscActionStatus'), signal.get('specialFunctionOutputStatus.5')]).toEqual([2, 1]);
    expect(signal.emulator.outputs.auxiliaryFunctions).toBe(1);
    signal.set({ systemPatternControl: 3 });
    expect(running(1)).toEqual([3, 'systemControl']);
    signal.set({ coordOperationalMode: 254 });
    expect(running(1)).toEqual([254, 'manual']);
    signal.set({ coordOperationalMode: 0 });
    expect(running(100)).toEqual([2, 'backupMode']);
  });

  it('waits in free for a coordinated phase', () => {
    const signal = rig();
    signal.emulator.pulseDetector(4);
    signal.run(15);
    signal.set({ systemPatternControl: 1 });
    signal.run(1);
    expect(signal.label('localFreeStatus')).toBe('transitionFree');
    signal.run(10);
    expect([signal.label('localFreeStatus'), signal.greens()]).toEqual(['notFree', [2, 6]]);
  });

  it.each([
    [0, 0],
    [1, 60],
    [65535, 60],
  ])('counts cycles from timebaseAscPatternSync %i', (sync, begins) => {
    const signal = rig({ ...SCHEDULE, ...SATURATED, timebaseAscPatternSync: sync });
    signal.run(1000);
    expect(inCycle(after(signal, 700, 1, 2), 100)).toEqual([begins]);
  });

  it('counts cycles from systemSyncControl', () => {
    const signal = rig({ ...SATURATED, unitBackupTime: 0 });
    signal.set({ systemPatternControl: 1, systemSyncControl: 30 });
    signal.run(800);
    expect(inCycle(after(signal, 500, 1, 2))).toEqual([50]);
  });
});
