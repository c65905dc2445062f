import type { EventEmitter } from 'node:events';
import { messageOf } from '../../codec/errors.ts';
import type { Protocol } from '../../codec/ntcip/protocol.ts';
import type { Clock } from '../../host/time/clock.ts';
import { isEpisode } from '../kinds/kinds.ts';
import type { PollResult } from '../poll/poller.ts';
import type { Device } from './device.ts';
import type { History } from './history/history.ts';
import { tally } from './log.ts';
import type { AlarmEvent, AuditEntry, Change, FleetEvents, FleetLog, FleetTrap, StateChange } from './model.ts';
import type { SetUps } from './set-ups.ts';
import type { Supervisor } from './poll-task.ts';
import { trapJson } from './traps.ts';

interface Outlets {
  readonly clock: Clock;
  readonly log: FleetLog;
  readonly history: History | undefined;
  /** Is told of a device whose state or own alarms have changed. */
  readonly review: (device: Device) => void;
}

/** Counts what happens, and tells the log, the history and the fleet's listeners. */
export class PollSupervisor implements Supervisor {
  readonly counts = { polls: 0, failed: 0, shed: 0, changes: 0, traps: 0 };
  readonly setUps: SetUps;
  readonly #events: EventEmitter;
  readonly #outlets: Outlets;
  readonly #warnOfShedding: (count: number, fields: object) => void;

  constructor(events: EventEmitter, setUps: SetUps, outlets: Outlets) {
    this.#events = events;
    this.setUps = setUps;
    this.#outlets = outlets;
    this.#warnOfShedding = tally(outlets.log, outlets.clock, 'overload: stale polls were shed');
  }

  polled(device: Device, result: PollResult | undefined, failed: boolean): void {
    this.counts.polls++;
    device.polls++;
    if (failed) {
      this.counts.failed++;
      device.failed++;
    }
    const { alarms } = device;
    const change = result && device.absorb(result);
    const state = device.assess();
    if (state || device.alarms !== alarms) this.#outlets.review(device);
    if (state) this.#stateChanged(state);
    if (change) this.#changed(change);
  }

  unchanged(device: Device, protocol: Protocol): void {
    this.counts.polls++;
    device.polls++;
    device.polledAt = this.#outlets.clock.wall();
    device.protocol = protocol;
    const state = device.assess();
    if (!state) return;
    this.#outlets.review(device);
    this.#stateChanged(state);
  }

  shed({ line }: Device, turns: number): void {
    this.counts.shed += turns;
    this.#warnOfShedding(turns, { line });
  }

  notice({ name }: Device, text: string): void {
    this.#outlets.log.info({ device: name }, text);
  }

  trapped(event: FleetTrap): void {
    const { device, trap } = event;
    this.counts.traps++;
    this.#outlets.log.debug({ device: device?.name, source: trap.source, trap: trap.name }, 'trap');
    this.#outlets.history?.add('trap', trap.received.getTime(), device?.name ?? '', {
      ...trapJson(trap),
      time: undefined,
    });
    this.#emit('trap', event);
  }

  audited(entry: AuditEntry): void {
    const { time, device, ...rest } = entry;
    const routine = entry.source === 'fleet' || entry.outcome === 'started';
    this.#outlets.log[entry.unrecorded ? 'warn' : routine ? 'debug' : 'info']({ device, ...rest }, 'write');
    this.#outlets.history?.add('audit', time, device, rest);
    this.#emit('audit', entry);
  }

  alarmed(entry: AlarmEvent): void {
    const { time, device, ...rest } = entry;
    const { alarm, event, text, acknowledged } = entry;
    // The change of state is in the log already.
    const level =
      alarm === 'offline' && event !== 'acknowledged'
        ? 'debug'
        : event === 'raised' && !isEpisode(alarm)
          ? 'warn'
          : 'info';
    this.#outlets.log[level]({ device, alarm, text, by: acknowledged?.by }, `alarm ${event}`);
    this.#outlets.history?.add('alarm', time, device, rest);
    this.#emit('alarm', entry);
  }

  #changed(change: Change): void {
    const { time, device, values, readings } = change;
    this.counts.changes++;
    this.#outlets.history?.add('change', time, device.name, { values, readings });
    this.#emit('change', change);
  }

  #stateChanged(event: StateChange): void {
    const { time, device, state, previous, reason } = event;
    const level = state !== 'online' ? 'warn' : previous === 'unknown' ? 'debug' : 'info';
    this.#outlets.log[level]({ device: device.name, reason }, state);
    this.#outlets.history?.add('state', time, device.name, { state, previous, reason });
    this.#emit('state', event);
  }

  /** A listener's fault must not stop a line from being polled. */
  #emit<K extends keyof FleetEvents>(name: K, event: FleetEvents[K][0]): void {
    try {
      this.#events.emit(name, event);
    } catch (error) {
      this.#outlets.log.error({ event: name }, `a listener failed: ${messageOf(error)}`);
    }
  }
}
