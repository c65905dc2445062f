import type { ClientStatistics } from '../client/client.ts';
import type { Measurements } from '../dialogs/measurements.ts';
import type { ActiveAlarm, Coordinates, DeviceState, FleetStatistics, Values } from './fleet.ts';

// The JSON of the HTTP API, for the server and the page alike. Times are in milliseconds since 1970.
// What only one kind sends is in that kind's own shapes.ts.

/** What a caller may do. */
export type Role = 'none' | 'reader' | 'operator';

export interface SignIn {
  readonly api: 1;
  readonly role: Role;
  /** Of an operator with a named token. */
  readonly name?: string;
  /** Whether anyone can write: the service has a token. */
  readonly writable: boolean;
  /** Given to an operator: a token that only reads, for wall screens and scrapers. */
  readonly readerToken?: string;
}

/** What a miniature needs, laid out by the device's kind. It is a tuple because thousands are sent each second. */
export type Glance = readonly (number | string | null)[];

export interface Status {
  readonly state: DeviceState;
  readonly reason?: string;
  readonly since: number;
  readonly alarms: readonly ActiveAlarm[];
}

export interface DeviceSummary extends Status {
  readonly name: string;
  /** As in the inventory. */
  readonly kind: string;
  readonly address: string;
  readonly description?: string;
  readonly coordinates?: Coordinates;
  readonly glance: Glance;
}

export interface DeviceDetail extends DeviceSummary {
  /** The service's clock. */
  readonly time: number;
  readonly polledAt?: number;
  readonly protocol?: string;
  readonly polls: number;
  readonly failed: number;
  readonly values: Values;
  readonly readings: Measurements;
  readonly link: ClientStatistics;
}

export interface FleetEvent {
  readonly time: number;
  readonly device: string;
  readonly kind: 'trap' | 'write' | 'alarm' | 'acknowledged' | 'cleared' | DeviceState;
  readonly text: string;
}

export interface AlarmSummary {
  readonly count: number;
  readonly unacknowledged: number;
  /** The hundred that most need attention. */
  readonly first: readonly ActiveAlarm[];
}

interface StreamMessage {
  /** In a delta, only when they have changed. */
  readonly alarms?: AlarmSummary;
  readonly time: number;
  readonly statistics: FleetStatistics;
  /** Newest first. */
  readonly events: readonly FleetEvent[];
}

/** The first message of a stream, and the first after a reload. */
export interface Snapshot extends StreamMessage {
  readonly shard?: string;
  readonly devices: readonly DeviceSummary[];
}

/** A device's place in the snapshot, and what is new of it. The status comes when its state or alarms changed. */
export type Change = readonly [index: number, glance: Glance, status?: Status];

export interface Delta extends StreamMessage {
  readonly changes: readonly Change[];
}

/** A time, and a value for each name of the trail. All are null from when a device stopped answering. */
export type Sample = readonly [time: number, ...values: (number | null)[]];

/** The recent past of a device. Each sample holds until the next. */
export interface Trail {
  readonly names: readonly string[];
  readonly samples: readonly Sample[];
}

export interface MibEntry {
  readonly name: string;
  readonly oid: string;
  readonly kind: string;
}

export interface MibNode extends MibEntry {
  readonly description?: string;
  readonly syntax?: string;
  readonly access?: string;
  readonly units?: string;
  /** From the top down. */
  readonly parents: readonly MibEntry[];
  readonly children: readonly MibEntry[];
}

export interface ObjectRow {
  readonly name: string;
  readonly oid: string;
  /** As `ntcip get --json` gives it; null for an object that was left unread. */
  readonly value: number | string | null;
  /** As `ntcip get` prints it. */
  readonly text: string;
  readonly writable: boolean;
  readonly labels?: readonly string[];
}

export interface ObjectPage {
  readonly objects: readonly ObjectRow[];
  /** Pass it as `after` for more. */
  readonly next?: string;
}
