import { describe, expect, it } from 'vitest';
import { each, EIGHT, mask, OPTION, rig } from './rig.ts';

const RECALLS = each('phaseOptions', EIGHT, OPTION.minimumRecall);

describe('commands from the centre', () => {
  it('hold a green past its maximum', () => {
    const signal = rig(RECALLS);
    signal.set({ 'phaseControlGroupHold.1': mask(2) });
    signal.run(100);
    expect(signal.greens()).toEqual([2, 6]);
    signal.set({ 'phaseControlGroupHold.1': 0 });
    signal.run(0.1);
    expect(signal.phases('Yellows')).toEqual([2, 6]);
  });

  it('omit phases and walks, and keep their calls', () => {
    const signal = rig(RECALLS);
    signal.set({ 'phaseControlGroupPhaseOmit.1': mask(3), 'phaseControlGroupPedOmit.1': mask(4) });
    signal.emulator.pressButton(4);
    signal.run(200);
    expect([signal.times(1, 3), signal.times(21, 4), signal.phases('PedCalls')]).toEqual([[], [], [4]]);
    expect(signal.times(1, 4).length).toBeGreaterThan(2);
  });

  it('force a green off after its minimum, which clears the bit', () => {
    const signal = rig();
    signal.set({ 'phaseControlGroupVehCall.1': mask(2, 4), 'phaseControlGroupForceOff.1': mask(2, 8) });
    signal.run(9);
    expect(signal.times(6, 2)).toEqual([8]);
    expect([signal.get('phaseControlGroupForceOff.1'), signal.get('ringStatus.1')]).toEqual([mask(8), 4 | 32]);
  });

  it('force a ring off, and inhibit its maximum', () => {
    const signal = rig();
    signal.set({ 'phaseControlGroupVehCall.1': mask(2, 4), 'ringControlGroupMaxInhibit.1': 1 });
    signal.run(100);
    signal.set({ 'ringControlGroupForceOff.1': 1 });
    signal.run(1);
    expect(signal.times(6, 2)).toEqual([100.1]);
  });

  it('stop time in the middle of a yellow', () => {
    const signal = rig(RECALLS);
    signal.until(10);
    signal.set({ 'ringControlGroupStopTime.1': 0xff });
    signal.run(20);
    expect(signal.get('shortAlarmStatus') & 128).toBe(128);
    signal.set({ 'ringControlGroupStopTime.1': 0 });
    signal.run(10);
    expect(signal.spans(2, 8, 9)).toEqual([24]);
  });

  it('rest in red, and come back only after red revert', () => {
    const signal = rig({ 'phaseRedRevert.2': 60 });
    signal.set({ 'ringControlGroupRedRest.1': 3 });
    signal.until(14);
    expect([signal.phases('PhaseOns'), signal.get('ringStatus.1') & 7]).toEqual([[], 6]);
    signal.emulator.pulseDetector(2);
    signal.run(10);
    expect(signal.times(1, 2)).toEqual([0, 18]);
  });

  it('recycle a walk against a conflicting call', () => {
    const signal = rig(RECALLS);
    signal.set({
      'phaseControlGroupHold.1': mask(2),
      'ringControlGroupPedRecycle.1': 1,
      'phaseControlGroupPedCall.1': mask(2, 6),
    });
    signal.run(2);
    expect(signal.phases('Walks')).toEqual([2]);
  });

  it('call every phase, or make phases non-actuated, through unitControl', () => {
    const signal = rig({ 'phaseOptions.4': OPTION.nonActuated1 });
    signal.emulator.setDetector(4, true);
    signal.set({ unitControl: 4 | 8 });
    signal.run(70);
    expect(new Set(signal.order(...EIGHT)).size).toBe(8);
    expect(signal.spans(4)).toEqual([18]);
    expect(() => signal.set({ unitControl: 1 })).toThrow(/reserved/);
  });

  it('can lock themselves out until the bit is cleared', () => {
    const signal = rig();
    signal.set({ unitControl: 2 });
    expect(() => signal.set({ 'phaseWalk.2': 9 })).toThrow(/disabled/);
    expect(() => signal.set({ 'phaseWalk.2': 9, unitControl: 2 })).toThrow(/disabled/);
    signal.set({ unitControl: 0 });
    signal.set({ 'phaseWalk.2': 9 });
    expect(signal.get('phaseWalk.2')).toBe(9);
  });

  it('switch special functions', () => {
    const signal = rig();
    signal.set({ 'specialFunctionOutputControl.3': 1 });
    signal.run(0.1);
    expect([signal.get('specialFunctionOutputStatus.3'), signal.emulator.outputs.specialFunctions]).toEqual([1, 4]);
  });
});

describe('the backup timer', () => {
  const COMMANDS = {
    'phaseControlGroupHold.1': mask(2),
    'phaseControlGroupPhaseOmit.2': 1,
    'phaseControlGroupVehCall.1': mask(4),
    systemPatternControl: 254,
    'vehicleDetectorControlGroupActuation.3': 1,
    'preemptControlState.8': 1,
    'ringControlGroupMax2.1': 1,
    unitControl: 4,
  };

  it('releases every command when the centre goes quiet, whatever it reads or configures', () => {
    const signal = rig({ unitBackupTime: 30 });
    signal.set(COMMANDS);
    signal.run(25);
    signal.set({ 'specialFunctionOutputControl.1': 0 });
    signal.run(29);
    signal.set({ 'phaseWalk.2': 9 });
    expect(Object.keys(COMMANDS).map(signal.get)).toEqual(Object.values(COMMANDS));
    expect(signal.label('unitControlStatus')).toBe('systemControl');
    signal.run(1.1);
    expect(Object.keys(COMMANDS).filter(signal.get)).toEqual([]);
    expect(signal.label('unitControlStatus')).toBe('backupMode');
    signal.set({ systemPatternControl: 0 });
    expect(signal.label('unitControlStatus')).toBe('systemStandby');
  });

  it('is off at 0', () => {
    const signal = rig({ unitBackupTime: 0 });
    signal.set(COMMANDS);
    signal.run(1000);
    expect(signal.get('phaseControlGroupHold.1')).toBe(mask(2));
  });
});

it('reports a restart until the alarm is read, and alarm inputs while they last', () => {
  const signal = rig();
  signal.emulator.setAlarm(2, true);
  signal.run(1);
  expect(['unitAlarmStatus2', 'unitAlarmStatus2', 'alarmGroupState.1', 'shortAlarmStatus'].map(signal.get)).toEqual([
    1, 0, 2, 64,
  ]);
});
