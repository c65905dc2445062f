import { InputError } from '../../codec/errors.ts';
import { isPmppAddress, linkName, parseAddress } from '../../codec/ntcip/address.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { Manager } from '../kinds/connect.ts';
import type { ClientOptions } from '../client/options.ts';
import { KIND_NAMES } from '../kinds/kinds.ts';
import { holdsSecret } from './commands.ts';
import type { DeviceSettings, PollGroup } from './model.ts';

export const MAX_NAME_LENGTH = 128;
const MIN_INTERVAL_MS = 100;
const MAX_OBJECTS = 1000;
/** The next poll is itself a retry. */
const RETRIES = 1;
/** Where the speed of the line is known, the time that the octets take is added to this. */
const TIMED_LINE_TIMEOUT_MS = 1000;

export function clientOptionsOf(settings: DeviceSettings): ClientOptions {
  const { community, version, user, context, quirks, retries = RETRIES } = settings;
  const address = parseAddress(settings.address);
  const timeoutMs = settings.timeoutMs ?? (isPmppAddress(address) && address.baud ? TIMED_LINE_TIMEOUT_MS : undefined);
  return { community, version, user, context, quirks, timeoutMs, retries };
}

/** Tries the settings of a fleet's devices, one by one and against each other. It opens nothing. */
export class SettingsChecker {
  readonly #catalog: Catalog;
  readonly #manager: Manager;
  readonly #names = new Set<string>();
  readonly #goodObjects = new WeakSet<readonly string[]>();

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
    this.#manager = new Manager({ catalog });
  }

  /** Returns the name of the device's line, or throws an `InputError`. */
  check(settings: DeviceSettings): string {
    const { name, kind, groups } = settings;
    if (name.length === 0 || name.length > MAX_NAME_LENGTH || /[\p{Cc}\p{Cs}]/u.test(name)) {
      throw badDevice(`a name has 1 to ${MAX_NAME_LENGTH} characters, and no control characters`);
    }
    if (/^\.\.?$/.test(name)) throw badDevice('a URL cannot hold this name, so the web page could not show it');
    if (this.#names.has(name)) throw badDevice('an earlier device has the same name');
    if (!KIND_NAMES.includes(kind)) throw badDevice(`the kind of device must be one of ${KIND_NAMES.join(', ')}`);
    if (groups?.length === 0) throw badDevice('there is nothing to poll');
    for (const group of groups ?? []) this.checkGroup(group);
    const client = this.#manager.connect(settings.address, clientOptionsOf(settings));
    const { address } = client;
    // Only the drops of a line have to agree with each other.
    if (!isPmppAddress(address)) void client.close();
    if (isPmppAddress(address) && address.group) throw badDevice('a group address never answers; give a drop');
    this.#names.add(name);
    return linkName(address);
  }

  checkGroup({ name, everyMs, objects }: PollGroup): void {
    if (!/^[\w-]{1,32}$/.test(name)) throw badDevice("a poll group's name has 1 to 32 letters, digits or dashes");
    if (!(everyMs >= MIN_INTERVAL_MS)) throw badDevice(`the shortest interval is ${MIN_INTERVAL_MS}ms`);
    if (this.#goodObjects.has(objects)) return;
    if (objects.length === 0 || objects.length > MAX_OBJECTS) {
      throw badDevice(`a poll group has 1 to ${MAX_OBJECTS} objects`);
    }
    const secret = objects.find((object) => holdsSecret(this.#catalog.instance(object).oid));
    if (secret) throw badDevice(`${secret} belongs to the device's security, and a poll would publish it`);
    this.#goodObjects.add(objects);
  }
}

/** Returns the name of each device's line. */
export function checkSettings(devices: readonly DeviceSettings[], catalog: Catalog): string[] {
  const checker = new SettingsChecker(catalog);
  return devices.map((settings) => {
    try {
      return checker.check(settings);
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.code, `${settings.name}: ${error.message}`) : error;
    }
  });
}

export function badDevice(reason: string): InputError {
  return new InputError('bad-inventory', reason);
}
