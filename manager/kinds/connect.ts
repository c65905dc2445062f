import type { Client } from '../client/client.ts';
import { Manager as PlainManager, type ManagerOptions } from '../client/manager.ts';
import type { ClientOptions } from '../client/options.ts';
import { GENERAL_PROFILES, type Quirks, readQuirks } from '../client/quirks.ts';
import { MAKERS } from './quirks.ts';

// The client lies below the kinds, so it is here that it is given their makers' profiles.

/** What the clients of many devices share: sockets, the queue of each line, and names. */
export class Manager extends PlainManager {
  constructor(options: ManagerOptions = {}) {
    super(options, MAKERS);
  }
}

/** A client for one device. For several, and above all for drops on one line, use one `Manager`. */
export function connect(address: string, options: ClientOptions & ManagerOptions = {}): Client {
  return new Manager(options).connect(address, options);
}

/** The settings of each profile. Firmware varies, so take each as a place to start. */
export const QUIRK_PROFILES: Readonly<Record<string, Quirks>> = Object.fromEntries(
  [...MAKERS, ...GENERAL_PROFILES].map(({ name, quirks }) => [name, quirks]),
);

/** Reads profiles and settings as people type them: `ledstar, max-varbinds=4, skip=a+b`. The later ones win. */
export function parseQuirks(text: string): Quirks {
  return readQuirks(text, MAKERS).quirks;
}
