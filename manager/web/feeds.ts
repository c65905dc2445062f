import type { Fleet } from '../fleet/fleet.ts';
import type { AlarmEvent, AuditEntry, Change, FleetTrap, StateChange } from '../fleet/model.ts';
import { trapRecord } from '../traps/present.ts';
import { EventLog } from './events.ts';
import { Streams } from './stream.ts';
import { Trails } from './trails.ts';

/** All that follows the fleet as it runs. */
export interface Feeds {
  readonly events: EventLog;
  readonly streams: Streams;
  readonly trails: Trails;
  close(): void;
}

export function follow(fleet: Fleet): Feeds {
  const events = new EventLog(fleet);
  const streams = new Streams(fleet, events);
  const trails = new Trails(fleet);
  const change = ({ device }: Change): void => {
    streams.changed(device, false);
    trails.record(device);
  };
  const state = ({ device, time, ...data }: StateChange): void => {
    streams.changed(device, true);
    trails.record(device);
    events.add({ kind: 'state', time, device: device.name, data });
  };
  const trap = ({ device, trap }: FleetTrap): void =>
    events.add({ kind: 'trap', time: trap.received.getTime(), device: device?.name ?? '', data: trapRecord(trap) });
  const audit = ({ device, time, ...data }: AuditEntry): void => events.add({ kind: 'audit', time, device, data });
  const alarm = ({ device, time, ...data }: AlarmEvent): void => {
    streams.alarmed(device);
    events.add({ kind: 'alarm', time, device, data });
  };
  const reload = (): void => {
    streams.reloaded();
    trails.reloaded();
  };
  fleet
    .on('change', change)
    .on('state', state)
    .on('alarm', alarm)
    .on('trap', trap)
    .on('audit', audit)
    .on('reload', reload);
  const close = (): void => {
    fleet
      .off('change', change)
      .off('state', state)
      .off('alarm', alarm)
      .off('trap', trap)
      .off('audit', audit)
      .off('reload', reload);
    streams.close();
  };
  return { events, streams, trails, close };
}
