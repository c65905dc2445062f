import { Random } from '../../../../agent/emulator/random.ts';
import { FIRST_SLOT } from '../../../../agent/kinds/signal/spat/forecast/spans.ts';
import { forecast } from '../../../../agent/kinds/signal/spat/time-to-change.ts';
import { NO_BOUND, type TimeToChange } from '../../../../codec/spat/tscbm.ts';
import { timebaseAscActionNumber } from '../../../../mibs/generated/ntcip1202.ts';
import { mischief } from './mischief.ts';
import { each, EIGHT, OPTION, type Rig, rig, type Settings } from './rig.ts';

export const KINDS = ['phases', 'crossings', 'overlaps'] as const;

export type Kind = (typeof KINDS)[number];

export const UNUSED: TimeToChange = { least: 0, most: 0 };

type Times = Record<Kind, TimeToChange[]>;

/** The forecast, by kind and then by number less one. */
export function timesOf({ device }: Rig): Times {
  const times = forecast(device);
  const list = (first: number, count: number) => {
    const all: TimeToChange[] = [];
    for (let slot = first; slot < first + count; slot++)
      all.push(times.least(slot) === 0 ? UNUSED : { least: times.least(slot), most: times.most(slot) });
    return all;
  };
  const { phases, crossings, overlaps } = FIRST_SLOT;
  return { phases: list(phases, 16), crossings: list(crossings, 16), overlaps: list(overlaps, 8) };
}

const RED = 0;
const YELLOW = 1;
const GREEN = 2;
const FLASHING_ARROW = 3;
const FLASH = 4;
export const COLOURS = ['red', 'yellow', 'green', 'flashing arrow', 'flash'];

/** What a phase, a crossing or an overlap shows, as a place in COLOURS. */
export function shown({ device }: Rig, kind: Kind, i: number) {
  const { display: d, flasher } = device.controller;
  const bit = 1 << i;
  if (flasher.stage === 'flashing') return FLASH;
  if (kind === 'phases') return d.greens & bit ? GREEN : d.yellows & bit ? YELLOW : RED;
  if (kind === 'crossings') return d.walks & bit ? GREEN : d.pedestrianClears & bit ? YELLOW : RED;
  if (d.overlapPermissives & bit) return FLASHING_ARROW;
  return d.overlapGreens & bit ? GREEN : d.overlapYellows & bit ? YELLOW : RED;
}

/** Holds a signal to every promise that it makes, at every step, until `release` says that one has been overtaken. */
export function holdToPromises(signal: Rig, onStep?: (times: Times) => void) {
  const { device } = signal;
  const tally = { broken: [] as string[], changes: 0, bounded: 0, release: () => void (released = true) };
  const fresh = () => ({ colour: -1, least: 0, most: Infinity, leastAt: 0, mostAt: 0 });
  const held = KINDS.map(() => Array.from({ length: 16 }, fresh));
  let released = false;
  let preempts = 0;
  device.watch(() => {
    const { steps: now, preemptor } = device.controller;
    // The only preempt that excuses anything is one whose input has just come on.
    const overtaken = released || (preemptor.inputs & ~preempts) !== 0;
    preempts = preemptor.inputs;
    released = false;
    const times = timesOf(signal);
    onStep?.(times);
    for (let k = 0; k < KINDS.length; k++) {
      const kind = KINDS[k];
      for (let i = 0; i < times[kind].length; i++) {
        const time = times[kind][i];
        const promise = held[k][i];
        if (time === UNUSED && promise.colour < 0) continue;
        const colour = time === UNUSED ? -1 : shown(signal, kind, i);
        const changed = colour !== promise.colour;
        const early = changed && now < promise.least;
        const late = !changed && now >= promise.most;
        if ((early || late) && !overtaken && promise.colour >= 0) {
          const said = early ? `until ${promise.least}, said at ${promise.leastAt}` : `said at ${promise.mostAt}`;
          tally.broken.push(
            `${kind} ${i + 1}: ${COLOURS[promise.colour]} ${early ? 'ended' : 'went on'} at step ${now}; ${said}`,
          );
        }
        if (changed && !overtaken) tally.changes++;
        if (changed && !overtaken && promise.mostAt < now - 10 && promise.most < Infinity) tally.bounded++;
        if (changed || overtaken || late) Object.assign(promise, { colour, least: 0, most: Infinity });
        if (now + time.least > promise.least) [promise.least, promise.leastAt] = [now + time.least, now];
        if (time.most !== NO_BOUND && now + time.most < promise.most)
          [promise.most, promise.mostAt] = [now + time.most, now];
      }
    }
  });
  return tally;
}

const START: Settings = {
  'overlapIncludedPhases.1': [2, 3],
  'overlapIncludedPhases.2': [8, 5],
  ...each('preemptControl', EIGHT, 16),
  ...each('phasePedAdvanceWalkTime', [4, 6], 30),
};

const QUIET: Settings = {
  ...each('preemptControlState', EIGHT, 0),
  ...each('phaseControlGroupHold', [1, 2], 0),
  'ringControlGroupStopTime.1': 0,
};

/** What `mischief` seldom comes to: recalls everywhere, lagging turns, other coordinated phases, and a schedule. */
function randomPlan(random: Random, startsAt: number, scheduled: boolean): Settings {
  const some = (chance: number) => EIGHT.filter(() => random.chance(chance));
  const pick = <T>(...items: T[]) => items[random.integer(0, items.length - 1)];
  const pair = (first: number) => (random.chance(0.3) ? [first + 1, first] : [first, first + 1]);
  const { maximumRecall, minimumRecall, pedestrianRecall, restInWalk, softRecall, dualEntry, nonLocking } = OPTION;
  const settings: Settings = {
    'sequenceData.1.1': [...pair(1), ...pair(3)],
    'sequenceData.1.2': [...pair(5), ...pair(7)],
    ...each('phaseOptions', some(pick(0, 0.3, 1)), maximumRecall | pick(0, pedestrianRecall)),
    'kitPhaseGapOutTime.6': pick(0, 0, 10),
    'splitCoordPhase.2.6': pick(1, 1, 0),
    coordCorrectionMode: random.integer(2, 5),
    coordForceMode: random.integer(2, 3),
    kitCoordAddRate: pick(5, 20, 50),
    kitCoordSubtractRate: pick(5, 20, 25),
    unitBackupTime: pick(0, 90, 600),
  };
  for (const phase of some(pick(0, 0.3))) {
    settings[`phaseOptions.${phase}`] = pick(
      minimumRecall,
      restInWalk | pedestrianRecall,
      softRecall,
      dualEntry,
      nonLocking,
    );
  }
  if (random.chance(0.7) && !scheduled) return settings;
  const schedule = { Month: 0x1ffe, Day: 0xfe, Date: 0xfffffffe, DayPlan: 1 };
  for (const [name, value] of Object.entries(schedule)) settings[`timeBaseSchedule${name}.1`] = value;
  for (const event of EIGHT) {
    const at = new Date(1000 * (startsAt + random.integer(60, 1800)));
    settings[`dayPlanHour.1.${event}`] = at.getUTCHours();
    settings[`dayPlanMinute.1.${event}`] = at.getUTCMinutes();
    settings[`dayPlanActionNumberOID.1.${event}`] = `${timebaseAscActionNumber.oid}.${event}`;
    settings[`timebaseAscPattern.${event}`] = pick(1, 2, 3, 1, 2, 254, 255);
  }
  return settings;
}

/** A command whose effect comes through the schedule, and so perhaps not at the next step. */
function changeOfTime(signal: Rig, random: Random): Settings {
  const soon = new Date(1000 * (signal.get('controllerLocalTime') + random.integer(-120, 120)));
  const event = random.integer(1, 8);
  const changes: Settings[] = [
    { globalTime: signal.get('globalTime') + random.integer(-600, 600) },
    { controllerStandardTimeZone: 900 * random.integer(-1, 1) },
    { 'timeBaseScheduleDayPlan.1': random.integer(0, 1) },
    { [`dayPlanHour.1.${event}`]: soon.getUTCHours(), [`dayPlanMinute.1.${event}`]: soon.getUTCMinutes() },
  ];
  return changes[random.integer(0, changes.length - 1)];
}

/** A signal whose plan and commands change at random, in bursts, and which is left to run between them. */
export function randomRun(seed: number, seconds: number, onStep?: (signal: Rig, times: Times) => void) {
  const random = new Random(seed);
  const signal = rig(START, { traffic: 'random', seed, record: false });
  const byClock = seed % 3 === 1;
  const refused = signal.download(randomPlan(random, signal.get('globalTime'), byClock));
  if (refused) throw new Error(refused);
  const tally = holdToPromises(signal, onStep && ((times) => onStep(signal, times)));
  const act = mischief(signal, random);
  const burst = 1 + (seed % 5) * 4;
  while (signal.clock.now() < seconds * 1000) {
    for (let acts = random.integer(1, burst); acts > 0; acts--) act();
    if (random.chance(0.5))
      signal.set({ ...QUIET, systemPatternControl: [0, 1, 2, 3][(seed + random.integer(0, 1)) % 4] });
    if (byClock) signal.set(changeOfTime(signal, random));
    tally.release();
    signal.run(random.chance(0.01) ? 700 : 0.1 + random.exponential(random.chance(0.3) ? 5 : 100));
  }
  return tally;
}
