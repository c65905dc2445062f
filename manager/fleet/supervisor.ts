import type { EventEmitter } from 'node:events';
import { messageOf } from '../../codec/errors.ts';
import type { Clock } from '../../host/time/clock.ts';
import { isEpisode } from '../kinds/kinds.ts';
import type { PollResult } from '../poll/poller.ts';
import { Precedents } from '../poll/precedents.ts';
import type { Device } from './device.ts';
import type { History } from './history/history.ts';
import { tally } from './log.ts';
import type { AlarmEvent, AuditEntry, Change, FleetEvents, FleetLog, FleetTrap, StateChange } from './model.ts';
import type { Scheduler } from './scheduler.ts';
import type { Supervisor } from './tasks.ts';
import { trapJson } from './traps.ts';

/**
 * The pace of the set-ups of STMP: while they have to write definitions, and while they find them in place, which takes
 * a few reads. When the devices or the network are what is slow, `atOnce` holds the rate down.
 */
const SET_UP_PACE = { writing: { gapMs: 5, atOnce: 32 }, finding: { gapMs: 1, atOnce: 200 } };
/** While polls run this late, the gaps are so many times as long. */
const BUSY = { lagMs: 30, slowdown: 4 };
/** So many may be set up at once, which lets a small fleet use STMP from its first poll. */
const SET_UP_BURST_MS = 150;
const SET_UPS_WORTH_NOTING = 100;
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

function awaitsSetUp({ state, health, fillingIn }: Device): boolean {
  return state === 'unknown' || (fillingIn > 0 && health.answering);
}

/** Counts what happens, and tells the log, the history and the fleet's listeners. */
export class PollSupervisor implements Supervisor {
  readonly counts = { polls: 0, failed: 0, shed: 0, changes: 0, traps: 0 };
  readonly precedents = new Precedents();
  readonly #events: EventEmitter;
  readonly #scheduler: Scheduler;
  readonly #outlets: Outlets;
  readonly #warnOfShedding: (count: number, fields: object) => void;
  #nextSetUp = -Infinity;
  #setUps = 0;
  interimPolls = 0;
  /** Set-ups since `noteSetUps` last had news. */
  #unreported = 0;

  constructor(events: EventEmitter, scheduler: Scheduler, outlets: Outlets) {
    this.#events = events;
    this.#scheduler = scheduler;
    this.#outlets = outlets;
    this.#warnOfShedding = tally(outlets.log, outlets.clock, 'overload: stale polls were shed');
  }

  admitSetUp(): (() => void) | undefined {
    const now = this.#outlets.clock.now();
    const { gapMs, atOnce } = SET_UP_PACE[this.precedents.held ? 'finding' : 'writing'];
    if (now < this.#nextSetUp || this.#setUps >= atOnce) return undefined;
    const slowdown = this.#scheduler.lagMs > BUSY.lagMs ? BUSY.slowdown : 1;
    this.#nextSetUp = Math.max(this.#nextSetUp, now - SET_UP_BURST_MS) + gapMs * slowdown;
    this.#setUps++;
    this.#unreported++;
    return () => void this.#setUps--;
  }

  /** Logs when the last of many devices has had its turn to set STMP up. */
  noteSetUps(devices: readonly Device[]): void {
    if (this.#unreported < SET_UPS_WORTH_NOTING || this.#setUps > 0 || devices.some(awaitsSetUp)) return;
    this.#unreported = 0;
    const stmp = devices.filter(({ protocol }) => protocol === 'stmp').length;
    this.#outlets.log.info({ devices: devices.length, stmp }, 'STMP is set up wherever it can be had');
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

  unchanged(device: Device): void {
    this.counts.polls++;
    device.polls++;
    device.polledAt = this.#outlets.clock.wall();
    device.protocol = 'stmp';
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
