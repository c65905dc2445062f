import { HttpError } from '../../host/http.ts';
import type { PictureSource } from '../api/kind-service.ts';
import type { Client } from '../client/client.ts';
import type { FleetDevice } from '../fleet/model.ts';
import { KIND_SERVICES } from '../kinds/web.ts';
import { backgroundClient, type LineGate } from './line-gate.ts';

const KEEP_FAILURE_MS = 5000;

/** By the name of a picture, a kind that has it. */
export const PICTURE_KINDS: ReadonlyMap<string, string> = new Map(
  Object.entries(KIND_SERVICES).flatMap(([kind, { pictures = {} }]) =>
    Object.keys(pictures).map((name) => [name, kind]),
  ),
);

interface Kept {
  /** The polled value that it was read for. */
  readonly key: unknown;
  readonly value: Promise<unknown>;
  until: number;
}

/** All that is held for one device. */
interface Album {
  readonly client: Client;
  /** By the name of the picture. */
  readonly kept: Map<string, Kept>;
  /** By the function that made it. */
  readonly made: Map<unknown, unknown>;
}

/** What the kinds' panels need beyond the polls. All who look share one reading. */
export class Pictures {
  readonly #gate: LineGate;
  readonly #albums = new WeakMap<FleetDevice, Album>();

  constructor(gate: LineGate) {
    this.#gate = gate;
  }

  take(device: FleetDevice, name: string, parameter: (name: string) => string): Promise<object> {
    const picture = KIND_SERVICES[device.kind].pictures?.[name];
    if (picture) return picture(this.#sourceOf(device, name), parameter);
    const kind = PICTURE_KINDS.get(name);
    throw new HttpError(404, `not-a-${kind}`, `the device is not a ${kind}`);
  }

  #sourceOf(device: FleetDevice, name: string): PictureSource {
    const album: Album = this.#albums.get(device) ?? {
      client: backgroundClient(device),
      kept: new Map(),
      made: new Map(),
    };
    this.#albums.set(device, album);
    const { client, kept, made } = album;
    const { clock } = client;
    return {
      device,
      client,
      read: (work) => this.#gate.pass(device, work),
      shared: <T>(key: unknown, keepMs: number, work: () => Promise<T>) => {
        const old = kept.get(name);
        if (old && old.key === key && (clock.now() < old.until || device.state === 'offline'))
          return old.value as Promise<T>;
        const fresh = { key, value: this.#gate.pass(device, work), until: Infinity };
        fresh.value.then(
          () => (fresh.until = clock.now() + keepMs),
          () => (fresh.until = clock.now() + KEEP_FAILURE_MS),
        );
        kept.set(name, fresh);
        return fresh.value;
      },
      once: <T>(make: (client: Client) => T) => {
        if (!made.has(make)) made.set(make, make(client));
        return made.get(make) as T;
      },
    };
  }
}
