import type { Protocol } from '../../codec/ntcip/protocol.ts';
import type { ActiveAlarm, Alarm, Coordinates, DeviceState, FleetStatistics, Values } from '../api/fleet.ts';
import type { Client } from '../client/client.ts';
import type { Instance } from '../client/objects.ts';
import type { ClientOptions } from '../client/options.ts';
import type { Measurements } from '../dialogs/measurements.ts';
import type { PollGroup } from '../kinds/kind.ts';
import type { KindCommand, KindName } from '../kinds/kinds.ts';
import type { Trap } from '../traps/trap.ts';

export type { ActiveAlarm, Alarm, Coordinates, DeviceState, FleetStatistics, KindName, PollGroup, Values };

/** One row of an inventory. */
export interface DeviceSettings extends Pick<
  ClientOptions,
  'community' | 'version' | 'user' | 'context' | 'quirks' | 'timeoutMs' | 'retries'
> {
  readonly name: string;
  readonly address: string;
  readonly kind: KindName;
  readonly description?: string;
  readonly coordinates?: Coordinates;
  /** The usual group of its kind unless told. */
  readonly groups?: readonly PollGroup[];
  /** Unless told, `auto` (STMP where it can be had), or `snmp` for `other`. With `snmp`, polling never writes to the device. */
  readonly protocol?: 'auto' | Protocol;
  /** How often a station on a PMPP line is asked for its traps. 0 means never. */
  readonly trapsEveryMs?: number;
}

/** A live view of one device. It holds no credentials. Times are in milliseconds since 1970. */
export interface FleetDevice {
  readonly name: string;
  readonly kind: KindName;
  readonly address: string;
  /** The address without its options. All drops of one line have the same. */
  readonly line: string;
  readonly description: string | undefined;
  readonly coordinates: Coordinates | undefined;
  /** When the fleet took it on with its present settings. */
  readonly addedAt: number;
  readonly state: DeviceState;
  /** Why it is not online. */
  readonly reason: string | undefined;
  /** When it came into its state. */
  readonly since: number;
  /** When it last answered a poll, and how. */
  readonly polledAt: number | undefined;
  readonly protocol: Protocol | undefined;
  readonly polls: number;
  readonly failed: number;
  /** The latest values. They stay while it is offline, and the record is updated in place. */
  readonly values: Values;
  /** What is behind each name in `values`. */
  readonly objects: ReadonlyMap<string, Instance>;
  /** The values as people read them, with units. */
  readonly readings: Measurements;
  /** What is wrong at the device itself, by its latest values. `Fleet.alarms` has these steadied, and the rest. */
  readonly alarms: readonly Alarm[];
  /** Its requests go ahead of the polls on its line. The fleet closes it. For writes, use `Fleet.command`. */
  readonly client: Client;
}

/** Only what differs from the poll before. After the first poll, that is everything. */
export interface Change {
  readonly device: FleetDevice;
  readonly time: number;
  readonly values: Values;
  readonly readings: Measurements;
}

export interface StateChange {
  readonly device: FleetDevice;
  readonly time: number;
  readonly state: DeviceState;
  readonly previous: DeviceState;
  readonly reason: string | undefined;
}

export interface FleetTrap {
  /** Undefined unless just one device of the fleet has the sender's address. */
  readonly device: FleetDevice | undefined;
  readonly trap: Trap;
}

/** Device names. One whose settings changed is a new `FleetDevice`. */
export interface Reload {
  readonly added: readonly string[];
  readonly changed: readonly string[];
  readonly removed: readonly string[];
}

/** Values are written as for `ntcip set`: a number, a label, text or `hex:0102`. */
export type FleetCommand = { readonly set: Readonly<Record<string, number | string>> } | KindCommand;

/** Who asked for a write. */
export interface Origin {
  /** The way that it came, such as `http` or `mqtt`. */
  readonly source: string;
  /** A user's name or address. */
  readonly actor?: string;
  /** The sender's own name for the command. */
  readonly id?: string;
  /** The sender wants it run even if the history cannot take it. */
  readonly allowUnrecorded?: boolean;
}

export interface CommandResult {
  /** With `rejected`, nothing was sent. With `unconfirmed`, the write may or may not have taken effect. */
  readonly outcome: 'done' | 'rejected' | 'failed' | 'unconfirmed';
  readonly code?: string;
  readonly error?: string;
  /** The history could not take it. Its entries are in the log, and wait in memory for the file. */
  readonly unrecorded?: true;
}

/** A command is entered twice: as `started` before anything is sent, and then with its outcome. */
export interface AuditEntry extends Origin, Omit<CommandResult, 'outcome'> {
  readonly time: number;
  readonly device: string;
  /** Without the value of any community name. */
  readonly command?: FleetCommand;
  readonly outcome: 'started' | CommandResult['outcome'];
}

export interface AlarmEvent extends ActiveAlarm {
  readonly time: number;
  /** `changed` is a new text, as when a second detector fails. */
  readonly event: 'raised' | 'changed' | 'acknowledged' | 'cleared';
}

/** A fleet's alarms. A device is given by its name, and the fleet itself by an empty one. */
export interface FleetAlarms {
  /** How often each alarm has been raised since the start. */
  readonly raised: ReadonlyMap<string, number>;
  /** Those that stand: of one device, or all with the oldest first. */
  list(device?: string): ActiveAlarm[];
  /** For an alarm of your own. The same again does nothing. */
  raise(device: string, alarm: Alarm): void;
  clear(device: string, alarm: string): void;
  /** Undefined if no such alarm stands. The first acknowledgement is the one that is kept. */
  acknowledge(device: string, alarm: string, by: string, note?: string): ActiveAlarm | undefined;
}

export interface FleetEvents {
  alarm: [AlarmEvent];
  change: [Change];
  state: [StateChange];
  trap: [FleetTrap];
  audit: [AuditEntry];
  reload: [Reload];
}

export interface MqttStatistics {
  readonly connected: boolean;
  readonly published: number;
  /** Messages that wait for the broker, or for its acknowledgement. */
  readonly buffered: number;
  /** Messages that gave way to newer ones when the buffer was full, or that the broker would not take. */
  readonly dropped: number;
}

/** A fleet's tie to a broker. */
export interface MqttLink {
  statistics(): MqttStatistics;
  /** Call it after the fleet's own. It gives the broker a few seconds to take what is buffered. */
  close(): Promise<void>;
}

/** A pino logger will do. */
export type FleetLog = Record<'debug' | 'info' | 'warn' | 'error', (fields: object, message: string) => void>;
