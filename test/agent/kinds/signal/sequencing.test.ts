import { describe, expect, it } from 'vitest';
import { emulate } from '../../../../agent/testing/index.ts';
import { each, EIGHT, mask, OPTION, type Rig, rig, type Settings } from './rig.ts';

// Pattern 1 is 80 s, with splits of 12, 32, 12 and 24 s, so 2 and 6 are forced off at 26.5 s. Pattern 2 is 100 s.

const RECALLS = each('phaseOptions', EIGHT, OPTION.minimumRecall);
const SATURATED = each('phaseOptions', EIGHT, OPTION.maximumRecall);
const GUARD = { 'kitPhaseOpposingPhase.2': 6, 'kitPhaseOpposingPhase.6': 2 };
const LEAD_LAG = { 'sequenceData.1.1': [2, 1, 3, 4] };
const TRACK = { 'preemptTrackPhase.1': [4, 7], 'preemptTrackGreen.1': 12 };

const logged = (signal: Rig, event: number) =>
  signal.events.filter((it) => it.event === event).map((it) => it.parameter);
const transitions = (signal: Rig) => logged(signal, 150).filter((state) => state >= 2 && state <= 4);
const cycling = (signal: Rig) => signal.get('unitAlarmStatus1') & 15;
const cars = (signal: Rig, detector: number, ...seconds: number[]) =>
  signal.emulator.script(seconds.map((at) => ({ at: at * 1000 + 50, detector, for: 200 })));

describe('a green that overruns its split', () => {
  const LONG_WALK = { ...RECALLS, coordOperationalMode: 1, 'phaseWalk.4': 7, 'phasePedestrianClear.4': 24 };

  it.each<[string, Settings, number]>([
    ['on the side street', {}, 4],
    ['with a correction by dwell', { coordCorrectionMode: 'dwell' }, 4],
    ['on a coordinated phase', { 'phasePedestrianClear.2': 35 }, 2],
  ])('for a walk %s costs no phase its turn, and a transition follows', (_, settings, button) => {
    const signal = rig({ ...LONG_WALK, ...settings });
    for (let i = 0; i < 20; i++) {
      signal.emulator.pressButton(button);
      signal.run(40);
      expect(cycling(signal)).toBe(0);
    }
    expect(signal.order(1, 2, 3, 4).join('')).toMatch(/^(2341){5,}2?3?4?$/);
    expect(signal.times(21, button).length).toBeGreaterThan(4);
    expect(transitions(signal)).not.toEqual([]);
    signal.run(400);
    expect(signal.get('unitAlarmStatus2') & 32).toBe(0);
  });
});

describe('a shortened cycle', () => {
  it('skips no phase whose split is exactly its minimum', () => {
    const signal = rig({ ...SATURATED, ...each('splitTime.1', [1, 3, 5, 7], 8), coordOperationalMode: 1 });
    signal.set({ coordCorrectionMode: 'subtractOnly' });
    signal.run(1);
    signal.set({ 'patternOffsetTime.1': 10 });
    signal.run(700);
    expect(signal.order(1, 2, 3, 4).join('')).toMatch(/^(2341){8,}2?3?4?$/);
    expect([transitions(signal), signal.get('unitAlarmStatus2') & 32]).toEqual([[3], 0]);
  });
});

describe('a change of splits', () => {
  it.each([5, 20, 50, 70, 90])('%i s into a lead-lag cycle makes no transition and skips nothing', (moment) => {
    const signal = rig({ ...SATURATED, ...LEAD_LAG, coordOperationalMode: 2 });
    signal.until(100 + moment);
    signal.set({ ...each('splitTime.2', [3, 7], 13), ...each('splitTime.2', [4, 8], 29) });
    signal.until(399);
    expect([transitions(signal), signal.order(1, 2, 3, 4).join('')]).toEqual([[], '2134'.repeat(4)]);
    expect(signal.spans(3).at(-1)).toBe(9);
  });

  it('with another cycle length, during a lagging turn, lets the side street go first', () => {
    const signal = rig({ ...SATURATED, ...LEAD_LAG, coordOperationalMode: 2 });
    signal.until(48);
    signal.set({ coordOperationalMode: 3 });
    signal.until(110);
    expect([signal.order(1, 2, 3, 4), signal.get('coordPatternStatus')]).toEqual([[2, 1, 3, 4, 2], 3]);
  });
});

describe('a coordinated phase', () => {
  const EARLY = { coordOperationalMode: 1, 'phaseOptions.4': 65, ...each('kitPhaseGapOutTime', [2, 6], 10) };

  it('gaps out late in its split, and the cycle stays in step', () => {
    const signal = rig(EARLY);
    signal.emulator.script([{ at: 80_000, detector: 6, for: 19_000 }]);
    signal.emulator.script([{ at: 160_000, detector: 6, for: 40_000 }]);
    signal.until(200);
    expect([signal.times(4, 6), signal.times(6, 6), transitions(signal)]).toEqual([[19.5, 102], [186.5], []]);
  });

  it.each([
    ['turn 1 lags', 1, 8, LEAD_LAG],
    ['turn 5 lags', 5, 4, { 'sequenceData.1.2': [6, 5, 7, 8] }],
    ['only phase 2 may gap out', 1, 8, { 'kitPhaseGapOutTime.2': 10 }],
  ])('yields to the side street of the other ring in every cycle when %s', (_, turn, side, settings) => {
    const signal = rig({ ...settings, ...each('phaseOptions', [turn, side], 65), coordOperationalMode: 1 });
    signal.until(400);
    expect([signal.times(1, turn).length, signal.times(1, side).length, cycling(signal)]).toEqual([5, 5, 0]);
  });

  const RESTING = { coordOperationalMode: 1, ...each('phaseOptions', [2, 6], 8449) };

  it('rests in Walk until a call comes, and clears in time for the yield point', () => {
    const signal = rig(RESTING);
    cars(signal, 4, 1, 245);
    signal.until(400);
    expect([signal.times(22, 2), signal.times(7, 2), signal.phases('Walks')]).toEqual([[255.5], [26.5, 266.5], [2, 6]]);
  });

  it('leaves its rest for a late call only if there is still room for it', () => {
    const signal = rig(RESTING);
    cars(signal, 4, 1, 110);
    cars(signal, 3, 190);
    signal.until(280);
    expect([signal.times(7, 2), transitions(signal)]).toEqual([[26.5, 121.1, 266.5], []]);
  });
});

describe('a leading pedestrian interval', () => {
  it('shows Walk before the green, and only for a pedestrian', () => {
    const signal = rig({ 'phasePedAdvanceWalkTime.4': 35 });
    signal.emulator.pressButton(4);
    signal.until(15);
    expect(['Walks', 'Greens', 'PhaseOns', 'PhaseNexts'].map(signal.phases)).toEqual([[4], [], [4], []]);
    cars(signal, 2, 0);
    cars(signal, 4, 45);
    signal.until(90);
    expect([signal.spans(4, 21, 1), signal.spans(4, 21, 22), signal.times(0, 4), signal.times(1, 4)]).toEqual([
      [3.5],
      [5],
      [13.5, 65.6],
      [17, 65.6],
    ]);
  });
});

describe('conditional service', () => {
  const sideStreet = (settings: Settings) => {
    const signal = rig({ 'phaseOptions.2': 65, 'phaseOptions.4': 0x4041, 'phaseOptions.8': 129, ...settings });
    signal.until(15);
    signal.emulator.setDetector(3, true);
    signal.until(70);
    return signal;
  };

  it('serves the earlier phase for as long as the other ring goes on', () => {
    const signal = sideStreet({ 'phaseMaximum1.8': 20 });
    expect([signal.order(2, 3, 4).slice(0, 4), signal.times(7, 3)[0]]).toEqual([[2, 4, 3, 2], signal.times(7, 8)[0]]);
  });

  it.each<Settings>([{ 'phaseMaximum1.8': 14 }, { 'phaseOptions.4': 65 }])('does not with %o', (settings) => {
    expect(sideStreet(settings).order(2, 3, 4).slice(0, 3)).toEqual([2, 4, 2]);
  });

  it('works within a coordinated split', () => {
    const signal = rig({ coordOperationalMode: 1, 'phaseOptions.4': 0x4041, 'phaseOptions.8': 129 });
    cars(signal, 3, 40);
    signal.until(81);
    expect([signal.order(2, 3, 4), signal.times(7, 8)]).toEqual([[2, 4, 3, 2], [63]]);
  });
});

describe('a call from the centre', () => {
  const pulse = (signal: Rig, name: string) => {
    signal.set({ [name]: mask(4) });
    signal.run(1);
    signal.set({ [name]: 0 });
    signal.run(40);
  };

  it.each([1, 20])('for a crossing, %i s into a green, gets its Walk', (at) => {
    const signal = rig();
    signal.until(at);
    pulse(signal, 'phaseControlGroupPedCall.1');
    expect(signal.times(21, 4)).toHaveLength(1);
  });

  it.each([
    [1, [4]],
    [OPTION.nonLocking, [2, 6]],
  ])('during a minimum green is remembered as phaseOptions %i says', (options, greens) => {
    const signal = rig({ 'phaseOptions.4': options });
    pulse(signal, 'phaseControlGroupVehCall.1');
    expect(signal.greens()).toEqual(greens);
  });

  it('to force off counts only while it lasts', () => {
    const signal = rig({ 'phaseOptions.2': OPTION.maximumRecall, 'phaseOptions.4': OPTION.minimumRecall });
    signal.set({ 'ringControlGroupForceOff.1': 1 });
    signal.run(1);
    signal.set({ 'ringControlGroupForceOff.1': 0 });
    signal.run(40);
    expect(signal.spans(2)).toEqual([30]);
  });

  it('cannot omit a red clearance, though a set of none restarts the backup timer', () => {
    const signal = rig({ unitBackupTime: 2 });
    expect(() => signal.set({ 'ringControlGroupOmitRedClear.1': 1 })).toThrow(/red clearance/);
    signal.set({ 'ringControlGroupOmitRedClear.1': 0, unitAutoPedestrianClear: 'enable' });
    signal.run(3);
    expect(signal.label('unitControlStatus')).toBe('backupMode');
  });
});

describe('the yellow trap', () => {
  it('is not set by a preempt that waits for one crossing', () => {
    const signal = rig();
    signal.until(20);
    signal.emulator.script([
      { at: 0, button: 6 },
      { at: 1000, preempt: 2 },
    ]);
    signal.until(60);
    expect([signal.times(7, 2), signal.times(7, 6)]).toEqual([[38.1], [38.1]]);
  });

  it.each<[string, (signal: Rig) => void]>([
    ['backing up', (signal) => cars(signal, 1, 0)],
    ['a preempt to one approach', (signal) => signal.emulator.setPreempt(5, true)],
  ])('of %s is there without the guard, and gone with it', (_, provoke) => {
    const ends = (settings: Settings) => {
      const signal = rig({ 'phaseOptions.6': OPTION.minimumRecall, ...settings });
      provoke(signal);
      signal.until(16);
      expect(signal.greens()).toEqual([1, 6]);
      return [signal.times(7, 2), signal.times(7, 6)];
    };
    expect([ends({}), ends(GUARD)]).toEqual([
      [[8], []],
      [[8], [8]],
    ]);
  });
});

describe('around a preempt', () => {
  it('the omits and the sequence of the pattern hold, and the pattern is logged once', () => {
    const signal = rig({
      ...RECALLS,
      ...each('splitMode.1', [3, 7], 'phaseOmitted'),
      coordOperationalMode: 1,
      'patternSequenceNumber.1': 2,
      'sequenceData.2.1': [2, 1, 3, 4],
      'sequenceData.2.2': [5, 6, 7, 8],
      'preemptExitPhase.1': [3, 7],
    });
    signal.emulator.script([
      { at: 100_000, preempt: 1, for: 30_000 },
      { at: 300_000, preempt: 2, for: 30_000 },
    ]);
    signal.until(600);
    expect(signal.order(3, 7)).toEqual([]);
    expect(signal.order(1, 2, 4).join('')).not.toContain('41');
    expect([131, 132, 133].map((event) => logged(signal, event).filter((value) => value % 254))).toEqual([
      [1],
      [80],
      [],
    ]);
    expect(logged(signal, 131).at(-1)).toBe(1);
    expect(logged(signal, 131).length).toBeLessThan(3);
  });

  it('a second train clears the track again', () => {
    const signal = rig({ ...TRACK, 'preemptDwellGreen.1': 30 });
    signal.emulator.script([
      { at: 0, preempt: 1, for: 35_000 },
      { at: 50_000, preempt: 1 },
    ]);
    signal.until(100);
    expect([signal.spans(4), signal.label('preemptState.1')]).toEqual([[12, 12], 'dwell']);
  });

  it('automatic flash ends a dwell that does not override it', () => {
    const signal = rig({ 'preemptControl.2': 16 | 2 });
    signal.emulator.setPreempt(2, true);
    signal.until(30);
    signal.set({ coordOperationalMode: 255 });
    signal.until(45);
    expect(signal.label('unitFlashStatus')).toBe('automatic');
  });

  it.each([
    ['exitPhases', [1, 5]],
    ['queueDelayRecovery', [3, 7]],
    ['shortService', [2, 6]],
  ])('the exit type %s leads to %o', (type, phases) => {
    const signal = rig({
      'preemptExitType.2': type,
      'preemptExitPhase.2': [1, 5],
      'preemptMinimumGreen.2': 1,
      ...each('phasePassage', [2, 6], 0),
    });
    signal.emulator.script([{ at: 0, preempt: 2, for: 30_000 }]);
    cars(signal, 3, 10);
    cars(signal, 6, 12);
    cars(signal, 7, 14);
    signal.until(37);
    expect(signal.greens()).toEqual(phases);
  });

  it.each([85, 110, 125, 150])('the exit type exitCoord rejoins the cycle at %i s with no transition', (ends) => {
    const signal = rig({ ...SATURATED, coordOperationalMode: 1, 'preemptExitType.2': 'exitCoord' });
    signal.emulator.script([{ at: 40_000, preempt: 2, for: (ends - 40) * 1000 }]);
    signal.until(245);
    expect([transitions(signal), signal.times(1, 2).at(-1), signal.times(7, 2).at(-1)]).toEqual([[], 240, 186.5]);
  });
});

describe('a guarded flashing arrow', () => {
  const ARROW = {
    'overlapType.1': 'fYAFourSection',
    'overlapIncludedPhases.1': [2],
    'overlapModifierPhases.1': [1],
    'kitPhaseOpposingPhase.1': 2,
  };
  const preempted = (settings: Settings) => {
    const signal = rig({ ...ARROW, ...settings });
    signal.run(20);
    signal.emulator.setPreempt(1, true);
    signal.run(40);
    return signal;
  };

  it.each<[string, Settings, number]>([
    ['dwell', {}, 107],
    ['track clearance', { 'preemptTrackPhase.1': [2, 5], 'preemptTrackGreen.1': 12, 'preemptDwellPhase.1': [4] }, 106],
  ])('ends with its opposing phase, which then returns for %s', (_, settings, stage) => {
    const signal = preempted(settings);
    expect(signal.times(63, 1)).toEqual([signal.times(8, 2)[0]]);
    expect(signal.times(1, 2).at(-1)).toBeGreaterThanOrEqual(signal.times(65, 1)[0]);
    expect(signal.times(stage, 1)[0]).toBeGreaterThanOrEqual(signal.times(1, 2).at(-1)!);
    expect(signal.messages).toEqual([]);
  });

  it('disturbs nothing if the preempt lists it', () => {
    const signal = preempted({ 'preemptDwellOverlap.1': [1] });
    expect([signal.times(63, 1), signal.times(8, 2), signal.label('preemptState.1')]).toEqual([[], [], 'dwell']);
  });
});

it('serves a remote call that is withdrawn within one step', () => {
  const signal = rig();
  for (const call of [mask(4), 0]) signal.set({ 'phaseControlGroupPedCall.1': call });
  signal.run(15);
  expect(signal.phases('Walks')).toEqual([4]);
});

describe('manual control', () => {
  const byHand = (settings: Settings) => {
    const signal = rig(settings);
    signal.emulator.manualControl = true;
    const press = (wait = 10) => {
      signal.emulator.pressAdvance();
      signal.run(wait);
      return ['Greens', 'Walks', 'PedClears'].map((status) => signal.phases(status).join('')).join('/');
    };
    return { signal, press };
  };

  it('holds each interval until an advance, with no alarm, and then gives the pattern back', () => {
    const { signal, press } = byHand({ coordOperationalMode: 1, unitAutoPedestrianClear: 'disable' });
    signal.run(300);
    expect([signal.greens(), cycling(signal), signal.label('localFreeStatus')]).toEqual([[2, 6], 0, 'inputFree']);
    expect([press(), press(40), press(40), press(1), press()]).toEqual(['37//', '48/48/', '48//48', '48//', '15//']);
    expect([press(), press(1), press(1)]).toEqual(['26/26/', '26//26', '26//']);
    signal.emulator.manualControl = false;
    signal.run(200);
    expect([logged(signal, 178), logged(signal, 179).slice(0, 2)]).toEqual([
      [1, 0],
      [1, 0],
    ]);
    expect([signal.label('localFreeStatus'), signal.messages]).toEqual(['notFree', []]);
  });

  it('times a pedestrian clearance in full with unitAutoPedestrianClear', () => {
    const { signal, press } = byHand({ unitAutoPedestrianClear: 'enable' });
    signal.run(10);
    expect([press(), press(), press(1), press(1), press(30)]).toEqual(['37//', '48/48/', '48//48', '48//48', '48//']);
    expect(signal.spans(4, 22, 23)).toEqual([13]);
  });

  it('cuts no minimum green, yellow or red, and gives way to a preempt', () => {
    const { signal, press } = byHand({});
    for (let i = 0; i < 30; i++) press(1);
    expect([signal.spans(2), signal.spans(2, 8, 11), signal.spans(3)]).toEqual([[8], [5.5], [4]]);
    signal.emulator.setPreempt(1, true);
    signal.run(40);
    expect([press(), signal.label('preemptState.1')]).toEqual(['26//', 'dwell']);
  });
});

describe('the edition', () => {
  const called = (signal: Rig) => {
    signal.emulator.setPreempt(1, true);
    signal.run(1);
    return signal.label('preemptState.1');
  };

  it('v02 runs a preempt whatever bit 4 says, and refuses the bits of v03', () => {
    const signal = rig({ ...TRACK, kitAscEdition: 'v02' });
    signal.set({ 'preemptControl.1': 0 });
    expect([called(signal), signal.messages]).toEqual(['entryStarted', []]);
    expect(() => signal.set({ 'preemptControl.1': 16 })).toThrow(/reserved/);
    expect(() => signal.set({ unitControl: 2 })).toThrow(/reserved/);
  });

  it.each<[string, Settings, (signal: Rig) => unknown]>([
    ['a set', {}, (signal) => signal.set({ 'preemptControl.1': 1 })],
    ['a transaction', TRACK, (signal) => signal.download({ 'preemptControl.1': 1 })],
    [
      'the programming of an unused preempt',
      { 'preemptControl.1': 0, 'preemptDwellPhase.1': [] },
      (signal) => signal.download(TRACK, { 'preemptControl.1': 1 }),
    ],
  ])('leaves a preempt running after %s in the manner of v02, until v03 is chosen', (_, settings, write) => {
    const signal = rig(settings);
    write(signal);
    expect([signal.get('preemptControl.1'), signal.messages]).toEqual([1, [expect.stringMatching(/1 runs without/)]]);
    expect(called(signal)).toMatch(/entryStarted|dwell/);
    signal.set({ kitAscEdition: 'v03' });
    signal.run(120);
    expect(called(signal)).toBe('other');
  });

  it('keeps a preempt enabled from the front panel too, and through a restart', async () => {
    const signal = await emulate('signal', { inMemory: true });
    signal.set({ 'preemptControl.2': 0 });
    signal.reboot();
    signal.hardware.setPreempt(2, true);
    signal.clock.advance(20_000);
    expect([signal.get('preemptStatus'), signal.get('phaseStatusGroupGreens.1')]).toEqual([2, mask(4, 8)]);
    await signal.close();
  });

  it('leaves a preempt disabled that started so, and says so', () => {
    const signal = rig({ ...TRACK, 'preemptControl.1': 0 });
    expect(signal.messages).toEqual([expect.stringMatching(/1 is programmed, but is disabled/)]);
    signal.set({ 'preemptControl.1': 0, 'preemptTrackGreen.1': 15 });
    expect(called(signal)).toBe('other');
  });

  it('v03 disables it, and says so then and when it is called', () => {
    const signal = rig(TRACK);
    signal.set({ 'preemptControl.1': 0, kitAscEdition: 'v03', 'overlapIncludedPhases.1': [2] });
    signal.set({ 'phaseWalk.2': 8 });
    signal.run(30);
    expect(called(signal)).toBe('other');
    expect(signal.messages).toEqual([
      expect.stringMatching(/1 has been disabled/),
      expect.stringMatching(/1 is called/),
    ]);
  });
});

describe('cycling diagnostics', () => {
  const [CYCLE_FAULT, COORD_FAULT, COORD_FAIL, CYCLE_FAIL] = [1, 2, 4, 8];
  const held = (settings: Settings) => {
    const signal = rig({ ...RECALLS, unitBackupTime: 0, ...settings });
    const hold = (on: boolean) => signal.set({ 'phaseControlGroupHold.1': on ? mask(2) : 0 });
    const at = (seconds: number) => (signal.until(seconds), [cycling(signal), signal.label('localFreeStatus')]);
    hold(true);
    return { signal, hold, at };
  };

  it('find a cycle failure after two free cycles, for as long as the call waits', () => {
    const { hold, at } = held({});
    expect([at(180)[0], at(190)[0]]).toEqual([0, CYCLE_FAIL]);
    hold(false);
    expect(at(260)[0]).toBe(0);
  });

  it('run free after a cycle fault, retry, and forget it after two sound cycles', () => {
    const { hold, at } = held({ coordOperationalMode: 1 });
    expect([at(159), at(163)]).toEqual([
      [0, 'notFree'],
      [CYCLE_FAULT, 'failed'],
    ]);
    hold(false);
    expect([at(240), at(500)]).toEqual([
      [COORD_FAULT, 'notFree'],
      [0, 'notFree'],
    ]);
  });

  it('stay free after a second fault, until the pattern changes', () => {
    const { signal, hold, at } = held({ coordOperationalMode: 1 });
    at(163);
    hold(false);
    at(240);
    hold(true);
    at(420);
    hold(false);
    expect(at(700)).toEqual([COORD_FAULT | COORD_FAIL, 'failed']);
    signal.set({ coordOperationalMode: 2 });
    expect(at(800)).toEqual([0, 'notFree']);
  });

  it('add a cycle failure if running free does not help, and pass over an omitted phase', () => {
    expect(held({ coordOperationalMode: 1 }).at(400)).toEqual([CYCLE_FAULT | CYCLE_FAIL, 'failed']);
    const { signal, at } = held({});
    signal.set({ 'phaseControlGroupPhaseOmit.1': 255 });
    expect(at(400)[0]).toBe(0);
  });

  it.each([
    [254, 1, CYCLE_FAULT],
    [1, 254, CYCLE_FAIL],
  ])('keep counting through a change from %i to %i', (before, after, alarm) => {
    const { signal, at } = held({ coordOperationalMode: before });
    at(150);
    signal.set({ coordOperationalMode: after });
    expect(at(190)[0]).toBe(alarm);
  });

  it('raise the coordination alarm for a pattern that cannot run', () => {
    const signal = rig({ coordOperationalMode: 1, 'patternOffsetTime.1': 80 });
    expect([239, 241].map((at) => (signal.until(at), signal.get('shortAlarmStatus') & 16))).toEqual([0, 16]);
  });
});
