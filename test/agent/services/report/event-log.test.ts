import { describe, expect, it } from 'vitest';
import { toHex } from '../../../../codec/text/hex.ts';
import { blindTo, reportingDevice, row, START } from './reporting-device.ts';

const integers = (...values: number[]) => values.map((value) => `0201${toHex(Uint8Array.of(value))}`);
const STATUS = { disabled: 2, log: 3, error: 4 };

describe('an event', () => {
  it.each([
    ['onChange', 0, 0, [0, 1, 1, 2, 0], [1, 2, 0]],
    ['greaterThanValue', 5, 0, [5, 6, 7, 5, 8], [6, 8]],
    ['smallerThanValue', -1, 0, [-1, -2, -3, 0, -4], [-2, -4]],
    ['greaterThanValue', 5, 2, [6, 7, 0, 8, 9, 10, 11], [10]],
    ['hysteresisBound', 10, -10, [10, 11, 0, 12, -10, -11, 0, -12, 13], [11, -11, 13]],
    ['andedWithValue', 6, 0, [1, 2, 4, 9, 5], [2, 5]],
    ['andedWithValue', 1, 1, [1, 0, 3, 5], [5]],
  ])('in the mode %s (%i, %i) is logged when it should be', (Mode, CompareValue, CompareValue2, inputs, expected) => {
    const { watch, play, logged } = reportingDevice();
    watch({ Mode, CompareValue, CompareValue2 });
    play(...inputs);
    expect(logged()).toEqual(integers(...expected));
  });

  it('that is periodic keeps its period when the clock is set', () => {
    const { watch, clock, set, column } = reportingDevice();
    watch({ Mode: 'periodic', CompareValue: 10, CompareOID: '0.0', LogOID: '0.0' });
    clock.advance(15_000);
    set({ globalTime: 1000 });
    clock.advance(15_000);
    expect(column('eventLogTime')).toEqual([START + 10, 1005, 1015]);
  });

  it('is stamped and counted, and seen even if the value is set back at once', () => {
    const { watch, clock, set, get, column, logged } = reportingDevice();
    watch({ CompareOID: 'sysName', LogOID: 'sysName' }, 7);
    clock.advance(2250);
    set({ sysName: 'A' });
    set({ sysName: '' });
    expect(logged()).toEqual(['040141', '0400']);
    const first = ['Class', 'Number', 'ID', 'Time', 'TimeMilliseconds'].map((name) => column(`eventLog${name}`)[0]);
    expect(first).toEqual([1, 1, 7, START + 2, 250]);
    expect([get('numEvents'), get('eventClassNumEvents.1'), get('eventLogID.1.3')]).toEqual([2, 2, undefined]);
  });

  it('is not set off by a sensor that fails, nor by an edit to another row', () => {
    const { watch, play, input, logged } = reportingDevice();
    watch();
    input.broken = true;
    play(0);
    input.broken = false;
    watch({ Mode: 'greaterThanValue', CompareValue: -1 }, 2);
    watch({ Action: 'disabled' }, 3);
    play(0);
    expect(logged()).toEqual(integers(0));
  });

  it.each([
    [{ Action: 'disabled' }, STATUS.disabled],
    [{}, STATUS.log],
    [{ CompareOID: '0.0' }, STATUS.error],
    [{ Mode: 'periodic', CompareValue: 0 }, STATUS.error],
    [{ Mode: 'greaterThanValue', CompareOID: 'sysName' }, STATUS.error],
    [{ Mode: 'andedWithValue', CompareOID: 'watchBlockValue.1' }, STATUS.error],
  ])('configured as %j has the status %i', (columns, status) => {
    const { watch, get } = reportingDevice();
    watch(columns);
    expect(get('eventConfigStatus.1')).toBe(status);
  });

  it.each([
    { Class: 17 },
    { Mode: 'other' },
    { Action: 'other' },
    { LogOID: 'communityNameAdmin' },
    { CompareOID: 'communityNameUser.1' },
    { LogOID: 'eventLogValue.1.1' },
    { LogOID: '1.3.6.1.2.1.1.5' },
    { LogOID: '1.3.6.1.4.1.99999.1.0' },
  ])('refuses %j', (columns) => {
    expect(reportingDevice().refusal(row('eventConfig', 1, columns))).toBe('wrongValue');
  });

  it('costs a timer only while it is configured', () => {
    const { watch, clock, device } = reportingDevice();
    const idle = clock.timers;
    watch();
    expect(clock.timers).toBe(idle + 1);
    watch({ Action: 'disabled' });
    expect(clock.timers).toBe(idle);
    watch();
    device().stop();
    expect(clock.timers).toBe(0);
  });
});

describe('a class', () => {
  it('keeps its newest entries, also when its limit is lowered', () => {
    const { watch, play, set, logged, get } = reportingDevice();
    set({ 'eventClassLimit.1': 3 });
    watch();
    play(1, 2, 3, 4);
    expect(logged()).toEqual(integers(2, 3, 4));
    set({ 'eventClassLimit.1': 1 });
    expect(logged()).toEqual(integers(4));
    set({ 'eventClassLimit.1': 0 });
    play(5);
    expect([logged(), get('eventClassNumEvents.1')]).toEqual([[], 5]);
  });

  it('may not take more than is left of the log', () => {
    const { refusal } = reportingDevice();
    const three = { 'eventClassLimit.2': 255, 'eventClassLimit.3': 255, 'eventClassLimit.4': 255 };
    expect(refusal({ ...three, 'eventClassLimit.5': 5 })).toBe('genErr');
    expect(refusal({ ...three, 'eventClassLimit.5': 5, 'eventClassLimit.1': 254 })).toBeUndefined();
  });

  it('is cleared up to a time, and logs nothing while that lies ahead', () => {
    const { watch, play, set, clock, logged } = reportingDevice();
    watch();
    play(1);
    clock.advance(1000);
    play(2);
    set({ 'eventClassClearTime.1': START });
    expect(logged()).toEqual(integers(2));
    set({ 'eventClassClearTime.1': START + 60 });
    play(3);
    clock.advance(60_000);
    play(4);
    expect(logged()).toEqual(integers(4));
  });
});

describe('a clear command', () => {
  function twoClasses() {
    const rig = reportingDevice();
    rig.set({ 'eventClassLimit.2': 9 });
    rig.watch();
    rig.watch({ Class: 2 }, 2);
    rig.play(1);
    const state = () =>
      [1, 2].flatMap((n) =>
        ['eventClassLimit', 'eventConfigStatus', 'eventClassNumRowsInLog'].map((name) => rig.get(`${name}.${n}`)),
      );
    return { ...rig, state };
  }

  it.each([
    [{ eventClearLog: 0 }, [255, 3, 1, 9, 3, 1]],
    [{ eventClearLog: 1 }, [255, 3, 0, 9, 3, 0]],
    [{ eventClearConfiguration: 2 }, [255, 3, 1, 9, 2, 0]],
    [{ eventClearConfiguration: 0 }, [255, 2, 0, 9, 2, 0]],
    [{ eventClearClasses: 2 }, [255, 3, 1, 0, 2, 0]],
    [{ eventClearClasses: 0 }, [0, 2, 0, 0, 2, 0]],
  ])('%j clears what it names, for good', (command, expected) => {
    const { set, get, state, reboot } = twoClasses();
    set(command);
    expect([state(), get(Object.keys(command)[0])]).toEqual([expected, 0]);
    reboot({ powerCut: true });
    expect(state()).toEqual(expected);
  });

  it('does nothing in a set that is refused', () => {
    const { refusal, state, disk } = twoClasses();
    expect(refusal({ eventClearLog: 1, eventClearClasses: 17 })).toBe('wrongValue');
    expect(refusal({ eventClearConfiguration: 0 }, blindTo('eventLogConfigTable'))).toBe('noAccess');
    disk.full = true;
    expect(refusal({ eventClearLog: 1 })).toBe('commitFailed');
    expect(state()).toEqual([255, 3, 1, 9, 3, 1]);
  });
});

describe('the saved log', () => {
  it('survives a power cut, and goes on in order', () => {
    const { watch, play, reboot, logged, get } = reportingDevice();
    watch();
    play(1, 2);
    reboot({ powerCut: true });
    play(2, 3);
    reboot({ powerCut: true });
    expect([logged(), get('numEvents')]).toEqual([integers(1, 2, 3), 0]);
  });

  it('is written once in ten seconds during a storm, and in full at a clean stop', () => {
    const { watch, play, disk, reboot, logged, storage } = reportingDevice();
    watch();
    disk.writes = 0;
    play(...Array.from({ length: 1000 }, (_, i) => 1 + (i % 100)));
    expect(disk.writes).toBe(10 + 9);
    const before = logged();
    reboot();
    expect(logged()).toEqual(before);
    expect([...storage.records.keys()].filter((key) => key.startsWith('log/'))).toHaveLength(255);
  });

  it('waits out a full disk, and says so once', () => {
    const { watch, play, disk, clock, reboot, logged, messages } = reportingDevice();
    watch();
    disk.full = true;
    play(1, 2);
    clock.advance(60_000);
    disk.full = false;
    clock.advance(10_000);
    reboot({ powerCut: true });
    expect(logged()).toEqual(integers(1, 2));
    expect(messages).toEqual([
      expect.stringMatching(/cannot be saved.*disk is full/),
      'the event log is being saved again',
    ]);
  });

  it('loses only the entries that are damaged', () => {
    const { watch, play, reboot, logged, storage, messages } = reportingDevice();
    watch();
    play(1, 2);
    storage.records.set('log/v1/1', [99, 'x']);
    reboot();
    expect([logged(), messages]).toEqual([integers(2), [expect.stringMatching(/1 saved entries/)]]);
  });
});

describe('a requester with a narrow view', () => {
  const blind = blindTo('essAirTemperature');

  it('cannot read what an event recorded or watched outside it, even after a restart', () => {
    const { watch, play, get, reboot } = reportingDevice();
    watch({ LogOID: 'sysName' });
    play(1);
    reboot();
    const seenBy = (requester) => [get('eventLogValue.1.1', requester), get('eventLogTime.1.1', requester)];
    expect(seenBy(blind)).toEqual([undefined, undefined]);
    expect(seenBy(blindTo('sysName'))).toEqual([undefined, undefined]);
    expect(seenBy(blindTo('sysContact'))).toEqual([Uint8Array.of(4, 0), START]);
  });

  it('cannot point an event outside it, nor move the threshold of one that does', () => {
    const { watch, refusal } = reportingDevice();
    watch({ Mode: 'greaterThanValue' });
    expect(refusal({ 'eventConfigLogOID.2': 'essAirTemperature.1' }, blind)).toBe('wrongValue');
    expect(refusal({ 'eventConfigCompareValue.1': 20 }, blind)).toBe('noAccess');
  });
});
