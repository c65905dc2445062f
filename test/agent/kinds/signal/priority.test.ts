import { describe, expect, it } from 'vitest';
import { each, EIGHT, mask, OPTION, priorityMessage, rig, type Settings } from './rig.ts';

const ALL_AT_MAXIMUM = each('phaseOptions', EIGHT, OPTION.maximumRecall);
const COORDINATED = { ...ALL_AT_MAXIMUM, coordOperationalMode: 1 };

function bus(settings: Settings = {}) {
  const signal = rig(settings);
  const send = (name: string, fields = {}) => {
    const length = name === 'Request' || name === 'Update' ? 25 : 21;
    signal.set({ [`prgPriority${name}`]: priorityMessage(fields).slice(0, length) });
  };
  return {
    ...signal,
    send,
    status: (row = 1) => signal.label(`priorityRequestStatusInPRS.${row}`),
    logged: () =>
      signal.events.filter(({ event }) => event >= 112 && event <= 115).map((it) => `${it.event}/${it.parameter}`),
    /** Runs until the phase next turns green, and returns the time. */
    toGreen(phase: number) {
      const before = signal.times(1, phase).length;
      while (signal.times(1, phase).length === before) signal.run(0.1);
      return signal.clock.now() / 1000;
    },
  };
}

/** A signal that has been in step with pattern 1 for a while, at the start of a phase's green. */
function inStep(phase: number, settings: Settings = {}) {
  const signal = bus({ ...COORDINATED, ...settings });
  signal.run(600);
  const start = signal.toGreen(phase);
  signal.events.length = 0;
  return {
    ...signal,
    start,
    since: (event, parameter) => signal.times(event, parameter).map((at) => Math.round(10 * (at - start)) / 10),
  };
}

describe('green extension', () => {
  const waitingSide = (fields?) => {
    const signal = bus();
    signal.until(10);
    if (fields) signal.send('Request', fields);
    signal.set({ 'phaseControlGroupVehCall.1': mask(4) });
    return signal;
  };
  const endOfGreen = (signal) => (signal.until(60), signal.times(7, 2)[0]);

  it('keeps a free green until the vehicle has left, and by no more than 15 s', () => {
    expect(endOfGreen(waitingSide())).toBe(10.1);
    const signal = waitingSide({ arrival: 5, departure: 9 });
    expect(signal.status()).toBe('activeProcessing');
    expect([endOfGreen(signal), signal.status()]).toEqual([19.1, 'closedCompleted']);
    expect(signal.logged()).toEqual(['112/1', '114/1', '115/1']);
    expect(endOfGreen(waitingSide({ arrival: 5, departure: 90 }))).toBe(25.1);
  });

  it.each([9, 0.1])('is logged in the step in which the green would have ended, if it lasts %d s', (seconds) => {
    const signal = waitingSide({ arrival: 5, departure: 20 });
    signal.run(seconds);
    signal.send('Cancel');
    signal.run(1);
    expect([112, 114, 115].map((event) => signal.times(event, 1))).toEqual([[10.1], [10.1], signal.times(7, 2)]);
  });

  it('gives a line of vehicles one extension between them', () => {
    const signal = waitingSide({ arrival: 5, departure: 9 });
    for (const id of [2, 3]) signal.send('Request', { id, arrival: 6 * id - 4, departure: 6 * id + 3 });
    expect(endOfGreen(signal)).toBe(25.1);
  });

  it('lets a green go that cannot last until the vehicle comes, and brings it back', () => {
    const signal = waitingSide({ arrival: 28, departure: 32 });
    expect(endOfGreen(signal)).toBe(10.1);
    expect(signal.times(1, 2)[1]).toBeLessThan(38);
    expect(signal.times(7, 2)[1]).toBeGreaterThanOrEqual(42);
  });

  it('follows an update, and ends at a cancel or a force-off from the centre', () => {
    const after = (act) => {
      const signal = waitingSide({ arrival: 5, departure: 9 });
      signal.run(3);
      act(signal);
      return endOfGreen(signal);
    };
    expect(after((signal) => signal.send('Update', { arrival: 8, departure: 10 }))).toBe(23.1);
    expect(after((signal) => signal.send('Cancel'))).toBe(13.1);
    expect(after((signal) => signal.set({ 'ringControlGroupForceOff.1': 3 }))).toBe(13.1);
  });

  it.each([
    [1, 2, 4, 26.5, 19],
    [2, 4, 2, 19, 26.5],
  ])(
    'extends strategy %i under coordination, keeps the other splits and gets back in step',
    (strategy, phase, other, green, otherGreen) => {
      const signal = inStep(phase);
      signal.run(15);
      signal.send('Request', { strategy, arrival: 10, departure: 60 });
      signal.run(800);
      expect(signal.since(7, phase)[0]).toBe(green + 15);
      expect(signal.spans(other)[0]).toBeGreaterThan(0.75 * otherGreen);
      expect(signal.logged()).toEqual([`112/${strategy}`, `114/${strategy}`, `115/${strategy}`]);
      expect(signal.since(1, phase).at(-1) % 80).toBeCloseTo(0);
      expect([signal.get('coordPatternStatus'), signal.get('unitAlarmStatus1') & 15]).toEqual([1, 0]);
    },
  );
});

describe('early green', () => {
  const fromSideStreet = (settings: Settings, request = true) => {
    const signal = bus({ ...ALL_AT_MAXIMUM, ...settings });
    signal.toGreen(4);
    if (request) signal.send('Request', { arrival: 3, departure: 5 });
    signal.toGreen(2);
    signal.run(1);
    return signal;
  };

  it('shortens each green in the way by its limit, and never below its minimum', () => {
    expect(fromSideStreet({}, false).spans(4)).toEqual([20]);
    const signal = fromSideStreet({});
    expect([signal.spans(4), signal.spans(1), signal.spans(4, 8, 11)]).toEqual([[10], [4], [5]]);
    expect(signal.logged()).toEqual(['112/1', '113/1', '115/1']);
    expect(fromSideStreet(each('priorityStrategyMaximumReductionTime', ['1.4', '1.8'], 255)).spans(4)).toEqual([6]);
    expect(
      fromSideStreet({ priorityStrategyDefaultCoordPattern: 2, 'priorityStrategyMaximumReductionTime.2.8': 3 }).spans(
        4,
      ),
    ).toEqual([17]);
  });

  it('cuts no walk or pedestrian clearance', () => {
    const signal = fromSideStreet({ 'phaseOptions.4': OPTION.maximumRecall | OPTION.pedestrianRecall });
    expect([signal.spans(4, 21, 22), signal.spans(4, 22, 23), signal.spans(4)]).toEqual([[5], [13], [18]]);
  });

  it("skips the strategy's omits, and serves them afterwards", () => {
    const signal = fromSideStreet({ 'priorityStrategyPhaseOmits.1': [1, 5] });
    expect(signal.order(1, 2, 4)).toEqual([2, 4, 2]);
    signal.run(120);
    expect(signal.order(1)).toEqual([1]);
  });

  it('calls phases that no detector has called', () => {
    const signal = bus();
    signal.until(20);
    signal.send('Request', { strategy: 2, arrival: 10, departure: 12 });
    signal.until(30);
    expect(signal.greens()).toEqual([4, 8]);
  });

  it.each([
    [1, 4, 2, 19],
    [2, 2, 4, 26.5],
  ])('brings strategy %i on early under coordination, and gets back in step', (strategy, cut, served, green) => {
    const usual = inStep(cut);
    usual.run(80);
    const signal = inStep(cut);
    signal.send('Request', { strategy, arrival: 10, departure: 12 });
    signal.run(800);
    expect(signal.since(7, cut)[0]).toBe(green - 10);
    expect(signal.since(1, served)[0]).toBeLessThanOrEqual(usual.since(1, served)[0] - 10);
    expect(signal.logged()).toEqual([`112/${strategy}`, `113/${strategy}`, `115/${strategy}`]);
    expect(signal.since(1, cut).at(-1) % 80).toBeCloseTo(0);
  });

  it('gives way to a preempt, and is served after it', () => {
    const signal = bus();
    signal.send('Request', { arrival: 20, departure: 25 });
    signal.set({ 'preemptControlState.2': 1 });
    signal.until(40);
    expect([signal.greens(), signal.status()]).toEqual([[4, 8], 'activeProcessing']);
    signal.set({ 'preemptControlState.2': 0 });
    signal.until(70);
    expect([signal.greens(), signal.status()]).toEqual([[2, 6], 'closedCompleted']);
  });
});

describe('the request server', () => {
  it('lets a higher class override, and a higher level only go first', () => {
    const signal = bus();
    const statuses = () => [1, 2, 3, 4].map(signal.status);
    [9, 5, 1].forEach((level, i) => signal.send('Request', { id: i + 1, level, departure: 10 * (i + 1) }));
    expect(statuses()).toEqual(['activeProcessing', 'readyQueued', 'readyQueued', 'idleNotValid']);
    signal.send('Request', { id: 4, type: 1, departure: 5 });
    expect(statuses()).toEqual(['readyOverridden', 'readyQueued', 'readyQueued', 'activeProcessing']);
    signal.run(6);
    expect(statuses()).toEqual(['readyOverridden', 'readyQueued', 'activeProcessing', 'closedCompleted']);
  });

  it('keeps a request for its time to live, whatever is done to the clock', () => {
    const signal = bus({ priorityRequestTimeToLiveValue: 30 });
    const now = signal.get('globalTime');
    signal.send('Request', { arrival: 31, departure: 40 });
    signal.send('Request', { id: 2, arrival: 20, departure: 25 });
    const columns = ['TimeOfMessage', 'TimeToLive', 'TimeOfServiceDesiredInPRS', 'TimeOfEstimatedDepartureInPRS'];
    expect(columns.map((name) => signal.get(`priorityRequest${name}.2`) - now)).toEqual([0, 30, 20, 25]);
    signal.set({ globalTime: now + 3600 });
    signal.run(24);
    expect([signal.status(1), signal.status(2)]).toEqual(['closedTimeToLiveError', 'activeProcessing']);
    signal.run(6);
    expect([signal.status(1), signal.status(2)]).toEqual(['idleNotValid', 'idleNotValid']);
    expect(signal.device.controller.favour).toMatchObject({ wish: undefined, phases: 0 });
  });

  it('refuses a class until its re-service time has passed', () => {
    const signal = bus();
    signal.set({ prsProgramData: [0, 120, 0, 0, 0, 0, 0, 60, ...Array(15).fill(0)] });
    expect([signal.get('priorityRequestReserviceClass3Time'), signal.get('priorityRequestReserviceTimer')]).toEqual([
      60, 65535,
    ]);
    signal.send('Request');
    signal.run(60);
    signal.send('Request', { id: 2 });
    signal.send('Request', { id: 3, type: 2, arrival: 9, departure: 9 });
    signal.run(1);
    signal.send('Request', { id: 4 });
    expect([1, 2, 3, 4].map(signal.status)).toEqual([
      'closedCompleted',
      'reserviceError',
      'activeProcessing',
      'readyQueued',
    ]);
    expect(signal.get('priorityRequestReserviceTimer')).toBe(60);
  });

  it('closes a request for a strategy that cannot run, in flash, and when its phases never come', () => {
    const signal = bus({ 'priorityStrategyServicePhases.4': [2, 4], priorityRequestTimeToLiveValue: 0 });
    for (const strategy of [3, 4, 255]) signal.send('Request', { strategy });
    expect([1, 2, 3].map(signal.status)).toEqual(Array(3).fill('closedStrategyError'));
    signal.set({ 'phaseControlGroupHold.1': mask(2, 6) });
    signal.send('Request', { strategy: 2 });
    signal.run(182);
    signal.set({ 'phaseControlGroupHold.1': 0, systemPatternControl: 255 });
    signal.run(30);
    signal.send('Request');
    expect([4, 5].map(signal.status)).toEqual(['closedTimerError', 'closedFlash']);
  });

  it('gives a status, and clears only what is over', () => {
    const signal = bus();
    const buffer = () => [...signal.get('prgPriorityStatusBuffer')];
    signal.send('Request', { departure: 30 });
    signal.send('StatusControl');
    expect(buffer()).toEqual([...priorityMessage({}).slice(0, 21), 4, 0]);
    expect(() => signal.send('Clear')).toThrow('cancel it first');
    signal.send('Cancel');
    expect(buffer()[21]).toBe(8);
    signal.send('Clear');
    expect([buffer()[21], signal.status()]).toEqual([1, 'idleNotValid']);
    for (const name of ['Update', 'StatusControl', 'Cancel', 'Clear'])
      expect(() => signal.send(name)).toThrow('no priority request');
  });

  it('holds ten open requests, takes a repeat for the same one, and reuses a row that is over', () => {
    const signal = bus();
    for (const id of [1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]) signal.send('Request', { id, departure: 30 });
    expect(() => signal.send('Request', { id: 11 })).toThrow('open already');
    signal.send('Cancel', { id: 4 });
    signal.send('Request', { id: 11 });
    expect(signal.get('priorityRequestID.4')).toBe(11);
  });

  it('refuses what is malformed, and takes no part of a set that fails', () => {
    const signal = bus();
    const message = priorityMessage({});
    for (const fields of [{ id: 0 }, { type: 0 }, { type: 11 }, { level: 11 }, { strategy: 0 }]) {
      expect(() => signal.send('Request', fields)).toThrow(expect.objectContaining({ status: 'wrongValue' }));
    }
    for (const settings of [
      { prgPriorityRequest: message.slice(1) },
      { prgPriorityRequest: message, 'priorityStrategyServicePhases.1': [17] },
      { prgPriorityRequest: message, priorityStrategyDefaultCoordPattern: 17 },
      { prgPriorityRequest: message, prgPriorityRequestAbsolute: [...message, 0, 0, 0, 0] },
    ]) {
      expect(() => signal.set(settings)).toThrow();
    }
    expect(signal.status()).toBe('idleNotValid');
  });
});
