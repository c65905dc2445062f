import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import * as capacity from '../capacity.ts';
import { upTo } from '../masks.ts';
import { PHASE_OPTION } from '../plan/phases.ts';
import { CHANNEL_FLASH, DETECTOR_OPTION, PREEMPT_OPTION } from '../plan/tables.ts';
import { type Diagram, groupOf } from './rings.ts';
import { daySchedules } from './schedule.ts';
import { best, lengthOf, sum } from './series.ts';
import { LONGEST, type Note, type PatternTiming, type Split, type Timing } from './timing.ts';

/** The `objects` of a configuration: values by instance name. A list of numbers is an octet string. */
export type Settings = Map<string, number | string | readonly number[]>;

type Row = Record<string, number | string | readonly number[]>;
type Put = (index: number | string, row: Row) => void;

const seconds = (steps: number): number => Math.round(steps / capacity.SECOND);

/** The rows that the factory settings fill, and that a fitted intersection must therefore write over. */
const FACTORY = { phases: 8, detectors: 8, preempts: 6, buttons: [2, 4, 6, 8], channels: 16 };

/** Everything that turns the factory's intersection into the fitted one. */
export function settingsOf(timing: Timing, note: Note): Settings {
  const settings: Settings = new Map([['globalDaylightSaving.0', 'disableDST']]);
  const put: Put = (index, row) => {
    for (const [name, value] of Object.entries(row)) settings.set(`${name}.${index}`, value);
  };
  putPhases(timing, put);
  putDetectors(timing, put);
  putPatterns(timing, put);
  putSchedule(timing, put, note);
  putOverlaps(timing, put);
  putChannels(timing, put, note);
  putPreempts(timing, put);
  return settings;
}

/** The recalls that hold under every pattern, as bits of phaseOptions. */
function lastingRecalls({ patterns }: Timing, phase: number): number {
  const always = (test: (split: Split) => boolean): boolean =>
    patterns.every(({ splits }) => [splits.get(phase)].every((split) => split && test(split)));
  return (
    (always((it) => it.coordinated || it.recall === 'minimum') ? PHASE_OPTION.minimumRecall : 0) |
    (always(({ recall }) => recall === 'maximum') ? PHASE_OPTION.maximumRecall : 0) |
    (always(({ pedestrianRecall }) => pedestrianRecall) ? PHASE_OPTION.pedestrianRecall : 0)
  );
}

function putPhases(timing: Timing, put: Put): void {
  const { diagram, phases } = timing;
  const maximumOf = (number: number): number => phases.find((it) => it.number === number)?.maximum ?? 0;
  const main = diagram[groupOf(diagram, best(diagram.flat(2), maximumOf) ?? 0)];
  const starting = main.map((ring) => best(ring, maximumOf));
  for (const number of upTo(FACTORY.phases).filter((it) => groupOf(diagram, it) < 0)) {
    put(number, { phaseOptions: 0, phaseRing: 0, phaseConcurrency: [], phaseStartup: 'phaseNotOn' });
  }
  for (const phase of phases) {
    const { number } = phase;
    const group = diagram[groupOf(diagram, number)];
    put(number, {
      phaseRing: group.findIndex((ring) => ring.includes(number)) + 1,
      phaseConcurrency: group.filter((ring) => !ring.includes(number)).flat(),
      phaseStartup: starting.includes(number) ? 'greenNoWalk' : 'phaseNotOn',
      phaseOptions: PHASE_OPTION.enabled | phase.options | lastingRecalls(timing, number),
      phaseMinimumGreen: seconds(phase.minimum),
      phasePassage: phase.passage,
      phaseMaximum1: seconds(phase.maximum),
      phaseMaximum2: seconds(phase.maximum2),
      phaseYellowChange: phase.yellow,
      phaseRedClear: phase.redClear,
      phaseWalk: seconds(phase.walk),
      phasePedestrianClear: seconds(phase.pedestrianClear),
    });
    if (phase.reduction) {
      const { minimumGap, before, over } = phase.reduction;
      put(number, {
        phaseMinimumGap: minimumGap,
        phaseTimeBeforeReduction: seconds(before),
        phaseTimeToReduce: seconds(over),
      });
    }
    if (phase.leadingWalk > 0) put(number, { phasePedAdvanceWalkTime: phase.leadingWalk });
    if (phase.gapOutTime > 0) put(number, { kitPhaseGapOutTime: seconds(phase.gapOutTime) });
  }
}

function putDetectors({ detectors, buttons }: Timing, put: Put): void {
  const { call, passage, volume, occupancy } = DETECTOR_OPTION;
  for (const number of upTo(FACTORY.detectors))
    put(number, { vehicleDetectorCallPhase: 0, vehicleDetectorMaxPresence: 0 });
  for (const detector of detectors.toSorted((a, b) => a.number - b.number)) {
    put(detector.number, {
      vehicleDetectorCallPhase: detector.phase,
      vehicleDetectorOptions: volume | occupancy | (detector.calls ? call : 0) | (detector.extends ? passage : 0),
    });
    if (detector.delay > 0) put(detector.number, { vehicleDetectorDelay: Math.min(LONGEST, detector.delay) });
    if (detector.extend > 0) put(detector.number, { vehicleDetectorExtend: detector.extend });
  }
  for (const number of FACTORY.buttons) put(number, { pedestrianDetectorCallPhase: 0 });
  for (const { number, phase } of buttons) put(number, { pedestrianDetectorCallPhase: phase });
}

function splitModeOf({ recall, pedestrianRecall }: Split): string {
  if (recall === 'omitted') return 'phaseOmitted';
  if (recall === 'maximum') return pedestrianRecall ? 'maximumVehicleAndPedestrianRecall' : 'maximumVehicleRecall';
  if (pedestrianRecall) return 'pedestrianRecall';
  return recall === 'minimum' ? 'minimumVehicleRecall' : 'none';
}

const runsFree = ({ patterns }: Timing): boolean => patterns.length === 1 && patterns[0].cycle === 0;

function putPatterns(timing: Timing, put: Put): void {
  const { patterns, phases } = timing;
  const sequences = new Map<string, number>();
  const sequenceOf = (diagram: Diagram): number => {
    const key = JSON.stringify(diagram);
    const number = sequences.get(key) ?? sequences.size + 1;
    sequences.set(key, number);
    for (const ring of upTo(capacity.RINGS)) {
      const order = diagram.flatMap((group) => group[ring - 1]);
      if (order.length > 0 || (number === 1 && ring <= 2)) put(`${number}.${ring}`, { sequenceData: order });
    }
    return number;
  };
  const usual = best(patterns, ({ spans }: PatternTiming) => sum(spans.map(lengthOf)));
  sequenceOf(usual?.diagram ?? timing.diagram);
  if (runsFree(timing)) return;
  put(0, {
    coordCorrectionMode: timing.correction.mode,
    coordForceMode: timing.floating ? 'floating' : 'fixed',
    coordMaximumMode: phases.some(({ maximum2 }) => maximum2 < LONGEST) ? 'maximum2' : 'maxInhibit',
    unitCoordSyncPoint: 'firstPhaseGreenBegin',
  });
  const { addRate, subtractRate, shortwayLimit } = timing.correction;
  if (addRate) put(0, { kitCoordAddRate: addRate });
  if (subtractRate) put(0, { kitCoordSubtractRate: subtractRate });
  if (shortwayLimit) put(0, { kitCoordShortwayLimit: shortwayLimit });
  patterns.forEach(({ cycle, offset, diagram, splits }, i) => {
    put(i + 1, {
      patternCycleTime: seconds(cycle),
      patternOffsetTime: seconds(offset),
      patternSequenceNumber: sequenceOf(diagram),
    });
    for (const [phase, split] of splits) {
      put(`${i + 1}.${phase}`, {
        splitTime: Math.min(255, seconds(split.time)),
        splitCoordPhase: Number(split.coordinated),
        splitMode: splitModeOf(split),
      });
    }
  });
}

function putSchedule(timing: Timing, put: Put, note: Note): void {
  if (runsFree(timing)) return;
  for (const number of upTo(timing.patterns.length)) put(number, { timebaseAscPattern: number });
  daySchedules(timing.patterns, note).forEach(({ weekdays, changes }, i) => {
    put(i + 1, {
      timeBaseScheduleMonth: 0x1ffe,
      timeBaseScheduleDay: weekdays,
      timeBaseScheduleDate: 0xfffffffe,
      timeBaseScheduleDayPlan: i + 1,
    });
    changes.forEach(({ minute, pattern }, event) => {
      put(`${i + 1}.${event + 1}`, {
        dayPlanHour: Math.floor(minute / 60),
        dayPlanMinute: minute % 60,
        dayPlanActionNumberOID: `${asc.timebaseAscActionNumber.oid}.${pattern}`,
      });
    });
  });
}

function putOverlaps({ overlaps }: Timing, put: Put): void {
  for (const { number, type, included, modifiers, trail, crossing } of overlaps) {
    put(number, { overlapType: type, overlapIncludedPhases: included });
    if (modifiers) put(number, { overlapModifierPhases: modifiers });
    if (crossing) put(number, { overlapWalk: seconds(crossing.walk), overlapPedClearance: seconds(crossing.clear) });
    if (!trail) continue;
    put(number, {
      overlapTrailGreen: seconds(trail.green),
      overlapTrailYellow: trail.yellow,
      overlapTrailRed: trail.red,
    });
  }
}

/** Each head keeps the channel that the usual cabinet gives it, if there is one, and the rest take what is left. */
function putChannels({ phases, overlaps }: Timing, put: Put, note: Note): void {
  const heads = [
    ...phases.map(({ number }) => ({ type: 'phaseVehicle', number, usual: number <= 8 ? number : 0 })),
    ...phases
      .filter(({ walk }) => walk > 0)
      .map(({ number }) => ({
        type: 'phasePedestrian',
        number,
        usual: number <= 8 && number % 2 === 0 ? 8 + number / 2 : 0,
      })),
    ...overlaps.map(({ number, crossing }) => ({
      type: crossing ? 'pedOverlap' : 'overlap',
      number,
      usual: number <= 4 && !crossing ? 12 + number : 0,
    })),
  ];
  const unused = upTo(FACTORY.channels).filter((channel) => !heads.some(({ usual }) => usual === channel));
  for (const channel of unused) put(channel, { channelControlSource: 0 });
  const spare = [...upTo(capacity.CHANNELS).slice(FACTORY.channels), ...unused];
  for (const { type, number } of heads.filter(({ usual }) => usual === 0)) {
    const channel = spare.shift();
    const flash = type === 'phaseVehicle' || type === 'overlap' ? CHANNEL_FLASH.red : 0;
    if (channel) put(channel, { channelControlType: type, channelControlSource: number, channelFlash: flash });
    else note(`No channel is left for ${type} ${number}.`);
  }
}

function putPreempts({ preempts, overlaps }: Timing, put: Put): void {
  for (const number of upTo(FACTORY.preempts)) put(number, { preemptControl: 0, preemptDwellPhase: [] });
  const overlapsOf = (phases: readonly number[]): number[] =>
    overlaps.filter((it) => it.type === 'normal' && it.included.some((p) => phases.includes(p))).map((it) => it.number);
  for (const preempt of preempts) {
    put(preempt.number, {
      preemptControl: PREEMPT_OPTION.enabled,
      preemptDelay: seconds(preempt.delay),
      preemptMinimumGreen: seconds(preempt.minimumGreen),
      preemptMinimumWalk: seconds(preempt.minimumWalk),
      preemptEnterPedClear: seconds(preempt.pedestrianClear),
      preemptTrackGreen: seconds(preempt.trackGreen),
      preemptDwellGreen: seconds(preempt.dwellGreen),
      preemptTrackPhase: preempt.track,
      preemptDwellPhase: preempt.dwell,
      preemptCyclingPhase: preempt.cycling,
      preemptExitPhase: preempt.exit,
      preemptTrackOverlap: overlapsOf(preempt.track),
      preemptDwellOverlap: overlapsOf(preempt.dwell),
      preemptCyclingOverlap: overlapsOf(preempt.cycling),
    });
  }
}

/** A value as a configuration file has it. */
function textOf(value: Row[string]): string {
  return typeof value === 'object'
    ? `hex:${Buffer.from(value).toString('hex').replace(/..\B/g, '$& ')}`
    : String(value);
}

export const CONFIG_MARK = '# Fitted to a high-resolution log by ntcip-agent replay.';

export function configOf(settings: Settings): string {
  const objects = [...settings].map(([name, value]) => {
    return `  ${name}: ${typeof value === 'object' ? `'${textOf(value)}'` : value}`;
  });
  const head = [CONFIG_MARK, '# It is an estimate for emulation, and no timing plan for the street.'];
  return [
    ...head,
    'version: 1',
    'device: signal',
    'listen:',
    '  - udp://127.0.0.1:16100',
    'objects:',
    ...objects,
    '',
  ].join('\n');
}
