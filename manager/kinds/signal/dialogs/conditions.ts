import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { MibObject } from '../../../../mibs/model.ts';
import { labelOf } from '../../../../mibs/syntax.ts';
import type { Client } from '../../../client/client.ts';
import { inWords, type PolledValues, pollValues, readValues, rowsUpTo } from '../../../dialogs/measurements.ts';
import type { Alarm, Episode } from '../../kind.ts';

/** The value of coordPatternStatus. */
const FLASH = 255;
const MAX_PREEMPTS = 16;
const MAX_DETECTOR_GROUPS = 32;
const MAX_PEDESTRIAN_DETECTORS = 16;
const BITS = rowsUpTo(8, 8);
const STATE = asc.preemptState.syntax.labels;
const SERVING: readonly unknown[] = [
  STATE.entryStarted,
  STATE.trackService,
  STATE.dwell,
  STATE.linkActive,
  STATE.exitStarted,
  STATE.advancedPreempt,
];

/** Bit 4 of preemptControl, which v03 added. */
export const PREEMPT_ENABLED = 16;

const PREEMPT_STATUS = 'preemptStatus.0';
export const PREEMPT: Episode = { alarm: 'preempt', overdue: { alarm: 'long-preempt', limitMs: 300_000 } };

const PREEMPT_STATES = instances(asc.preemptState, MAX_PREEMPTS);
const VEHICLE_GROUPS = instances(asc.vehicleDetectorStatusGroupAlarms, MAX_DETECTOR_GROUPS);
const PEDESTRIAN_GROUPS = instances(asc.pedestrianDetectorStatusGroupAlarms, MAX_DETECTOR_GROUPS);
const PEDESTRIAN_DETECTORS = instances(asc.pedestrianDetectorAlarms, MAX_PEDESTRIAN_DETECTORS);
const INPUTS = [PREEMPT_STATES, VEHICLE_GROUPS, PEDESTRIAN_GROUPS, PEDESTRIAN_DETECTORS].map(([name]) => name);

export function signalAlarms(values: PolledValues): Alarm[] {
  const alarms: Alarm[] = [];
  const cause = flashCause(values);
  const preempt = activePreempt(values);
  if (cause !== undefined) alarms.push({ alarm: 'flash', text: `Flash (${inWords(cause)})` });
  else if (values['coordPatternStatus.0'] === FLASH) alarms.push({ alarm: 'flash', text: 'Flash' });
  if (preempt !== undefined) alarms.push({ alarm: PREEMPT.alarm, text: `Preempt ${preempt}` });
  // These are seldom polled, and this runs at each change of phase.
  return INPUTS.some((name) => name in values) ? alarms.concat(inputAlarms(values)) : alarms;
}

/** Inputs that are stuck or dead. */
export function inputAlarms(values: PolledValues): Alarm[] {
  const alarms: Alarm[] = [];
  const stuck = rowsOf(values, PREEMPT_STATES).indexOf(STATE.maxPresence) + 1;
  if (stuck) alarms.push({ alarm: PREEMPT.overdue.alarm, text: `Preempt ${stuck} is past its maximum presence` });
  const buttons = rowsOf(values, PEDESTRIAN_DETECTORS).flatMap((bits, i) => (bits ? i + 1 : []));
  const failed = [
    ...listed('detector', members(rowsOf(values, VEHICLE_GROUPS))),
    ...listed('pedestrian detector', buttons.length > 0 ? buttons : members(rowsOf(values, PEDESTRIAN_GROUPS))),
  ];
  if (failed.length > 0) alarms.push({ alarm: 'detector', text: `Failed ${failed.join(' and ')}` });
  return alarms;
}

/** A value outside the MIB, such as the 0 of some controllers, says nothing either way. */
export function flashCause(values: PolledValues): string | undefined {
  const { syntax } = asc.unitFlashStatus;
  const flash = values['unitFlashStatus.0'];
  return typeof flash !== 'number' || flash === syntax.labels.notFlash ? undefined : labelOf(syntax, flash);
}

export function activePreempt(values: PolledValues): number | undefined {
  const status = values[PREEMPT_STATUS];
  if (typeof status === 'number') return status || undefined;
  return rowsOf(values, PREEMPT_STATES).findIndex((state) => SERVING.includes(state)) + 1 || undefined;
}

/** preemptStatus came with v03. Before it, each preempt has to be asked. */
export async function preemptObjects(client: Client): Promise<string[]> {
  const values = await pollValues(client, [PREEMPT_STATUS, 'maxPreempts.0']);
  if (values[PREEMPT_STATUS] !== undefined) return [PREEMPT_STATUS];
  const names = first(PREEMPT_STATES, values['maxPreempts.0']);
  const states = await readValues(client, names);
  return names.filter((name) => states[name] !== undefined);
}

/** What `inputAlarms` needs. The pedestrian status groups also came with v03. */
export async function inputObjects(client: Client): Promise<string[]> {
  const [preempts, vehicleGroups, pedestrianGroups, buttons] = await client.getOptional([
    asc.maxPreempts,
    asc.maxVehicleDetectorStatusGroups,
    asc.maxPedestrianDetectorGroups,
    asc.maxPedestrianDetectors,
  ]);
  return [
    ...first(VEHICLE_GROUPS, vehicleGroups ?? 1),
    ...(pedestrianGroups ? first(PEDESTRIAN_GROUPS, pedestrianGroups) : first(PEDESTRIAN_DETECTORS, buttons)),
    ...first(PREEMPT_STATES, preempts),
  ];
}

function instances({ name }: MibObject, count: number): string[] {
  return rowsUpTo(count, count).map((row) => `${name}.${row}`);
}

function first(names: readonly string[], count: unknown): string[] {
  return names.slice(0, typeof count === 'number' ? Math.max(count, 0) : 0);
}

/** Nothing unless the first row was read. */
function rowsOf(values: PolledValues, names: readonly string[]): number[] {
  return names[0] in values ? names.map((name) => Number(values[name] ?? 0)) : [];
}

function members(groups: readonly number[]): number[] {
  return groups.flatMap((bits, i) => BITS.filter((bit) => bits & (1 << (bit - 1))).map((bit) => 8 * i + bit));
}

function listed(noun: string, numbers: readonly number[]): string[] {
  return numbers.length === 0 ? [] : [`${noun}${numbers.length > 1 ? 's' : ''} ${numbers.join(', ')}`];
}
