import type { Random } from '../../../../agent/emulator/random.ts';
import { Refusal } from '../../../../mibs/registry/index.ts';
import { randomOverlap } from './output-safety.ts';
import { each, priorityMessage, type Rig, type Settings, structure } from './rig.ts';

const STRUCTURES = [
  [
    [
      [1, 2],
      [3, 4],
    ],
    [
      [5, 6],
      [7, 8],
    ],
  ],
  [
    [[2, 1], [4], [3]],
    [[5, 6], [8], []],
  ],
  [[[1], [2], [3], [4]]],
  [[[1, 2, 3]], [[5, 6]]],
  [
    [
      [1, 2],
      [3, 4],
    ],
    [
      [5, 6],
      [7, 8],
    ],
    [[9], [10, 11]],
    [[13, 14], [16]],
  ],
];

const PHASE_TIMES = {
  phaseWalk: 12,
  phasePedestrianClear: 20,
  phaseMinimumGreen: 15,
  phasePassage: 60,
  phaseMaximum1: 50,
  phaseMaximum2: 50,
  phaseYellowChange: 70,
  phaseRedClear: 40,
  phaseRedRevert: 60,
  phaseAddedInitial: 30,
  phaseMaximumInitial: 30,
  phaseTimeBeforeReduction: 20,
  phaseTimeToReduce: 20,
  phaseMinimumGap: 30,
  phaseDynamicMaxLimit: 60,
  phaseDynamicMaxStep: 80,
  phasePedAdvanceWalkTime: 100,
  kitPhaseGapOutTime: 30,
};

const PREEMPT_TIMES = {
  preemptControl: 63,
  preemptLink: 8,
  preemptDelay: 10,
  preemptMinimumDuration: 40,
  preemptMinimumGreen: 5,
  preemptMinimumWalk: 5,
  preemptEnterPedClear: 10,
  preemptTrackGreen: 15,
  preemptDwellGreen: 15,
  preemptMaximumPresence: 120,
  preemptEnterYellowChange: 50,
  preemptEnterRedClear: 20,
  preemptTrackYellowChange: 255,
  preemptTrackRedClear: 255,
};

/** Returns a function that does one random thing to a signal, as a careless centre or a bad day might. */
export function mischief(signal: Rig, random: Random) {
  const upTo = (most: number) => random.integer(0, most);
  const pick = <T>(items: T[]) => items[upTo(items.length - 1)];
  const phase = () => random.integer(1, random.chance(0.8) ? 8 : 16);
  const phases = (most: number) => Array.from({ length: upTo(most) }, phase);
  const sparse = (chance = 0.5) => (random.chance(chance) ? upTo(255) & upTo(255) : 0);
  const shuffled = <T>(items: T[]) =>
    items
      .map((item) => [random.next(), item] as const)
      .sort((a, b) => a[0] - b[0])
      .map(([, item]) => item);
  const oneOf = (limits: Record<string, number>, row: number): Settings => {
    const [name, most] = pick(Object.entries(limits));
    return { [`${name}.${row}`]: upTo(most) };
  };
  const preempt = () => random.integer(1, 8);
  const overlap = () => random.integer(1, 4);

  const priority = (): Settings => {
    const arrival = upTo(40);
    const key = { id: random.integer(1, 2), type: random.integer(2, 3), strategy: pick([1, 1, 2, 2, 3]) };
    const message = priorityMessage({ ...key, arrival, departure: pick([0, arrival + upTo(20)]) });
    const name = pick(['Request', 'Request', 'Request', 'Update', 'Cancel']);
    return { [`prgPriority${name}`]: message.slice(0, name === 'Cancel' ? 21 : 25) };
  };

  const sets: (() => Settings)[] = [
    () => ({
      [`phaseControlGroup${pick(['PhaseOmit', 'PedOmit', 'ForceOff', 'VehCall', 'PedCall'])}.${random.integer(1, 2)}`]:
        sparse(),
    }),
    () => ({ 'phaseControlGroupVehCall.2': upTo(255), 'phaseControlGroupHold.1': sparse(0.2) }),
    () => ({ [`ringControlGroup${pick(['ForceOff', 'Max2', 'MaxInhibit', 'PedRecycle', 'RedRest'])}.1`]: sparse() }),
    () => ({ 'ringControlGroupStopTime.1': sparse(0.1), unitControl: sparse() & 0xfc }),
    () => ({
      ...each('preemptControlState', [1, 2, 3, 4, 5, 6, 7, 8], 0),
      [`preemptControlState.${preempt()}`]: Number(random.chance(0.3)),
    }),
    () => ({ systemPatternControl: pick([0, 1, 1, 2, 2, 3, 3, 4, 254, 255]), systemSyncControl: upTo(255) }),
    () => ({ unitAutoPedestrianClear: random.integer(1, 2) }),
    () => ({ globalTime: signal.get('globalTime') + upTo(7200) - 3600 }),
    () => ({ [`priorityStrategy${pick(['ServicePhases', 'PhaseOmits', 'PedOmits'])}.${pick([2, 3, 3])}`]: phases(2) }),
    () => ({
      [`priorityStrategyMaximum${pick(['Reduction', 'Extension'])}Time.${pick([1, 2, 3])}.${phase()}`]: upTo(60),
    }),
    () => oneOf(PHASE_TIMES, phase()),
    () => oneOf(PHASE_TIMES, phase()),
    () => oneOf(PREEMPT_TIMES, preempt()),
    () => ({ [`preemptExitType.${preempt()}`]: random.integer(1, 4), kitAscEdition: random.integer(1, 3) }),
    () => {
      const guarded = phase();
      const oncoming = guarded > 4 ? guarded - 4 : guarded + 4;
      return { [`kitPhaseOpposingPhase.${guarded}`]: pick([oncoming, oncoming, 0, phase()]) };
    },
    () => ({ [`phaseOptions.${phase()}`]: pick([0x4001, 0x2101]), [`phaseWalk.${phase()}`]: upTo(12) }),
    () => ({ [`phaseOptions.${phase()}`]: (upTo(0xffff) & upTo(0xffff)) | Number(random.chance(0.9)) }),
    () => ({
      [`preempt${pick(['TrackPhase', 'DwellPhase', 'ExitPhase', 'DwellPed', 'CyclingPhase', 'CyclingPed'])}.${preempt()}`]:
        phases(2),
    }),
    () => ({
      [`preempt${pick(['Track', 'Dwell', 'Cycling'])}Overlap.${preempt()}`]: [overlap(), overlap()].slice(upTo(2)),
    }),
    () => oneOf({ patternOffsetTime: 79, patternSequenceNumber: 2 }, random.integer(1, 3)),
    () => ({
      [`splitTime.3.${phase()}`]: random.integer(10, 40),
      'patternCycleTime.3': random.integer(120, 200),
      [`splitMode.2.${phase()}`]: random.integer(2, 8),
    }),
    () => ({
      coordCorrectionMode: random.integer(2, 5),
      coordMaximumMode: random.integer(2, 5),
      coordForceMode: random.integer(2, 3),
      unitCoordSyncPoint: random.integer(2, 7),
    }),
    () => oneOf({ overlapTrailGreen: 6, overlapTrailYellow: 60, overlapTrailRed: 30 }, overlap()),
    () => oneOf({ overlapWalk: 12, overlapPedClearance: 20 }, overlap()),
    () => ({ [`channelFlash.${random.integer(1, 16)}`]: upTo(7) * 2 }),
  ];

  const restructure = (): Settings => {
    const rings = pick(STRUCTURES).map((ring) => ring.map(shuffled));
    const settings = structure(rings);
    for (const name of ['Track', 'Exit'])
      Object.assign(settings, each(`preempt${name}Phase`, [7, 8, 1, 2, 3, 4, 5, 6], []));
    for (let number = 1; number <= 8; number++) {
      Object.assign(
        settings,
        each('preemptDwellPhase', [number], [pick(rings.flat(2))]),
        each('preemptDwellPed', [number], []),
      );
      Object.assign(settings, each('preemptTrackOverlap', [number], []), each('channelFlash', [number, number + 8], 4));
      Object.assign(settings, each('channelControlSource', [16 + number], 8 + number));
    }
    // Sometimes two phases between the same barriers conflict.
    const [one, other] = [rings[0][0][0], rings[1]?.[0][0]];
    if (other && random.chance(0.5)) {
      for (const [a, b] of [
        [one, other],
        [other, one],
      ]) {
        settings[`phaseConcurrency.${a}`] = (settings[`phaseConcurrency.${a}`] as number[]).filter(
          (number) => number !== b,
        );
      }
    }
    return { ...settings, [`phaseStartup.${one}`]: random.integer(2, 6) };
  };

  const act = () => {
    const { emulator } = signal;
    const roll = random.next();
    if (roll < 0.005) signal.download(restructure());
    else if (roll < 0.025) signal.set(randomOverlap(overlap(), random, phases));
    else if (roll < 0.06) emulator.script([{ at: 0, preempt: preempt(), for: upTo(40_000) }]);
    else if (roll < 0.1) emulator.stickDetector(phase(), pick([undefined, undefined, 'on', 'off', 'chatter']));
    else if (roll < 0.15) emulator.pressButton(2 * random.integer(1, 4));
    else if (roll < 0.27) signal.set(priority());
    else if (roll < 0.28) emulator.manualControl = random.chance(0.2);
    else if (roll < 0.31) emulator.pressAdvance();
    else signal.set(pick(sets)());
  };

  return () => {
    try {
      act();
    } catch (error) {
      if (!(error instanceof Refusal) || error.cause) throw error;
    }
  };
}
