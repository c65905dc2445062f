import type { FleetDevice } from '../fleet/model.ts';
import type { DeviceDetail, DeviceSummary, Glance, Status } from '../api/shapes.ts';
import { KIND_SERVICES } from '../kinds/web.ts';

export function statusOf({ state, reason, since, alarms }: FleetDevice): Status {
  return { state, reason, since, alarms };
}

export function summaryOf(device: FleetDevice): DeviceSummary {
  const { name, kind, address, description, coordinates, state, reason, since, alarms } = device;
  return { name, kind, address, description, coordinates, state, reason, since, alarms, glance: glanceOf(device) };
}

export function detailOf(device: FleetDevice): DeviceDetail {
  const { polledAt, protocol, polls, failed, values, readings, client } = device;
  const polling = { time: client.clock.wall(), polledAt, protocol, polls, failed };
  return { ...summaryOf(device), ...polling, values, readings, link: client.statistics() };
}

export function glanceOf(device: FleetDevice): Glance {
  return KIND_SERVICES[device.kind].glance(device);
}
