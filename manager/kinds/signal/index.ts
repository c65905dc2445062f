import type { Kind } from '../kind.ts';
import { inputAlarms, inputObjects, PREEMPT, preemptObjects, signalAlarms } from './dialogs/conditions.ts';
import { signalReadings } from './status.ts';

function phaseStatus(group: number): string[] {
  const columns = ['Reds', 'Yellows', 'Greens', 'DontWalks', 'PedClears', 'Walks', 'VehCalls', 'PedCalls'];
  return columns.map((column) => `phaseStatusGroup${column}.${group}`);
}

const STATUS = [...phaseStatus(1), 'coordPatternStatus.0', 'unitFlashStatus.0'];
const INPUT_ALARMS = ['detector', PREEMPT.overdue.alarm];

/** An actuated signal controller (NTCIP 1202). */
export const signal: Kind = {
  aliases: [
    'signals',
    'asc',
    'controller',
    'signalcontroller',
    'trafficsignal',
    'trafficsignals',
    'trafficcontroller',
    'trafficsignalcontroller',
    'trafficlight',
    'intersection',
    'ts',
    'tsc',
    'phb',
    'hawk',
    'pedestrianhybridbeacon',
    'pedsignal',
    'pedestriansignal',
    'firesignal',
  ],
  groups: [
    {
      name: 'signal',
      everyMs: 1000,
      objects: STATUS,
      discover: async (client) => [...STATUS, ...(await preemptObjects(client))],
      optional: true,
    },
    { name: 'phases-9-16', everyMs: 1000, objects: phaseStatus(2), optional: true },
  ],
  readings: signalReadings,
  alarms: signalAlarms,
  alarmNames: ['flash', PREEMPT.alarm, ...INPUT_ALARMS],
  checkup: { discover: inputObjects, alarms: inputAlarms, alarmNames: INPUT_ALARMS },
  episodes: [PREEMPT],
};
