import { describe, expect, it } from 'vitest';
import { each, EIGHT, mask, OPTION, rig } from './rig.ts';

// Factory dwell phases: preempt 1 has 2 and 6, preempt 2 has 4 and 8, preempt 3 has 2 and 5, preempt 4 has 4 and 7.

const ENABLED = 16;
const RAILWAY = {
  'preemptTrackPhase.1': [4, 7],
  'preemptTrackGreen.1': 12,
  'preemptExitPhase.1': [3, 8],
  'preemptMinimumGreen.1': 2,
};

describe('a preempt', () => {
  it('goes through entry, track clearance, dwell and exit', () => {
    const signal = rig(RAILWAY);
    signal.emulator.script([{ at: 0, preempt: 1, for: 60_000 }]);
    const at = (seconds: number) => (signal.until(seconds), [signal.label('preemptState.1'), signal.greens()]);
    expect(at(1)).toEqual(['entryStarted', [2, 6]]);
    expect(['preemptStatus', 'preemptStatusGroup.1', 'shortAlarmStatus'].map(signal.get)).toEqual([1, 1, 1]);
    expect(at(10)).toEqual(['trackService', [4, 7]]);
    expect(at(59)).toEqual(['dwell', [2, 6]]);
    expect(at(61)).toEqual(['exitStarted', []]);
    expect(at(70)).toEqual(['notActive', [3, 8]]);
    expect([signal.spans(2)[0], signal.spans(4)]).toEqual([2, [12]]);
    expect(signal.events.map(({ event }) => event).filter((event) => event > 100 && event < 112)).toEqual([
      102, 105, 106, 107, 104, 111,
    ]);
  });

  it('shortens walk and pedestrian clearance as programmed, but never yellow or red', () => {
    const signal = rig({
      'preemptMinimumWalk.2': 2,
      'preemptEnterPedClear.2': 4,
      'preemptMinimumGreen.2': 0,
      'preemptEnterYellowChange.2': 0,
      'preemptEnterRedClear.2': 0,
      'phaseStartup.2': 'greenWalk',
    });
    signal.set({ 'preemptControlState.2': 1 });
    signal.run(20);
    expect([signal.spans(2, 21, 22), signal.spans(2, 22, 23), signal.spans(2, 8, 9), signal.spans(2, 10, 11)]).toEqual([
      [2],
      [4],
      [4],
      [1.5],
    ]);
  });

  it('overrides hold, omit, stop time and coordination, which then resume', () => {
    const signal = rig({ coordOperationalMode: 1 });
    signal.set({
      'phaseControlGroupHold.1': mask(2),
      'phaseControlGroupPhaseOmit.1': mask(4),
      'ringControlGroupStopTime.1': 3,
      'preemptControlState.2': 1,
    });
    signal.run(30);
    expect([signal.greens(), signal.label('localFreeStatus')]).toEqual([[4, 8], 'inputFree']);
    signal.set({ 'preemptControlState.2': 0, 'ringControlGroupStopTime.1': 0 });
    signal.run(30);
    expect([signal.greens(), signal.get('coordPatternStatus')]).toEqual([[2, 6], 1]);
  });

  it.each([
    ['locking', ENABLED, [10.1]],
    ['non-locking', ENABLED | 1, []],
    ['disabled', 0, []],
  ])('that is %s, after a call shorter than its delay', (_, control, entries) => {
    const signal = rig({ 'preemptDelay.2': 10, 'preemptControl.2': control });
    signal.emulator.script([{ at: 0, preempt: 2, for: 3000 }]);
    signal.run(60);
    expect(signal.times(105, 2)).toEqual(entries);
  });

  it('dwells for its minimum green and duration after a brief call', () => {
    const signal = rig({ 'preemptMinimumDuration.2': 40, 'preemptExitPhase.2': [2, 6] });
    signal.emulator.script([{ at: 0, preempt: 2, for: 100 }]);
    signal.run(60);
    expect(signal.times(7, 4)).toEqual([40]);
  });

  it('serves dwell pedestrians, and cycles among the allowed phases', () => {
    const signal = rig({
      ...each('phaseOptions', EIGHT, OPTION.minimumRecall),
      'preemptDwellPed.2': [4],
      'preemptCyclingPhase.2': [1, 4, 8],
    });
    signal.emulator.setPreempt(2, true);
    signal.run(200);
    expect(new Set(signal.order(...EIGHT).slice(2))).toEqual(new Set([1, 4, 8]));
    expect([signal.spans(4, 21, 22), signal.spans(4, 22, 23)]).toEqual([[5], [13]]);
  });

  it('gives a dwell crossing one walk when its phase is green already', () => {
    const signal = rig({ ...each('phaseOptions', EIGHT, OPTION.minimumRecall), 'preemptDwellPed.1': [2] });
    signal.emulator.setPreempt(1, true);
    signal.run(100);
    expect(signal.times(21, 2)).toEqual([0.1]);
  });

  it('is ignored after its maximum presence until the input drops', () => {
    const signal = rig({ 'preemptMaximumPresence.2': 30, 'preemptExitPhase.2': [2, 6] });
    signal.emulator.script([
      { at: 0, preempt: 2, for: 100_000 },
      { at: 101_000, preempt: 2 },
    ]);
    signal.until(90);
    expect([signal.label('preemptState.2'), signal.greens()]).toEqual(['maxPresence', [2, 6]]);
    signal.until(110);
    expect(signal.greens()).toEqual([4, 8]);
  });

  it('can flash red after its maximum presence', () => {
    const signal = rig({ 'preemptMaximumPresence.2': 30, 'preemptControl.2': ENABLED | 32 });
    signal.emulator.setPreempt(2, true);
    signal.run(60);
    expect(signal.label('unitFlashStatus')).toBe('preempt');
  });

  it('can dwell in flash', () => {
    const signal = rig({ ...RAILWAY, 'preemptControl.1': ENABLED | 8 });
    signal.emulator.script([{ at: 0, preempt: 1, for: 60_000 }]);
    signal.until(50);
    expect([signal.label('unitFlashStatus'), signal.get('channelStatusGroupYellows.1')]).toEqual([
      'preempt',
      mask(2, 6),
    ]);
    signal.until(70);
    expect([signal.greens(), signal.label('preemptState.1'), signal.device.monitorFault]).toEqual([
      [3, 8],
      'notActive',
      undefined,
    ]);
  });

  it.each([
    [ENABLED, [4, 8]],
    [ENABLED | 2, []],
  ])('overrides automatic flash unless told not to (%i)', (control, greens) => {
    const signal = rig({ coordOperationalMode: 255, 'preemptControl.2': control });
    signal.run(20);
    signal.emulator.setPreempt(2, true);
    signal.run(20);
    expect(signal.greens()).toEqual(greens);
  });
});

describe('two preempts', () => {
  const clash = (settings = {}) => {
    const signal = rig(settings);
    signal.emulator.script([
      { at: 0, preempt: 4, for: 200_000 },
      { at: 20_000, preempt: 3, for: 40_000 },
    ]);
    signal.until(50);
    return signal;
  };

  it('go by priority, and the loser is served afterwards', () => {
    const signal = clash();
    expect([signal.greens(), signal.label('preemptState.4')]).toEqual([[2, 5], 'notActiveWithCall']);
    signal.until(80);
    expect(signal.greens()).toEqual([4, 7]);
  });

  it('of equal priority go in order of arrival', () => {
    expect(clash({ 'preemptControl.3': ENABLED | 4 }).greens()).toEqual([4, 7]);
  });

  it('can be linked', () => {
    const signal = rig({ 'preemptLink.4': 3 });
    signal.emulator.script([{ at: 0, preempt: 4, for: 100_000 }]);
    signal.until(90);
    expect([signal.greens(), signal.label('preemptState.4'), signal.label('preemptState.3')]).toEqual([
      [2, 5],
      'linkActive',
      'dwell',
    ]);
    signal.until(102);
    expect([signal.get('preemptStatus'), signal.label('preemptState.4')]).toEqual([0, 'notActive']);
  });
});
