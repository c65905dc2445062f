import { expect, it } from 'vitest';
import { Random } from '../../../../agent/emulator/random.ts';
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
  let last = { greens: 0, yellows: 0, walking: 0 };
  device.watch(() => {
    const { display, plan } = device.controller;
    const { greens, yellows } = display;
    const [now, walking, { values }] = [clock.now(), display.walks | display.pedestrianClears, plan];
    const fault = (text: string) => tally.faults.push(`${now / 1000} s: ${text}`);
    const conflict = (a: number, b: number) => a !== b && !values.get(asc.phaseConcurrency, [a]).includes(b);
    if (greens === last.greens && yellows === last.yellows && walking === last.walking) return;

    if (walking & ~greens) fault(`pedestrians cross with ${members(walking & ~greens)}, which is not green`);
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
    for (const phase of members((greens & ~last.greens) | (yellows & ~last.yellows & ~last.greens))) {
      for (const other of members(greens | yellows)) if (conflict(phase, other)) fault(`${phase} showed with ${other}`);
      for (const [other, { redEnds }] of owed) {
        if ((other === phase || conflict(phase, other)) && now < redEnds) fault(`${phase} cut the red of ${other}`);
      }
    }
    last = { greens, yellows, walking };
  });
  return tally;
}

/** Once left alone, the signal must serve every phase: being stuck in red is safe too. */
function phasesNeverServed(signal: Rig) {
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
      ...each('preemptControl', EIGHT, 16),
    };
    const signal = rig(overlaps, { traffic: 'random', seed, record: false });
    const tally = referee(signal);
    refereeOverlaps(signal, tally.faults);
    const act = mischief(signal, random);
    while (signal.clock.now() < HOURS_A_RUN * 3_600_000) {
      act();
      signal.run(random.exponential(random.chance(0.5) ? 1 : 15));
    }
    expect(signal.messages).toEqual([]);
    expect(tally.faults).toEqual([]);
    expect(tally.clearances).toBeGreaterThan(20);
    expect(phasesNeverServed(signal)).toEqual([]);
  },
);
