import { expect, it } from 'vitest';
import { Random } from '../../../../agent/emulator/random.ts';
import { kitPhaseOpposingPhase } from '../../../../mibs/generated/kit.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { mischief } from './mischief.ts';
import { refereeOverlaps } from './output-safety.ts';
import { each, EIGHT, mask, members, type Rig, rig } from './rig.ts';

// SAFETY_DAYS=30 npx vitest run test/agent/kinds/signal/safety.test.ts

const HOURS_A_RUN = 2;
const RUNS = Math.ceil((Number(process.env.SAFETY_DAYS ?? 0.15) * 24) / HOURS_A_RUN);
const SEED = Number(process.env.SEED ?? 1202);

/** A second judge beside the conflict monitor. It looks at phases, not channels, and allows no tolerance. */
function referee({ device, clock }: Rig) {
  const tally = { faults: [] as string[], clearances: 0 };
  const owed = new Map<number, { yellowEnds: number; red: number; redEnds: number }>();
  const leadEnds = new Map<number, number>();
  const oncoming = new Map<number, number>();
  let last = { greens: 0, yellows: 0, walking: 0 };
  device.watch(() => {
    const { display, plan } = device.controller;
    const { greens, yellows } = display;
    const [now, walking, { values }] = [clock.now(), display.walks | display.pedestrianClears, plan];
    const fault = (text: string) => tally.faults.push(`${now / 1000} s: ${text}`);
    const conflict = (a: number, b: number) => a !== b && !values.get(asc.phaseConcurrency, [a]).includes(b);
    if (greens === last.greens && yellows === last.yellows && walking === last.walking) return;

    for (const phase of members(walking & ~greens)) {
      const leads = !((last.greens | yellows) & mask(phase)) && display.leads & mask(phase);
      if (!leads) fault(`pedestrians cross with ${phase}, which is not green`);
    }
    for (const phase of members(walking & ~last.walking & ~greens)) {
      leadEnds.set(phase, now + 100 * values.get(asc.phasePedAdvanceWalkTime, [phase]));
    }
    for (const phase of members(greens & ~last.greens)) {
      if (now < (leadEnds.get(phase) ?? 0)) fault(`the leading walk of ${phase} was short`);
    }
    // A guard that is set during a yellow comes too late for it, and a start-up yellow ends no green.
    for (const phase of members(yellows & ~last.yellows)) {
      oncoming.set(phase, last.greens & mask(phase) ? values.get(kitPhaseOpposingPhase, [phase]) : 0);
    }
    for (const phase of members(yellows)) {
      const other = oncoming.get(phase);
      const guarded = other && other === values.get(kitPhaseOpposingPhase, [phase]);
      if (guarded && greens & mask(other)) fault(`${phase} was in a yellow trap with ${other}`);
    }
    for (const phase of members(last.greens & ~greens)) {
      if (!(yellows & mask(phase))) fault(`${phase} had no yellow`);
      const red = 100 * values.get(asc.phaseRedClear, [phase]);
      owed.set(phase, { yellowEnds: now + 100 * values.get(asc.phaseYellowChange, [phase]), red, redEnds: Infinity });
      tally.clearances++;
    }
    for (const phase of members(last.yellows & ~yellows)) {
      const debt = owed.get(phase);
      if (debt && now < debt.yellowEnds) fault(`the yellow of ${phase} was short`);
      if (debt?.redEnds === Infinity) debt.redEnds = now + debt.red;
    }
    const starting = (greens & ~last.greens) | (walking & ~last.walking) | (yellows & ~last.yellows & ~last.greens);
    for (const phase of members(starting)) {
      for (const other of members(greens | yellows | walking))
        if (conflict(phase, other)) fault(`${phase} showed with ${other}`);
      for (const [other, { redEnds }] of owed) {
        if ((other === phase || conflict(phase, other)) && now < redEnds) fault(`${phase} cut the red of ${other}`);
      }
    }
    last = { greens, yellows, walking };
  });
  return tally;
}

/** Only a preempt may shorten a minimum green, and only that or manual control a crossing. Returns what priority has done. */
function refereeMinimums({ device, clock }: Rig, faults: string[]) {
  const timed = [
    { shown: 'greens', column: asc.phaseMinimumGreen, running: new Map() },
    { shown: 'walks', column: asc.phaseWalk, running: new Map() },
    { shown: 'pedestrianClears', column: asc.phasePedestrianClear, running: new Map() },
  ];
  const adjusted = new Set<object>();
  const last = { ...device.controller.display, values: undefined };
  device.watch(() => {
    const { display, plan, preemptor, favour, manual } = device.controller;
    if (favour.wish?.early || favour.wish?.extended) adjusted.add(favour.wish);
    for (const { shown, column, running } of timed) {
      const excused = preemptor.active || (manual.enabled && shown !== 'greens');
      if (excused) running.clear();
      if (display[shown] === last[shown] && plan.values === last.values) continue;
      const began = excused ? 0 : display[shown] & ~last[shown];
      for (const phase of members(began)) running.set(phase, { at: clock.now(), least: Infinity });
      for (const [phase, interval] of running) {
        interval.least = Math.min(interval.least, 1000 * plan.values.get(column, [phase]));
        if (display[shown] & mask(phase)) continue;
        if (clock.now() - interval.at < interval.least)
          faults.push(`${clock.now() / 1000} s: ${column.name}.${phase} was cut`);
        running.delete(phase);
      }
      last[shown] = display[shown];
    }
    last.values = plan.values;
  });
  return adjusted;
}

/** The longest cycle that the tables allow, in seconds: a pattern's, or every phase in turn at its longest. */
function longestCycle({ device }: Rig) {
  const { values, having } = device.controller.plan;
  const free = members(having.enabled).map((phase) => {
    const get = (name: string) => values.get(asc[`phase${name}`], [phase]) as number;
    const greens = ['Maximum1', 'Maximum2', 'Maximum3', 'DynamicMaxLimit', 'MinimumGreen', 'MaximumInitial'].map(get);
    const tenths = 2 * get('PedAdvanceWalkTime') + get('YellowChange') + get('RedClear');
    return Math.max(...greens, get('Walk') + get('PedestrianClear')) + tenths / 10;
  });
  const patterns = [1, 2, 3].map((pattern) => values.get(asc.patternCycleTime, [pattern]));
  return Math.max(
    30,
    ...patterns,
    free.reduce((sum, seconds) => sum + seconds, 0),
  );
}

/**
 * Follows the status objects as a centre would. A vehicle or pedestrian call that nobody has omitted is served within
 * two of the longest cycles, unless an alarm, a preempt, a flash or manual control says that it may not be.
 */
function patience(signal: Rig) {
  const tally = { faults: [] as string[], longest: 0 };
  const since = new Map<number, number>();
  // The crossings count as phases 17 to 32.
  const calls = (vehicles: number, pedestrians: number) => (vehicles & 0xffff) | (pedestrians << 16);
  const both = (name: string) => signal.get(`${name}.1`) | (signal.get(`${name}.2`) << 8);
  signal.clock.every(5000, () => {
    const now = signal.clock.now() / 1000;
    const { orders, flasher, preemptor } = signal.device.controller;
    const excused = signal.get('unitAlarmStatus1') & 15 || signal.get('shortAlarmStatus') & (128 | 16);
    const allowed = ~both('phaseControlGroupPhaseOmit') & ~orders.banned;
    const pedestrians = both('phaseStatusGroupPedCalls') & ~both('phaseControlGroupPedOmit');
    const called = calls(both('phaseStatusGroupVehCalls') & allowed, pedestrians & allowed) & ~served;
    const waiting = excused || preemptor.active || flasher.stage !== 'running' ? 0 : called;
    served = 0;
    for (const phase of since.keys()) if (!(waiting & mask(phase))) since.delete(phase);
    for (const phase of members(waiting)) {
      if (!since.has(phase)) since.set(phase, now);
      const waited = now - since.get(phase)!;
      tally.longest = Math.max(tally.longest, waited);
      if (waited > 60 && waited > 2 * longestCycle(signal))
        tally.faults.push(`${now} s: ${phase} has waited ${waited} s`);
    }
  });
  // Between two looks a phase may have been served, omitted or left without a call.
  let served = 0;
  signal.device.watch(() => {
    const { display, sequencer, remote, orders, preemptor, flasher, manual } = signal.device.controller;
    const omitted = remote.omit | orders.banned;
    const pedestrians = display.walks | ~sequencer.pedestrianCalls | omitted | remote.pedestrianOmit;
    served |= calls(display.greens | ~sequencer.vehicleCalls | omitted, pedestrians);
    if (preemptor.active || manual.enabled || orders.stopTime || !flasher.isTiming) served = -1;
  });
  return tally;
}

/** Once left alone, the signal must serve every phase: being stuck in red is safe too. */
function phasesNeverServed(signal: Rig) {
  signal.emulator.manualControl = false;
  signal.set({ unitBackupTime: 1, ...each('preemptControlState', EIGHT, 0) });
  signal.run(400);
  signal.set({ unitBackupTime: 0, unitControl: 4 });
  let unserved = signal.device.controller.plan.having.enabled;
  for (let second = 0; second < 1200 && unserved !== 0; second++) {
    signal.run(1);
    unserved &= ~mask(...signal.greens());
  }
  return members(unserved);
}

it.each(Array.from({ length: RUNS }, (_, run) => SEED + run))(
  'stays safe and live under random commands, seed %i',
  (seed) => {
    const random = new Random(seed);
    const overlaps = {
      'overlapIncludedPhases.1': [2, 3],
      'overlapIncludedPhases.2': [8, 5],
      'overlapType.3': 'fYAFourSection',
      'overlapIncludedPhases.3': [6],
      'overlapModifierPhases.3': [5],
      ...each('preemptControl', EIGHT, 16),
      ...each('phasePedAdvanceWalkTime', [4, 6], 30),
      'kitPhaseGapOutTime.6': 10,
      'kitPhaseOpposingPhase.2': 6,
      'phaseOptions.8': 0x4001,
    };
    const signal = rig(overlaps, { traffic: 'random', seed, record: false });
    const tally = referee(signal);
    refereeOverlaps(signal, tally.faults);
    const favoured = refereeMinimums(signal, tally.faults);
    const waits = patience(signal);
    const act = mischief(signal, random);
    while (signal.clock.now() < HOURS_A_RUN * 3_600_000) {
      act();
      // Now and then the centre falls silent, and whatever it last asked for has time to starve a phase.
      signal.run(random.chance(0.002) ? 900 : random.exponential(random.chance(0.5) ? 1 : 15));
    }
    expect(signal.messages.filter((message) => !message.includes('bit 4 of preemptControl'))).toEqual([]);
    expect(tally.faults).toEqual([]);
    expect(tally.clearances).toBeGreaterThan(20);
    expect(favoured.size).toBeGreaterThan(0);
    expect(phasesNeverServed(signal)).toEqual([]);
    // Chance seldom starves a phase for long enough, so each run ends with a hold that does.
    signal.set({ ...each('phaseControlGroupHold', [1, 2], 255), systemPatternControl: seed % 2 });
    signal.run(2 * longestCycle(signal) + 100);
    expect(waits.faults).toEqual([]);
    expect(waits.longest).toBeGreaterThan(30);
  },
);
