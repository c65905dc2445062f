import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { MibObject } from '../../../../mibs/model.ts';
import { labelOf } from '../../../../mibs/syntax.ts';
import type { Client } from '../../../client/client.ts';
import { inWords, type Measurement, type PolledValues, readValues, rowsUpTo } from '../../../dialogs/measurements.ts';
import type { Alarm } from '../../kind.ts';
import type { Overview } from '../../rule-model.ts';
import { PREEMPT_ENABLED } from './conditions.ts';
import { FREE } from './view.ts';

/** Bits 0 to 5 of unitAlarmStatus1. The two other alarm words each have a bit that clears when it is read. */
const UNIT_ALARMS = [
  'Cycle fault',
  'Coordination fault',
  'Coordination failure',
  'Cycle failure',
  'Monitor flash',
  'Local flash',
];
const INDICATIONS = {
  green: 'Greens',
  yellow: 'Yellows',
  walk: 'Walks',
  pedestrianClear: 'PedClears',
  vehicleCalls: 'VehCalls',
  pedestrianCalls: 'PedCalls',
};
const MAX_PHASE_GROUPS = 32;
const MAX_PREEMPTS = 16;
const CONTROL = asc.unitControlStatus.syntax.labels;
const BY_SCHEDULE = [CONTROL.timebase, CONTROL.systemStandby, CONTROL.backupMode, CONTROL.interconnectBackup];
const SCALARS = [
  asc.maxPhaseGroups,
  asc.unitControlStatus,
  asc.unitAlarmStatus1,
  asc.localFreeStatus,
  asc.coordCycleStatus,
].map(({ name }) => `${name}.0`);

/** All that `ntcip status` shows of a signal. It needs no object of v03. */
export async function signalOverview(client: Client, polled: PolledValues, usual: Overview): Promise<Overview> {
  const pattern = patternOf(numberIn(polled, 'coordPatternStatus.0'));
  const plan = pattern === null ? [] : [`patternCycleTime.${pattern}`, `patternOffsetTime.${pattern}`];
  const values = { ...polled, ...(await readValues(client, [...SCALARS, ...plan])) };
  const groups = rowsUpTo(numberIn(values, 'maxPhaseGroups.0') ?? 1, MAX_PHASE_GROUPS);
  const further = groups
    .slice(1)
    .flatMap((row) => Object.values(INDICATIONS).map((column) => `phaseStatusGroup${column}.${row}`));
  Object.assign(values, await readValues(client, further));

  const called = patternOf(await readCalled(client, numberIn(values, 'unitControlStatus.0')));
  const cycle = numberIn(values, `patternCycleTime.${pattern}`) || null;
  const left = cycle === null ? null : numberIn(values, 'coordCycleStatus.0');
  // The count runs down, and starts above the cycle's length while the controller corrects its offset.
  const position = cycle === null || left === null || left > cycle ? null : (cycle - left) % cycle;
  const free = wordIn(values, asc.localFreeStatus);
  // To the controller, a preempt is one of the inputs that take it out of coordination.
  const preempted = free === 'input free' && usual.alarms.some(({ alarm }) => alarm === 'preempt');
  const indications = Object.entries(INDICATIONS).map(
    ([name, column]) => [name, phasesIn(values, column, groups)] as const,
  );
  const readings = {
    mode: usual.readings.mode,
    control: { value: wordIn(values, asc.unitControlStatus) },
    freeBecause: { value: preempted ? 'preempt' : free === 'not free' ? null : free },
    pattern: { value: pattern },
    calledPattern: { value: called === pattern ? null : called },
    cycleLength: { value: cycle, unit: 's' },
    offset: { value: numberIn(values, `patternOffsetTime.${pattern}`), unit: 's' },
    cyclePosition: { value: position, unit: 's' },
    cycleRemaining: { value: left, unit: 's' },
    ...Object.fromEntries(indications),
    preempts: { value: preemptsIn(values, await readDisabledCalls(client, polled)) },
  };
  return { readings, alarms: [...usual.alarms, ...unitAlarms(numberIn(values, 'unitAlarmStatus1.0') ?? 0)] };
}

function patternOf(value: number | null): number | null {
  return value !== null && value > 0 && value < FREE ? value : null;
}

/** What the source in control calls for, which a preempt or a fault may keep from running. */
async function readCalled(client: Client, control: number | null): Promise<number | null> {
  const read = async (name: string): Promise<number | null> => numberIn(await readValues(client, [name]), name);
  if (control === CONTROL.manual) return read('coordOperationalMode.0');
  if (control === CONTROL.systemControl) return read('systemPatternControl.0');
  const action = BY_SCHEDULE.some((source) => source === control) && (await read('timebaseAscActionStatus.0'));
  return action ? read(`timebaseAscPattern.${action}`) : null;
}

/** Preempts whose input is on, and which do nothing for want of their enable bit. Only v03 has that or the inputs. */
async function readDisabledCalls(client: Client, polled: PolledValues): Promise<number[]> {
  if (numberIn(polled, 'preemptStatus.0') === null) return [];
  const groups = (numberIn(polled, 'preemptState.9') === null ? [1] : [1, 2]).map((row) => `preemptStatusGroup.${row}`);
  const inputs = await readValues(client, groups);
  const called = numbersIn(groups.map((name) => numberIn(inputs, name)));
  const values = await readValues(
    client,
    called.flatMap((row) => [`preemptControl.${row}`, `preemptState.${row}`]),
  );
  return called.filter((row) => {
    const idle = ['other', 'not active'].includes(wordIn(values, asc.preemptState, row) ?? '');
    return idle && !((numberIn(values, `preemptControl.${row}`) ?? PREEMPT_ENABLED) & PREEMPT_ENABLED);
  });
}

function unitAlarms(bits: number): Alarm[] {
  return UNIT_ALARMS.filter((_, bit) => bits & (1 << bit)).map((text) => ({
    alarm: text.toLowerCase().replace(' ', '-'),
    text,
  }));
}

function phasesIn(values: PolledValues, column: string, groups: readonly number[]): Measurement {
  const rows = groups.map((row) => numberIn(values, `phaseStatusGroup${column}.${row}`));
  return { value: rows.some((bits) => bits !== null) ? numbersIn(rows).join(', ') : null };
}

/** Of status groups, from the first. */
function numbersIn(groups: readonly (number | null)[]): number[] {
  return groups.flatMap((bits, i) =>
    rowsUpTo(8, 8)
      .filter((n) => (bits ?? 0) & (1 << (n - 1)))
      .map((n) => 8 * i + n),
  );
}

/** Those that are called or served, such as `1 (dwell)`. */
function preemptsIn(values: PolledValues, disabled: readonly number[]): string | null {
  const states = rowsUpTo(MAX_PREEMPTS, MAX_PREEMPTS).map((row) =>
    disabled.includes(row) ? 'called, but disabled' : wordIn(values, asc.preemptState, row),
  );
  if (states.every((state) => state === null)) return null;
  return states
    .flatMap((state, i) => (state === null || state === 'not active' ? [] : `${i + 1} (${state})`))
    .join(', ');
}

function numberIn(values: PolledValues, name: string): number | null {
  const value = values[name];
  return typeof value === 'number' ? value : null;
}

function wordIn(values: PolledValues, { name, syntax }: MibObject, row = 0): string | null {
  const label = labelOf(syntax, numberIn(values, `${name}.${row}`) ?? NaN);
  return label === undefined ? null : inWords(label);
}
