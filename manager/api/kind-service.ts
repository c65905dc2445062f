import type { Client } from '../client/client.ts';
import type { Measurements } from '../dialogs/measurements.ts';
import type { Values } from './fleet.ts';
import type { Glance } from './shapes.ts';

export interface Polled {
  readonly values: Values;
  readonly readings: Measurements;
}

/** A kind's share of the web service. */
export interface KindService {
  glance(polled: Polled): Glance;
  readonly trail?: TrailRecipe;
  /** What its panel needs beyond the polls. Each is served as `/api/devices/NAME/KEY`. */
  readonly pictures?: Readonly<Record<string, Picture>>;
  /** Words for the list of events, if the command is one of this kind's. */
  describeCommand?(command: object): string | undefined;
}

/** The numbers to keep for a timeline or plots. */
export interface TrailRecipe {
  readonly names: readonly string[];
  readonly keepMs: number;
  /** One for each name. */
  pick(polled: Polled): (number | null)[];
}

/** Gives the JSON to send. `parameter` reads the query, and refuses the request if the name is missing. */
export type Picture = (source: PictureSource, parameter: (name: string) => string) => Promise<object>;

/** A way to read one device that leaves its line to the polls and commands. */
export interface PictureSource {
  readonly device: Polled;
  /** For use inside `read` and `shared`. */
  readonly client: Client;
  /** Waits for a turn on the line. */
  read<T>(work: () => Promise<T>): Promise<T>;
  /** As `read`, but all who look share the answer until `key`, a polled value, changes or `keepMs` has passed. */
  shared<T>(key: unknown, keepMs: number, work: () => Promise<T>): Promise<T>;
  /** What `make` gave the first time, for this device. */
  once<T>(make: (client: Client) => T): T;
}
