import type { EventEmitter } from 'node:events';
import { messageOf } from '../../codec/errors.ts';
import type { Clock } from '../../host/time/clock.ts';
import { isEpisode } from '../kinds/kinds.ts';
import type { PollResult } from '../poll/poller.ts';
import type { Device } from './device.ts';
import type { History } from './history/history.ts';
import { tally } from './log.ts';
import type { AlarmEvent, AuditEntry, Change, FleetEvents, FleetLog, FleetTrap, StateChange } from './model.ts';
import type { Scheduler } from './scheduler.ts';
import type { Supervisor } from './tasks.ts';
import { trapJson } from './traps.ts';

/** The time between two set-ups of STMP while polls are on time, and while they are not. */
const SET_UP_GAP_MS = { idle: 20, busy: 200 };
const BUSY_LAG_MS = 30;
/** So many may be set up at once, which lets a small fleet use STMP from its first poll. */
const SET_UP_BURST_MS = 600;

/** When the devices or the network are what is slow, this holds the rate down. */
const MAX_SET_UPS = 32;
/**
 * Beyond either of these, the SNMP polls that fill in are shed. A set-up takes a dozen round trips, so if those grew
 * long, the set-ups that end the overload would hardly move.
 */
const MAX_INTERIM = { lagMs: 500, underWay: 4000 };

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
  readonly #events: EventEmitter;
  readonly #scheduler: Scheduler;
  readonly #outlets: Outlets;
  readonly #warnOfShedding: (count: number, fields: object) => void;
  #nextSetUp = -Infinity;
  #setUps = 0;
  interimPolls = 0;

  constructor(events: EventEmitter, scheduler: Scheduler, outlets: Outlets) {
    this.#events = events;
    this.#scheduler = scheduler;
    this.#outlets = outlets;
    this.#warnOfShedding = tally(outlets.log, outlets.clock, 'overload: stale polls were shed');
  }

  admitSetUp(): (() => void) | undefined {
    const now = this.#outlets.clock.now();
    if (now < this.#nextSetUp || this.#setUps >= MAX_SET_UPS) return undefined;
    const gapMs = this.#scheduler.lagMs > BUSY_LAG_MS ? SET_UP_GAP_MS.busy : SET_UP_GAP_MS.idle;
    this.#nextSetUp = Math.max(this.#nextSetUp, now - SET_UP_BURST_MS) + gapMs;
    this.#setUps++;
    return () => void this.#setUps--;
  }

  get swamped(): boolean {
    return this.#scheduler.lagMs > MAX_INTERIM.lagMs || this.interimPolls >= MAX_INTERIM.underWay;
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
