import type { Protocol } from '../../codec/ntcip/protocol.ts';
import type { Alarm } from '../api/fleet.ts';
import type { Client } from '../client/client.ts';
import type { Measurements, PolledValues } from '../dialogs/measurements.ts';

export type { Alarm };

/** What the manager knows of one kind of device. Each is the `index.ts` of a folder here, and is listed in `kinds.ts`. */
export interface Kind {
  /** What else an inventory may call it, in lower case and without spaces. */
  readonly aliases: readonly string[];
  /** The fleet reads a device's make before its first poll, as some of this kind's makers need a profile. */
  readonly choosesProfile?: boolean;
  /**
   * The first is the usual one, and bears the name of the kind. None holds an alarm that clears when it is read, since a poll would hide
   * that from the central system.
   */
  readonly groups: readonly PollGroup[];
  /** What a row lists is polled beside the usual group, and not in its place. */
  readonly keepsUsualGroup?: boolean;
  /** How it is polled unless told, where that is not `auto`. */
  readonly protocol?: Protocol;
  readings(values: PolledValues): Measurements;
  /** What is wrong at the device itself. A value that was not polled raises nothing. */
  alarms(values: PolledValues): readonly Alarm[];
  /** The names that `alarms` can give. */
  readonly alarmNames?: readonly string[];
  /** What changes too slowly to poll, and is read now and then together with the device's clock. */
  readonly checkup?: {
    discover?(client: Client): Promise<readonly string[]>;
    alarms?(values: PolledValues): readonly Alarm[];
    readonly alarmNames?: readonly string[];
  };
  readonly episodes?: readonly Episode[];
  /** What the fleet can tell it to do, beside `set`. */
  readonly commands?: readonly CommandRule[];
}

/** An alarm that comes and goes in the normal course of things, and raises another if it lasts. */
export interface Episode {
  readonly alarm: string;
  readonly overdue: { readonly alarm: string; readonly limitMs: number };
}

/** Objects that are read together. */
export interface PollGroup {
  readonly name: string;
  readonly everyMs: number;
  readonly objects: readonly string[];
  /** The device need not have them all. */
  readonly optional?: boolean;
  /** The device need not have any of them: an answer is enough. */
  readonly mayBeEmpty?: boolean;
  /** Asks the device which objects to poll, in place of `objects`. */
  readonly discover?: (client: Client) => Promise<readonly string[]>;
  /** Objects may turn up later, so `discover` is asked again now and then. */
  readonly rediscover?: boolean;
}

/** One command of the fleet, such as `{ "show": "ROAD WORK", "minutes": 30 }`. */
export interface CommandRule<Command extends object = object> {
  /** The field that names it. */
  readonly name: string;
  /** Its other fields. */
  readonly options: readonly string[];
  /** The error for a device of any other kind. */
  readonly wrongKind: { readonly code: string; readonly reason: string };
  /** The fields are JSON that anyone may have written. It throws an `InputError` with the code `bad-command`. */
  parse(fields: Readonly<Record<string, unknown>>): Command;
  perform(client: Client, command: Command): Promise<unknown>;
}
