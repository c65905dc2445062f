import type { DeviceSummary } from '../../../api/shapes.ts';

/** The service's alarms for a device, as one line. */
export function alarmOf({ alarms }: DeviceSummary): string | undefined {
  return alarms.map(({ text }) => text).join(' · ') || undefined;
}
