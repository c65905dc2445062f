import type { FleetDevice } from '../fleet/model.ts';
import type { DeviceDetail, DeviceSummary, Glance, Status } from '../api/shapes.ts';
import { numeric, phaseMask } from '../kinds/signal/phase-masks.ts';

export function statusOf({ state, reason, since }: FleetDevice): Status {
  return { state, reason, since };
}

export function summaryOf(device: FleetDevice): DeviceSummary {
  const { name, kind, address, description, coordinates, state, reason, since } = device;
  return { name, kind, address, description, coordinates, state, reason, since, glance: glanceOf(device) };
}

export function detailOf(device: FleetDevice): DeviceDetail {
  const { polledAt, protocol, polls, failed, values, readings, client } = device;
  const polling = { time: client.clock.wall(), polledAt, protocol, polls, failed };
  return { ...summaryOf(device), ...polling, values, readings, link: client.statistics() };
}

export function glanceOf({ kind, values, readings }: FleetDevice): Glance {
  switch (kind) {
    case 'signal':
      return [
        text(readings.mode?.value),
        phaseMask(values, 'Reds'),
        phaseMask(values, 'Yellows'),
        phaseMask(values, 'Greens'),
      ];
    case 'other':
      return [null, null];
    case 'sign':
      return [text(readings.message?.value), text(readings.errors?.value)];
    case 'weather':
      return [
        numeric(readings.airTemperature?.value),
        text(readings.surfaceCondition?.value),
        numeric(readings.windSpeed?.value),
      ];
  }
}

function text(value: unknown): string | null {
  return typeof value === 'string' ? value : null;
}
