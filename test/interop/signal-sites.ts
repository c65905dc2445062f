import { each, OPTION, type Settings, structure } from '../agent/kinds/signal/rig.ts';

// Timing for three real intersections, fitted to their event logs as docs/signal-replay.md describes.

interface PhaseFit {
  /** Minimum green, passage, yellow, red clearance and split, in seconds. */
  times: [number, number, number, number, number];
  /** Those that call and extend it. */
  detectors?: number[];
  walk?: [walk: number, clear: number];
  maximum?: number;
  options?: number;
}

export interface Site {
  rings: number[][][];
  cycle: number;
  /** Seconds from the start of the log to when the first coordinated phase is due to turn green. */
  firstGreen: number;
  coordinated: number[];
  phases: Record<number, PhaseFit>;
  /** Buttons that call each other's crossing too. */
  joinedButtons?: number[];
}

export const SITES: Record<string, Site> = {
  a: {
    rings: [
      [[2], []],
      [[6, 5], [8]],
    ],
    cycle: 75,
    firstGreen: 44,
    coordinated: [6],
    phases: {
      2: { times: [10, 0.5, 4, 1.5, 50], options: OPTION.minimumRecall },
      5: { times: [4, 0.5, 4, 1.5, 19], detectors: [15, 27] },
      6: { times: [10, 0.5, 4, 1.5, 31], walk: [8, 26] },
      8: { times: [6, 0.5, 4, 1.5, 25], detectors: [8, 9, 24, 25, 26] },
    },
  },
  b: {
    rings: [
      [[2, 1], [4]],
      [[5, 6], [8]],
    ],
    cycle: 130,
    firstGreen: 122,
    coordinated: [2, 6],
    joinedButtons: [4, 8],
    phases: {
      1: { times: [4, 0.5, 3.5, 0.5, 15], detectors: [13] },
      2: { times: [10, 0.5, 5, 2, 85], walk: [12, 20] },
      4: { times: [6, 0.5, 3.5, 1.5, 30], walk: [8, 29], options: OPTION.maximumRecall },
      5: { times: [4, 0.5, 3.5, 0.5, 30], detectors: [15, 27] },
      6: { times: [10, 0.5, 5, 2, 70] },
      8: { times: [6, 0.5, 3.5, 1.5, 30], walk: [8, 29], options: OPTION.maximumRecall },
    },
  },
  c: {
    rings: [
      [
        [2, 1],
        [3, 4],
      ],
      [
        [5, 6],
        [7, 8],
      ],
    ],
    cycle: 130,
    firstGreen: 128,
    coordinated: [2, 6],
    phases: {
      1: { times: [4, 0.7, 3.5, 0.5, 20], detectors: [13, 29] },
      2: { times: [15, 0.5, 4.7, 0.7, 66] },
      3: { times: [4, 0.5, 3.5, 0.5, 20], detectors: [14, 32], maximum: 16 },
      4: { times: [6, 1, 3.5, 0.5, 24], detectors: [9, 10], maximum: 20 },
      5: { times: [4, 0.5, 3.5, 0.5, 20], detectors: [27, 35] },
      6: { times: [15, 0.5, 4.7, 0.7, 66] },
      7: { times: [4, 1, 3.5, 0.5, 20], detectors: [28, 38], maximum: 20 },
      8: { times: [6, 1.5, 3.5, 0.5, 24], detectors: [22, 23, 24], walk: [9, 27], maximum: 20 },
    },
  },
};

const [CALL, PASSAGE] = [128, 16];

/** `startsAt` is the start of the log in seconds after midnight. */
export function settingsOf({ rings, cycle, firstGreen, coordinated, phases }: Site, startsAt: number): Settings {
  const settings: Settings = {
    ...structure(rings),
    ...each('vehicleDetectorCallPhase', [1, 2, 3, 4, 5, 6, 7, 8], 0),
    ...each('splitCoordPhase', ['1.2', '1.6'], 0),
    globalDaylightSaving: 'disableDST',
    coordOperationalMode: 1,
    coordMaximumMode: 'maximum1',
    'patternCycleTime.1': cycle,
    'patternOffsetTime.1': (startsAt + firstGreen) % cycle,
  };
  for (const [phase, fit] of Object.entries(phases)) {
    const { times, detectors = [], walk = [0, 0], maximum = 255, options = 0 } = fit;
    const [minimum, passage, yellow, red, split] = times;
    const row = {
      phaseMinimumGreen: minimum,
      phasePassage: Math.round(passage * 10),
      phaseYellowChange: yellow * 10,
      phaseRedClear: Math.round(red * 10),
      phaseMaximum1: maximum,
      phaseWalk: walk[0],
      phasePedestrianClear: walk[1],
      phaseOptions: options | OPTION.nonLocking,
      'splitTime.1': split,
      'splitCoordPhase.1': Number(coordinated.includes(Number(phase))),
    };
    for (const [name, value] of Object.entries(row)) settings[`${name}.${phase}`] = value;
    Object.assign(settings, each('vehicleDetectorCallPhase', detectors, Number(phase)));
    Object.assign(settings, each('vehicleDetectorOptions', detectors, CALL | PASSAGE));
  }
  return settings;
}
