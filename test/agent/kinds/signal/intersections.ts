import { Random } from '../../../../agent/emulator/random.ts';
import { Lane } from '../../../../agent/kinds/signal/emulator/lane.ts';
import { onSignalEvents } from '../../../../agent/kinds/signal/index.ts';
import type { LogEvent } from '../../../../agent/kinds/signal/replay/log-file.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { each, EIGHT, mask, OPTION, rig, type Settings, structure } from './rig.ts';

// Random intersections whose timing is known, and the logs that they write.

// prettier-ignore
export const LAYOUTS = {
  'eight phases': { rings: [[[1, 2], [3, 4]], [[5, 6], [7, 8]]], main: [2, 6] },
  'lead-lag': { rings: [[[2, 1], [3, 4]], [[5, 6], [8, 7]]], main: [2, 6] },
  'three legs': { rings: [[[2], [4]], [[5, 6], []]], main: [2, 6] },
  'split side street': { rings: [[[1, 2], [3], [4]], [[5, 6], [], []]], main: [2, 6] },
  'phases above 8': { rings: [[[9, 10], [12]], [[13, 14], [15, 16]]], main: [10, 14] },
  'one ring': { rings: [[[2], [4]]], main: [2] },
};

export interface Intersection {
  layout: keyof typeof LAYOUTS;
  seed: number;
  minutes: number;
  /** What runs, each for an equal part of the time. */
  patterns: ('free' | 'coordinated')[];
  /** Replace the random ones. */
  settings?: Settings;
  /** Calls of preempt 1, in seconds from the start. */
  trains?: number[];
  vendorCodes?: boolean;
}

export const detectorOf = (phase: number) => 20 + phase;

function timingOf({ layout, patterns, minutes }: Intersection, random: Random): Settings {
  const { rings, main } = LAYOUTS[layout];
  const phases = rings.flat(2);
  const settings: Settings = {
    ...structure(rings),
    ...each('vehicleDetectorCallPhase', EIGHT, 0),
    ...each('phaseStartup', main, 'greenNoWalk'),
    globalDaylightSaving: 'disableDST',
    coordForceMode: random.next() < 0.3 ? 'floating' : 'fixed',
    'timeBaseScheduleMonth.1': 0x1ffe,
    'timeBaseScheduleDay.1': 0xfe,
    'timeBaseScheduleDate.1': 0xfffffffe,
    'timeBaseScheduleDayPlan.1': 1,
  };
  const put = (row: number | string, values: Settings) => {
    for (const [name, value] of Object.entries(values)) settings[`${name}.${row}`] = value;
  };
  const sometimes = (option: number) => (random.next() < 0.5 ? option : 1);
  for (const phase of phases) {
    const through = phase % 2 === 0;
    put(phase, {
      phaseMinimumGreen: random.integer(4, through ? 10 : 6),
      phasePassage: 5 * random.integer(3, 7),
      phaseMaximum1: main.includes(phase) ? random.integer(25, 45) : random.integer(12, 22),
      phaseYellowChange: random.integer(30, 45),
      phaseRedClear: random.integer(5, 20),
      phaseWalk: through ? random.integer(4, 7) : 0,
      phasePedestrianClear: through ? random.integer(8, 12) : 0,
      phaseOptions:
        sometimes(OPTION.nonLocking) |
        (main.includes(phase) ? OPTION.minimumRecall : through ? sometimes(OPTION.dualEntry) : 1),
      pedestrianDetectorCallPhase: phase,
    });
    put(detectorOf(phase), { vehicleDetectorCallPhase: phase, vehicleDetectorOptions: 128 | 16 });
  }
  patterns.forEach((kind, i) => {
    const minute = Math.round((i * minutes) / patterns.length);
    put(i + 1, { timebaseAscPattern: kind === 'free' ? 254 : i + 1 });
    put(`1.${i + 1}`, {
      dayPlanHour: i === 0 ? 0 : 12 + Math.floor(minute / 60),
      dayPlanMinute: minute % 60,
      dayPlanActionNumberOID: `${asc.timebaseAscActionNumber.oid}.${i + 1}`,
    });
    const lengths = rings[0].map((_, group) => {
      const most = Math.max(...rings.map((ring) => ring[group].length));
      return 18 * most + (group === 0 ? random.integer(14, 30) : random.integer(7, 12));
    });
    const cycle = lengths.reduce((sum, length) => sum + length);
    put(i + 1, { patternCycleTime: cycle, patternOffsetTime: random.integer(0, cycle - 1) });
    for (const ring of rings) {
      ring.forEach((group, at) => {
        const turn = group.length > 1 ? random.integer(14, 18) : 0;
        for (const phase of group) {
          const splitTime = phase % 2 === 1 && turn ? turn : lengths[at] - turn;
          put(`${i + 1}.${phase}`, { splitTime, splitCoordPhase: Number(main.includes(phase)) });
        }
      });
    }
  });
  return settings;
}

/** The log starts at noon. Vehicles queue on each phase's detector, and leave on its green. */
export function logOf(intersection: Intersection) {
  const { layout, seed, minutes, trains = [], vendorCodes } = intersection;
  const random = new Random(seed);
  const settings = { ...timingOf(intersection, random), ...intersection.settings };
  const { device, emulator, run } = rig(settings, { record: false });
  const lanes = LAYOUTS[layout].rings.flat(2).map((phase) => {
    const lane = new Lane(random);
    lane.setVolume(LAYOUTS[layout].main.includes(phase) ? random.integer(250, 500) : random.integer(40, 170), 0);
    return { phase, lane };
  });
  let step = 0;
  device.watch(() => {
    step++;
    for (const { phase, lane } of lanes) {
      emulator.setDetector(detectorOf(phase), lane.step(step, (device.controller.display.greens & mask(phase)) !== 0));
      if (phase % 2 === 0 && random.next() < 1 / 6000) emulator.pressButton(phase);
    }
  });
  emulator.script(trains.map((at) => ({ at: 1000 * at, preempt: 1, for: 45_000 })));
  const events: LogEvent[] = [];
  onSignalEvents(device, (batch) => events.push(...batch.map((it) => ({ ...it, time: it.time / 100 }))), {
    vendorCodes,
  });
  run(60 * minutes);
  return { settings, events };
}
