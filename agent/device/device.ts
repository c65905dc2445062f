import { messageOf } from '../../codec/errors.ts';
import type { Oid } from '../../mibs/model.ts';
import type { Draft, Host, Registry, Values } from '../../mibs/registry/index.ts';
import type { Cancel, Clock } from '../../host/time/clock.ts';
import type { Log } from '../log.ts';
import type { Storage } from '../state/storage.ts';

/** A row of the module table (NTCIP 1201 2.2.3). */
export interface Module {
  readonly make: string;
  readonly model: string;
  /** For software, in the form `20260105 - v1.2.3`. */
  readonly version: string;
  readonly type: 'hardware' | 'software' | 'other';
}

/** What a device says it is, in the system group and the module table. */
export interface Identity {
  /** Such as `actuated signal controller`. */
  readonly title: string;
  /** Its node under `devices`. */
  readonly node: Oid;
  /** Lines for controllerBaseStandards, such as `NTCIP 1202:v03.28`. */
  readonly standards: readonly string[];
  /** The maker's own modules, listed before the agent itself. */
  readonly modules?: readonly Module[];
}

/** Everything that a device is built from. A kind's class passes it on to `Device` untouched. */
export interface DeviceContext {
  readonly identity: Identity;
  readonly registry: Registry<Device>;
  readonly clock: Clock;
  readonly storage: Storage;
  readonly log: Log;
  readonly values: Values;
}

export interface EmulatorOptions {
  readonly clock: Clock;
  readonly seed: number;
  /** For a kind that detects traffic. */
  readonly traffic: 'random' | 'none';
}

/** A kind of device: `D` is its class and `B` the interface to its hardware. */
export interface DeviceKind<D extends Device = Device, B = unknown> {
  readonly name: string;
  readonly identity: Identity;
  /** Takes the place of the registry that holds the global objects. */
  ownRegistry?(factory: Draft): Registry<D>;
  /** Declares the kind's own objects. The global ones are already there. */
  serve(registry: Registry<D>): void;
  /** The configuration that a new device has. */
  factorySettings(values: Draft): void;
  /** Builds the device. Its work begins in `registry.onStart`. */
  create(context: DeviceContext, backend: B): D;
  emulate(options: EmulatorOptions): B;
}

/** One running device. A restart is a new `Device` on the same storage. */
export class Device implements Host {
  readonly identity: Identity;
  readonly registry: Registry<Device>;
  readonly clock: Clock;
  readonly storage: Storage;
  readonly log: Log;
  readonly startedAt: number;
  /** Replaced whole by each set. To change it, use `registry.update`. */
  values: Values;
  /** When a manager last sent a valid request, on the monotonic clock. */
  lastRequestAt: number;
  /** The state of its services; see `perDevice`. */
  readonly slots: unknown[] = [];
  /** Set by whatever runs the device. A device calls it when commanded to reset. */
  requestRestart: (() => void) | undefined;
  readonly #cleanups: Cancel[] = [];

  constructor(context: DeviceContext) {
    this.identity = context.identity;
    this.registry = context.registry;
    this.clock = context.clock;
    this.storage = context.storage;
    this.log = context.log;
    this.values = context.values;
    this.startedAt = this.lastRequestAt = context.clock.now();
  }

  /** Runs `cleanup` when the device stops. Every timer needs one. */
  onStop(cleanup: Cancel): void {
    this.#cleanups.push(cleanup);
  }

  /** A cleanup that fails does not hold up the rest, among which is the one that leaves the hardware safe. */
  stop(): void {
    for (const cleanup of this.#cleanups.splice(0).reverse()) {
      try {
        cleanup();
      } catch (error) {
        this.log.error(`a step of stopping the device failed: ${messageOf(error)}`);
      }
    }
  }
}

/** Gets the state that `Owner` holds for one service, and makes it on first use. */
export interface Slot<Owner, T> {
  (owner: Owner): T;
  /** The state if there is any yet. It makes none. */
  peek(owner: Owner): T | undefined;
}

interface HasSlots {
  readonly slots: unknown[];
}

let deviceSlots = 0;
let modelSlots = 0;

/** Gives a service its own state in each device, made on first use, so that an unused service costs no memory. */
export function perDevice<T extends object>(create: (device: Device) => T): Slot<Device, T> {
  return slotAt(deviceSlots++, create);
}

/** The same, for state that all the devices of one model share. It is kept in their registry. */
export function perModel<T extends object>(create: () => T): Slot<HasSlots, T> {
  return slotAt<HasSlots, T>(modelSlots++, create);
}

function slotAt<Owner extends HasSlots, T>(slot: number, create: (owner: Owner) => T): Slot<Owner, T> {
  const peek = (owner: Owner): T | undefined => owner.slots[slot] as T | undefined;
  return Object.assign((owner: Owner): T => (owner.slots[slot] ??= create(owner)) as T, { peek });
}
