import type { DeviceState } from '../../../api/fleet.ts';
import type { DeviceSummary } from '../../../api/shapes.ts';
import { alarmOf } from './alarm.ts';

export interface Filter {
  readonly text: string;
  readonly kind?: string;
  readonly state?: DeviceState;
  readonly alarmed?: boolean;
}

export const NO_FILTER: Filter = { text: '' };

/** The places of the devices that pass: those in trouble first, and otherwise in the order of the inventory. */
export function select(devices: readonly DeviceSummary[], { text, kind, state, alarmed }: Filter): number[] {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  const [offline, troubled, rest]: number[][] = [[], [], []];
  devices.forEach((device, index) => {
    if ((kind && device.kind !== kind) || (state && device.state !== state) || !mentions(device, words)) return;
    if (alarmed && device.alarms.length === 0) return;
    if (device.state === 'offline') offline.push(index);
    else (device.state === 'degraded' || alarmOf(device) ? troubled : rest).push(index);
  });
  return offline.concat(troubled, rest);
}

function mentions(device: DeviceSummary, words: readonly string[]): boolean {
  if (words.length === 0) return true;
  const { name, description = '', address, reason = '' } = device;
  const text = `${name} ${description} ${address} ${reason} ${alarmOf(device) ?? ''}`.toLowerCase();
  return words.every((word) => text.includes(word));
}
