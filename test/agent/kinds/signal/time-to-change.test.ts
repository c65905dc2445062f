import { describe, expect, it } from 'vitest';
import { NO_BOUND } from '../../../../codec/spat/tscbm.ts';
import { VirtualClock } from '../../../../host/time/virtual-clock.ts';
import { timebaseAscActionNumber } from '../../../../mibs/generated/ntcip1202.ts';
import { COLOURS, holdToPromises, KINDS, randomRun, shown, timesOf, UNUSED } from './promises.ts';
import { each, EIGHT, mask, OPTION, priorityMessage, type Rig, rig, type Settings } from './rig.ts';

// SPAT_DAYS=3 npx vitest run test/agent/kinds/signal/time-to-change.test.ts

const SECONDS_A_RUN = 1200;
const RUNS = Math.ceil((Number(process.env.SPAT_DAYS ?? 0.025) * 86_400) / SECONDS_A_RUN);
const SEED = Number(process.env.SEED ?? 1);

const FIXED = each('phaseOptions', EIGHT, OPTION.maximumRecall | OPTION.pedestrianRecall);
const OVERLAPS = {
  'overlapIncludedPhases.1': [2, 3],
  'overlapType.2': 'fYAFourSection',
  'overlapIncludedPhases.2': [6],
  'overlapModifierPhases.2': [5],
};

/** In seconds. */
function times(signal: Rig, kind: (typeof KINDS)[number], number: number) {
  const { least, most } = timesOf(signal)[kind][number - 1];
  return [least / 10, most === NO_BOUND ? Infinity : most / 10];
}

/** The widest promise, in seconds, for each kind of movement and colour, while a signal keeps them all. */
function widest(signal: Rig, seconds: number) {
  const widths: Record<string, number> = {};
  const tally = holdToPromises(signal, (all) => {
    for (const kind of KINDS) {
      all[kind].forEach((time, i) => {
        if (time === UNUSED) return;
        const key = `${kind} ${COLOURS[shown(signal, kind, i)]}`;
        widths[key] = Math.max(widths[key] ?? 0, time.most === NO_BOUND ? Infinity : (time.most - time.least) / 10);
      });
    }
  });
  signal.run(seconds);
  expect(tally.broken).toEqual([]);
  return widths;
}

/**
 * In 21 and 122, a phase begins after its force-off while the cycle timer is making up a lag. In 28, the strategy of an
 * open priority request is changed, and in 214 a request closes. In 178, a leading walk waits for a guarded phase to clear.
 * In 379, conditional service turns back to a coordinated phase. In 698, the last step of an overrun begins a transition.
 * In 908, an arrow's yellow begins during its modifier's leading walk. In 953, a guarded phase waits for an extension.
 * In 110202, a cycle begins and omits the phase that was to carry an overlap on. In 400171, a ring with no
 * coordinated phase turns back to one with a longer clearance. In 500181 and 600141, such a ring goes to red rest
 * just before the yield point. In 700030, a cycle begins during conditional service.
 */
const RARE_SEEDS = [21, 28, 122, 178, 214, 379, 698, 908, 953, 110_202, 400_171, 500_181, 600_141, 700_030];

it.each([...new Set([...Array.from({ length: RUNS }, (_, run) => SEED + run), ...RARE_SEEDS])])(
  'keeps every promise on a random plan, seed %i',
  (seed) => {
    const { broken, changes } = randomRun(seed, SECONDS_A_RUN);
    expect(broken).toEqual([]);
    expect(changes).toBeGreaterThan(0);
  },
);

describe('the time to change', () => {
  it.each([0, 1])('is exact throughout a fixed-time plan, under pattern %i', (coordOperationalMode) => {
    const signal = rig({ ...FIXED, ...OVERLAPS, coordOperationalMode });
    signal.run(500);
    const widths = widest(signal, 100);
    expect(Object.keys(widths)).toHaveLength(10);
    expect(Object.entries(widths).filter(([, width]) => width > 0)).toEqual([]);
  });

  it.each([0, 1])('is exact in walks and clearances in traffic, under pattern %i', (coordOperationalMode) => {
    const signal = rig(
      { ...OVERLAPS, 'phaseOptions.4': OPTION.pedestrianRecall, coordOperationalMode },
      { traffic: 'random' },
    );
    const exact = { 'phases yellow': 0, 'crossings green': 0, 'crossings yellow': 0, 'overlaps yellow': 0 };
    expect(widest(signal, 300)).toMatchObject(exact);
  });

  it('has no most for a resting green, until a call starts its maximum', () => {
    const signal = rig();
    signal.run(20);
    expect(times(signal, 'phases', 2)).toEqual([0.1, Infinity]);
    expect(times(signal, 'phases', 4)).toEqual([5.6, Infinity]);
    signal.emulator.stickDetector(2, 'on');
    signal.set({ 'phaseControlGroupVehCall.1': mask(4) });
    signal.run(1);
    expect(times(signal, 'phases', 2)).toEqual([0.1, 29]);
    // Phase 3 may yet be called, and take 12 s and its clearance.
    expect(times(signal, 'phases', 4)).toEqual([5.6, 29 + 5.5 + 16]);
  });

  it('has no most under a hold, but for what is clearing', () => {
    const signal = rig(FIXED);
    signal.set({ 'phaseControlGroupHold.1': mask(2) });
    signal.run(10);
    expect(times(signal, 'phases', 2)).toEqual([20, Infinity]);
    expect(times(signal, 'phases', 3)).toEqual([25.5, Infinity]);
  });

  it.each(['dwell', 'shortway', 'addOnly', 'subtractOnly'])(
    'stays bounded in a transition by %s',
    (coordCorrectionMode) => {
      const signal = rig({ ...FIXED, coordOperationalMode: 1, coordCorrectionMode });
      signal.run(500);
      signal.set({ 'patternOffsetTime.1': 25 });
      signal.run(0.2);
      const widths = widest(signal, 160);
      expect(Math.max(widths['phases green'], widths['phases red'])).toBeLessThan(12);
    },
  );

  it.each<[string, number, Settings]>([
    ['into a transition that adds', 21, { coordCorrectionMode: 'addOnly' }],
    ['into a dwell', 21, { coordCorrectionMode: 'dwell' }],
    ['from subtracting to adding', 24, { coordCorrectionMode: 'shortway', kitCoordShortwayLimit: 3 }],
  ])('allows for an overrun whose last step tips the cycle %s', (_, overrun, settings) => {
    // The crossing takes 21 s, of a split of 24 s.
    const crossing = { 'phasePedestrianClear.4': 16, 'phaseYellowChange.4': 30 + overrun - 15 };
    const recalls = each('phaseOptions', EIGHT, OPTION.maximumRecall);
    const signal = rig({ ...recalls, ...crossing, coordOperationalMode: 1, ...settings });
    signal.run(500);
    signal.emulator.pressButton(4);
    signal.run(0.2);
    expect(widest(signal, 200)['phases green']).toBeLessThan(Infinity);
  });

  it('follows a preempt from its delay to its dwell', () => {
    const signal = rig({ 'preemptDelay.2': 3, 'preemptDwellGreen.2': 12 });
    signal.run(20);
    signal.set({ 'preemptControlState.2': 1 });
    signal.run(4.1);
    expect(times(signal, 'phases', 4)).toEqual([4.5, 4.5]);
    signal.run(6.5);
    expect(times(signal, 'phases', 4)).toEqual([10.1, Infinity]);
  });

  it('allows for the extension that a priority request may get', () => {
    const signal = rig(FIXED);
    signal.run(10);
    expect(times(signal, 'phases', 2)).toEqual([20, 20]);
    signal.set({ prgPriorityRequest: priorityMessage({ strategy: 1, arrival: 22, departure: 60 }) });
    signal.run(1);
    const [least, most] = times(signal, 'phases', 2);
    expect(least).toBeLessThanOrEqual(19);
    expect(most).toBeGreaterThanOrEqual(34);
    // At worst, phases 2 and 6 use their 15 s one after the other.
    expect(most).toBeLessThan(50);
  });
});

describe('a promise that is made after a command', () => {
  /** It is 12:00 in July, and the schedule calls for flash from 12:30 to 14:00. */
  const NOON = Date.UTC(2026, 6, 6, 12);
  const SCHEDULE = {
    ...FIXED,
    globalDaylightSaving: 'disableDST',
    'timeBaseScheduleMonth.1': 0x1ffe,
    'timeBaseScheduleDay.1': 0xfe,
    'timeBaseScheduleDate.1': 0xfffffffe,
    'timeBaseScheduleDayPlan.1': 1,
    'dayPlanHour.1.1': 12,
    'dayPlanMinute.1.1': 30,
    'dayPlanActionNumberOID.1.1': `${timebaseAscActionNumber.oid}.1`,
    'dayPlanHour.1.2': 14,
    'dayPlanActionNumberOID.1.2': `${timebaseAscActionNumber.oid}.2`,
    'timebaseAscPattern.1': 255,
    'timebaseAscPattern.2': 254,
  };
  const atMinute = (minute: number, second = 0) => ({ globalTime: NOON / 1000 + 60 * minute + second });

  /** Gives the command between two readings of the schedule, and holds the signal to all that it says afterwards. */
  function brokenAfter(signal: Rig, command: () => unknown, seconds = 60) {
    const tally = holdToPromises(signal);
    signal.run(50.25);
    expect(command()).toBeUndefined();
    tally.release();
    signal.run(seconds);
    return tally.broken;
  }

  it.each<[string, Settings, Settings?]>([
    ['the clock is set past an event', atMinute(45)],
    ['the clock is set back before an event', atMinute(-23 * 60)],
    ['the clock is set to just before an event', atMinute(29, 55)],
    ['the time zone is set', { controllerStandardTimeZone: 3600 }],
    ['daylight saving is switched on', { globalDaylightSaving: 'enableUSDST' }],
    ['an event is brought forward', { 'dayPlanMinute.1.1': 1 }],
    [
      'a schedule is enabled',
      { 'timeBaseScheduleDayPlan.1': 1 },
      { 'timeBaseScheduleDayPlan.1': 0, 'dayPlanMinute.1.1': 1 },
    ],
  ])('allows for the scheduled flash when %s', (_, command, before) => {
    const signal = rig({ ...SCHEDULE, ...before }, { clock: new VirtualClock(NOON) });
    expect(brokenAfter(signal, () => signal.set(command))).toEqual([]);
    expect(signal.label('unitFlashStatus')).toBe('automatic');
  });

  it("allows for it when the host's clock leaps", () => {
    const signal = rig(SCHEDULE, { clock: new VirtualClock(NOON) });
    const leap = () => void (signal.clock.wall = () => NOON + 3_600_000 + signal.clock.now());
    expect(brokenAfter(signal, leap)).toEqual([]);
    expect(signal.label('unitFlashStatus')).toBe('automatic');
  });

  it('allows for the backup timer that the command starts', () => {
    const signal = rig({ ...FIXED, coordOperationalMode: 1, unitBackupTime: 5 });
    signal.run(450);
    const tally = holdToPromises(signal);
    signal.run(0.25);
    signal.set({ 'phaseControlGroupHold.1': 0 });
    signal.run(0.1);
    expect(tally.broken).toEqual([]);
    expect(times(signal, 'phases', 4)[1]).toBe(Infinity);
  });

  it.each<[string, Settings]>([
    ['an event that it skips over', { ...SCHEDULE, 'dayPlanHour.1.1': 2 }],
    [
      'the move of a cycle that does not divide the hour',
      { ...FIXED, coordOperationalMode: 1, 'patternCycleTime.1': 110 },
    ],
  ])('allows for the start of daylight saving, with %s', (_, settings) => {
    const clock = new VirtualClock(Date.UTC(2026, 2, 8, 1, 50));
    const signal = rig({ ...settings, globalDaylightSaving: 'enableDaylightSavingNode' }, { clock });
    signal.run(500);
    expect(brokenAfter(signal, () => {}, 150)).toEqual([]);
    expect(signal.get('controllerLocalTime') - signal.get('globalTime')).toBe(3600);
  });
});
