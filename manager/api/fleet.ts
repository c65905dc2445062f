// What the fleet says of its devices, in the library and in JSON alike.

/** `unknown` lasts only until the first poll has ended. */
export type DeviceState = 'unknown' | 'online' | 'degraded' | 'offline';

export interface Coordinates {
  readonly latitude: number;
  readonly longitude: number;
}

/** By instance name, as `ntcip poll --json` gives them. Null where the device lacks the object. */
export type Values = Readonly<Record<string, number | string | null>>;

export interface Alarm {
  /** A stable word for programs, such as `flash`. */
  readonly alarm: string;
  /** For people, such as `Flash (local manual)`. */
  readonly text: string;
}

/** An alarm that stands. Times are in milliseconds since 1970. */
export interface ActiveAlarm extends Alarm {
  /** Its name. It is empty for a trouble of the fleet itself. */
  readonly device: string;
  readonly since: number;
  readonly acknowledged?: { readonly by: string; readonly time: number; readonly note?: string };
}

/** Counts since the start. */
export interface FleetStatistics {
  readonly devices: number;
  /** Polls that have ended, well or badly. */
  readonly polls: number;
  readonly failed: number;
  /** From when a poll was due until it had its line. */
  readonly lateP99Ms: number;
  readonly lateMaxMs: number;
  /** Turns that were dropped because the poll before was still waiting or under way. */
  readonly shed: number;
  readonly changes: number;
  readonly traps: number;
  readonly states: Readonly<Record<DeviceState, number>>;
  /** Why the history cannot be written, while that is so. */
  readonly historyFault?: string;
}
