import type { DeviceState } from '../../../api/fleet.ts';
import type { DeviceSummary } from '../../../api/shapes.ts';

/** The service's alarms for a device, as one line. */
export function alarmOf({ alarms }: DeviceSummary): string | undefined {
  return alarms.map(({ text }) => text).join(' · ') || undefined;
}

export type Condition = DeviceState | 'alarm';

/** What its mark shows. A signal in flash must not look well just because it answers. */
export function conditionOf({ state, alarms }: DeviceSummary): Condition {
  return state === 'online' && alarms.length > 0 ? 'alarm' : state;
}
