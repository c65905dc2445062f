import type { Fleet } from '../fleet/fleet.ts';
import type { ActiveAlarm, FleetDevice } from '../fleet/model.ts';
import type { AlarmSummary, DeviceDetail, DeviceSummary, Glance, Status } from '../api/shapes.ts';
import { isEpisode } from '../kinds/kinds.ts';
import { KIND_SERVICES } from '../kinds/web.ts';

const ALARMS_LISTED = 100;

export function statusOf({ name, state, reason, since }: FleetDevice, fleet: Fleet): Status {
  return { state, reason, since, alarms: fleet.alarms.list(name) };
}

export function summaryOf(device: FleetDevice, fleet: Fleet): DeviceSummary {
  const { name, kind, address, description, coordinates } = device;
  return { name, kind, address, description, coordinates, ...statusOf(device, fleet), glance: glanceOf(device) };
}

/** Unacknowledged ones first, and among them the newest. An outage or a run of preempts must not bury a flash. */
export function byUrgency({ alarms }: Fleet): ActiveAlarm[] {
  const rank = ({ device, alarm, acknowledged }: ActiveAlarm): number =>
    (acknowledged ? 4 : 0) + (device === '' ? 0 : isEpisode(alarm) ? 3 : alarm === 'offline' ? 2 : 1);
  return alarms
    .list()
    .reverse()
    .sort((a, b) => rank(a) - rank(b));
}

export function alarmSummaryOf(fleet: Fleet): AlarmSummary {
  const all = byUrgency(fleet);
  const unacknowledged = all.filter(({ acknowledged }) => !acknowledged).length;
  return { count: all.length, unacknowledged, first: all.slice(0, ALARMS_LISTED) };
}

export function detailOf(device: FleetDevice, fleet: Fleet): DeviceDetail {
  const { polledAt, protocol, polls, failed, values, readings, client } = device;
  const polling = { time: client.clock.wall(), polledAt, protocol, polls, failed };
  return { ...summaryOf(device, fleet), ...polling, values, readings, link: client.statistics() };
}

export function glanceOf(device: FleetDevice): Glance {
  return KIND_SERVICES[device.kind].glance(device);
}
