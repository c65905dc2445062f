import { isDeepStrictEqual } from 'node:util';
import { formatAddress } from '../../codec/ntcip/address.ts';
import type { Protocol } from '../../codec/ntcip/protocol.ts';
import type { MibValue } from '../../mibs/model.ts';
import { sameValue } from '../../mibs/syntax.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import type { Instance } from '../client/objects.ts';
import { plainValue, type Presentable } from '../client/present.ts';
import type { Outcome } from '../client/values.ts';
import type { Measurement, Measurements } from '../dialogs/measurements.ts';
import { KINDS } from '../kinds/kinds.ts';
import type { PollResult } from '../poll/poller.ts';
import type { Health } from './health.ts';
import type {
  Alarm,
  Change,
  Coordinates,
  KindName,
  DeviceSettings,
  DeviceState,
  FleetDevice,
  StateChange,
} from './model.ts';

/** What the fleet knows of one device. Its settings stay with the fleet, as they hold credentials. */
export class Device implements FleetDevice {
  readonly name: string;
  readonly kind: KindName;
  readonly address: string;
  readonly line: string;
  readonly description: string | undefined;
  readonly coordinates: Coordinates | undefined;
  readonly addedAt: number;
  readonly client: Client;
  readonly health: Health;
  readonly values: Record<string, number | string | null> = {};
  readings: Measurements = {};
  alarms: readonly Alarm[] = [];
  state: DeviceState = 'unknown';
  reason: string | undefined;
  since: number;
  polledAt: number | undefined;
  protocol: Protocol | undefined;
  polls = 0;
  failed = 0;
  /** How many polls have changed a value. */
  changes = 0;
  /** How many of its groups are polled by SNMP until STMP can be set up. */
  fillingIn = 0;
  readonly #raw: Record<string, MibValue | undefined> = {};
  /** Made when it is first asked for, as a large fleet would hold thousands that are alike. */
  #objects: Map<string, Instance> | undefined;

  constructor({ name, kind, description, coordinates }: DeviceSettings, client: Client, health: Health) {
    this.name = name;
    this.kind = kind;
    const { line } = internalsOf(client).session.peer.link;
    const address = formatAddress(client.address);
    this.address = address === line.name ? line.name : address;
    this.line = line.name;
    this.description = description;
    this.coordinates = coordinates;
    this.addedAt = this.since = client.clock.wall();
    this.client = client;
    this.health = health;
  }

  get objects(): ReadonlyMap<string, Instance> {
    return (this.#objects ??= new Map(Object.keys(this.values).map((name) => [name, this.client.resolve(name)])));
  }

  /** Takes in a poll. Most polls change nothing, and those allocate nothing here. */
  absorb({ time, protocol, outcomes }: PollResult): Change | undefined {
    this.polledAt = time;
    this.protocol = protocol;
    let changed: Record<string, number | string | null> | undefined;
    for (const outcome of outcomes) {
      const { name, value } = outcome;
      const before = this.#raw[name];
      if (value === undefined ? this.values[name] === null : value === before || sameValue(before, value)) continue;
      if (before === undefined) this.#objects?.set(name, this.client.resolve(name));
      // A copy, since octets that were decoded keep their whole datagram alive.
      this.#raw[name] = value instanceof Uint8Array ? new Uint8Array(value) : value;
      (changed ??= {})[name] = this.values[name] = valueOf(outcome);
    }
    if (!changed) return undefined;
    this.changes++;
    const alarms = KINDS[this.kind].alarms(this.#raw);
    if (alarms.length + this.alarms.length > 0 && !isDeepStrictEqual(alarms, this.alarms)) this.alarms = alarms;
    return { device: this, time, values: changed, readings: this.#measure() };
  }

  /** Brings the state into line with the health. */
  assess(): StateChange | undefined {
    const { state, reason } = this.health;
    if (state === this.state && reason === this.reason) return undefined;
    const previous = this.state;
    const time = this.client.clock.wall();
    if (state !== previous) this.since = time;
    this.state = state;
    this.reason = reason;
    return { device: this, time, state, previous, reason };
  }

  /** Returns the readings that differ. */
  #measure(): Measurements {
    const before = this.readings;
    const changed: Record<string, Measurement> = {};
    this.readings = KINDS[this.kind].readings(this.#raw);
    for (const name in this.readings) {
      if (before[name]?.value !== this.readings[name].value) changed[name] = this.readings[name];
    }
    return changed;
  }
}

function valueOf(outcome: Outcome): number | string | null {
  return outcome.error ? null : jsonValue(outcome);
}

export function jsonValue(reading: Presentable): number | string {
  const value = plainValue(reading);
  return typeof value === 'bigint' ? jsonNumber(value) : value;
}

/** A Counter64 too large for a JSON reader to hold exactly is given as text. */
export function jsonNumber(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
