import type { ServerResponse } from 'node:http';
import { HttpError } from '../../host/http.ts';
import type { Cancel } from '../../host/time/clock.ts';
import type { Fleet } from '../fleet/fleet.ts';
import type { FleetDevice } from '../fleet/model.ts';
import type { Change, Delta, Snapshot } from '../api/shapes.ts';
import type { EventLog } from './events.ts';
import { alarmSummaryOf, glanceOf, statusOf, summaryOf } from './views.ts';

const TICK_MS = 500;
const MAX_STREAMS = 64;
const MAX_STALLED_MS = 30_000;

/** The devices that changed, each with whether its status did. */
type Changed = Map<FleetDevice, boolean>;

interface Subscriber {
  readonly response: ServerResponse;
  /** What it has missed while it was not reading. This never outgrows the fleet. */
  behind?: { readonly changed: Changed; readonly since: number };
  needsSnapshot: boolean;
  eventCount: number;
}

/** Server-sent events: the whole fleet once, and then what changed. Nothing is queued for a slow reader. */
export class Streams {
  readonly #fleet: Fleet;
  readonly #events: EventLog;
  readonly #subscribers = new Set<Subscriber>();
  #indexes = new Map<FleetDevice, number>();
  #alarmsChanged = false;
  #changed: Changed = new Map();
  #stopTicking: Cancel | undefined;

  constructor(fleet: Fleet, events: EventLog) {
    this.#fleet = fleet;
    this.#events = events;
    this.reloaded();
  }

  get count(): number {
    return this.#subscribers.size;
  }

  changed(device: FleetDevice, status: boolean): void {
    if (this.#stopTicking) mark(this.#changed, device, status);
  }

  alarmed(name: string): void {
    const device = this.#fleet.device(name);
    if (device) this.changed(device, true);
    this.#alarmsChanged = true;
  }

  reloaded(): void {
    this.#indexes = new Map(this.#fleet.devices.map((device, index) => [device, index]));
    for (const subscriber of this.#subscribers) subscriber.needsSnapshot = true;
  }

  open(response: ServerResponse): void {
    if (this.count >= MAX_STREAMS) throw new HttpError(503, 'too-many-streams', `${MAX_STREAMS} streams are open`);
    response.writeHead(200, { 'content-type': 'text/event-stream; charset=utf-8', 'x-accel-buffering': 'no' });
    const subscriber = { response, needsSnapshot: false, eventCount: this.#events.count };
    response.write(this.#snapshot());
    this.#subscribers.add(subscriber);
    this.#stopTicking ??= this.#fleet.clock.every(TICK_MS, (lateMs) => lateMs < TICK_MS && this.#tick());
    response.on('close', () => {
      this.#subscribers.delete(subscriber);
      if (this.count === 0) this.close();
    });
  }

  close(): void {
    this.#stopTicking?.();
    this.#stopTicking = undefined;
    this.#changed.clear();
  }

  /** Subscribers that are in step share one message. */
  #tick(): void {
    const changed = this.#changed;
    const deltas = new Map<number, Buffer>();
    let snapshot: Buffer | undefined;
    const alarmed = this.#alarmsChanged;
    this.#changed = new Map();
    this.#alarmsChanged = false;
    for (const subscriber of this.#subscribers) {
      const { response, eventCount } = subscriber;
      if (response.writableNeedDrain || subscriber.behind) this.#fallBehind(subscriber, changed);
      if (response.writableNeedDrain || response.destroyed) continue;
      if (subscriber.needsSnapshot) response.write((snapshot ??= this.#snapshot()));
      else if (subscriber.behind) response.write(this.#delta(subscriber.behind.changed, eventCount, true));
      else {
        const delta = deltas.get(eventCount) ?? this.#delta(changed, eventCount, alarmed);
        deltas.set(eventCount, delta);
        response.write(delta);
      }
      Object.assign(subscriber, { behind: undefined, needsSnapshot: false, eventCount: this.#events.count });
    }
  }

  #fallBehind(subscriber: Subscriber, changed: Changed): void {
    const now = this.#fleet.clock.now();
    subscriber.behind ??= { changed: new Map(), since: now };
    for (const [device, status] of changed) mark(subscriber.behind.changed, device, status);
    if (now - subscriber.behind.since > MAX_STALLED_MS) subscriber.response.destroy();
  }

  #snapshot(): Buffer {
    const { devices, shard } = this.#fleet;
    const part = shard.count > 1 ? `${shard.number}/${shard.count}` : undefined;
    const summaries = devices.map((device) => summaryOf(device, this.#fleet));
    return frame('snapshot', {
      ...this.#head(0),
      shard: part,
      alarms: alarmSummaryOf(this.#fleet),
      devices: summaries,
    });
  }

  #delta(changed: Changed, eventCount: number, alarmed: boolean): Buffer {
    const changes: Change[] = [];
    for (const [device, status] of changed) {
      const index = this.#indexes.get(device);
      if (index === undefined) continue;
      changes.push(status ? [index, glanceOf(device), statusOf(device, this.#fleet)] : [index, glanceOf(device)]);
    }
    return frame('delta', {
      ...this.#head(eventCount),
      alarms: alarmed ? alarmSummaryOf(this.#fleet) : undefined,
      changes,
    });
  }

  #head(eventCount: number): Omit<Delta, 'changes'> {
    const fleet = this.#fleet;
    return { time: fleet.clock.wall(), statistics: fleet.statistics(), events: this.#events.latest(eventCount) };
  }
}

function mark(changed: Changed, device: FleetDevice, status: boolean): void {
  if (status || !changed.has(device)) changed.set(device, status);
}

function frame(name: string, message: Snapshot | Delta): Buffer {
  return Buffer.from(`event: ${name}\ndata: ${JSON.stringify(message)}\n\n`);
}
