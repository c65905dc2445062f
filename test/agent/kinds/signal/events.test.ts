import { describe, expect, it } from 'vitest';
import { onSignalEvents, type SignalEvent } from '../../../../agent/kinds/signal/index.ts';
import { emulate } from '../../../../agent/testing/index.ts';
import { each, EIGHT, OPTION, type Rig, rig } from './rig.ts';

const RECALLS = each('phaseOptions', EIGHT, OPTION.minimumRecall);

const parameters = (events: readonly Omit<SignalEvent, 'time'>[], code: number) =>
  events.filter(({ event }) => event === code).map(({ parameter }) => parameter);

describe('the high-resolution log', () => {
  it('numbers a barrier after the group that it ends, and logs it with the greens beyond', () => {
    const signal = rig(RECALLS);
    signal.run(40);
    expect([signal.times(31, 1), signal.times(31, 2)]).toEqual([[13.5], [32.5]]);
  });

  it('shows heads that flash leaves dark, and their return', () => {
    const signal = rig({
      ...each('overlapIncludedPhases', [1, 2], [4]),
      'overlapType.2': 'pedestrianNormal',
      ...each('channelFlash', [13, 14], 0),
    });
    signal.set({ systemPatternControl: 255 });
    signal.until(20);
    signal.set({ systemPatternControl: 0 });
    signal.run(1);
    const logged = [24, 23, 66, 65, 70, 69].map((code) => parameters(signal.events, code));
    expect(logged).toEqual([[2, 4, 6, 8], [2, 4, 6, 8], [1], [1], [2], [2]]);
  });

  it.each<[string, number, number[], (signal: Rig) => void]>([
    ['an advance warning', 101, [3], ({ emulator }) => emulator.setAdvanceWarning(3, true)],
    ['a gate down', 103, [1], ({ emulator }) => emulator.setGateDown(1, true)],
    ['unitAlarmStatus1', 174, [64, 96], ({ emulator }) => (emulator.localFlash = true)],
    ['the alarm inputs', 175, [4], ({ emulator }) => emulator.setAlarm(3, true)],
    ['a correction of the clock', 181, [42], ({ set, get }) => set({ globalTime: get('globalTime') - 42 })],
    ['a correction too large to state', 181, [255], ({ set, get }) => set({ globalTime: get('globalTime') + 3600 })],
    ['no correction for a change of zone', 181, [], ({ set }) => set({ controllerStandardTimeZone: 3600 })],
  ])('has %s', (_, code, expected, act) => {
    const signal = rig();
    signal.run(1);
    act(signal);
    signal.run(2);
    expect(parameters(signal.events, code)).toEqual(expected);
  });

  it('has measured splits, cycle and offset only on request', () => {
    const signal = rig({
      ...each('phaseOptions', EIGHT, OPTION.maximumRecall),
      coordOperationalMode: 1,
      'patternOffsetTime.1': 23,
    });
    signal.run(600);
    const events: SignalEvent[] = [];
    onSignalEvents(signal.device, (batch) => events.push(...batch), { vendorCodes: true });
    signal.run(320);
    const logged = [300, 301, 302, 303, 316, 318, 320].map((code) => [...new Set(parameters(events, code))]);
    expect(logged).toEqual([[12], [32], [12], [24], [80], [23], [0]]);
    expect(events.filter(({ event }) => event === 320).map(({ time }) => time % 80_000)).toEqual([0, 0, 0, 0]);
    expect(signal.events.filter(({ event }) => event >= 300)).toEqual([]);
  });

  it('of an emulated signal is followed through a reboot, until it is cancelled', async () => {
    const signal = await emulate('signal', { inMemory: true });
    const events: string[] = [];
    const cancel = onSignalEvents(signal, (batch) => {
      for (const { event, parameter } of batch) if ([1, 182, 184].includes(event)) events.push(`${event}/${parameter}`);
    });
    signal.clock.advance(1000);
    signal.reboot(5000);
    signal.clock.advance(15_000);
    cancel();
    signal.reboot();
    await signal.close();
    expect(events.join(' ')).toBe('184/0 1/2 1/6 182/0 184/0 1/2 1/6');
  });

  it('is refused for another kind of device', async () => {
    const station = await emulate('weather', { inMemory: true });
    expect(() => onSignalEvents(station, () => {})).toThrow('only a signal');
    await station.close();
  });
});
