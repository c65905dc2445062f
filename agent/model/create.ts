import { InputError } from '../../codec/errors.ts';
import { type Cell, Draft, Registry, type Values } from '../../mibs/registry/index.ts';
import { fromRecord } from '../../mibs/registry/records.ts';
import { misfitOf } from '../../mibs/syntax.ts';
import { type Clock, systemClock } from '../../host/time/clock.ts';
import { type Log, SILENT } from '../log.ts';
import { MemoryStorage, type Storage } from '../state/storage.ts';
import type { Device, DeviceKind, Identity, Module } from '../device/device.ts';
import { serveGlobal } from '../services/index.ts';

export interface ModelOptions<D extends Device> {
  /** The maker's hardware and software, for the module table. */
  readonly modules?: readonly Module[];
  /** Adds objects, such as a vendor's. */
  readonly extend?: (registry: Registry<D>) => void;
  /** Alters the factory configuration. What a manager has written, and the storage has kept, still comes first. */
  readonly configure?: (values: Draft, registry: Registry<D>) => void;
}

export interface DeviceOptions<B> {
  /** The hardware. The kind's emulator stands in when there is none. */
  readonly backend?: B;
  readonly clock?: Clock;
  readonly storage?: Storage;
  readonly log?: Log;
  /** This device's own changes to the model's configuration. What the storage has kept still comes first. */
  readonly settings?: readonly Cell[];
  /** For the emulator. */
  readonly seed?: number;
  readonly traffic?: 'random' | 'none';
}

/** What all devices of one make share: the registry and the configuration that they start from. */
export class DeviceModel<D extends Device = Device, B = unknown> {
  readonly kind: DeviceKind<D, B>;
  readonly registry: Registry<D>;
  readonly #identity: Identity;
  readonly #baseline: Values;

  constructor(kind: DeviceKind<D, B>, { extend, configure, modules }: ModelOptions<D> = {}) {
    this.kind = kind;
    this.#identity = { ...kind.identity, modules };
    const values = new Draft();
    this.registry = kind.ownRegistry?.(values) ?? new Registry<D>();
    if (!kind.ownRegistry) serveGlobal(this.#generalRegistry, values);
    kind.serve(this.registry);
    extend?.(this.registry);
    kind.factorySettings(values);
    configure?.(values, this.registry);
    this.#baseline = values.toValues();
  }

  /** Starts a device. Starting another on the same storage and backend, once the first has stopped, is a reboot. */
  start(options: DeviceOptions<B> = {}): D {
    const { clock = systemClock, storage = new MemoryStorage(), log = SILENT, seed = 1, traffic = 'random' } = options;
    const backend = options.backend ?? this.kind.emulate({ clock, seed, traffic });
    const values = this.#baseline.with(options.settings ?? []).with(this.#restore(storage, log));
    const context = { identity: this.#identity, registry: this.#generalRegistry, clock, storage, log, values };
    const device = this.kind.create(context, backend);
    const fault = this.registry.findInconsistency(device, values, 'start');
    if (fault !== undefined) throw new InputError('inconsistent-database', `the configuration is refused: ${fault}`);
    try {
      this.registry.start(device);
    } catch (error) {
      // What had already started would go on driving the hardware, with nobody able to stop it.
      device.stop();
      throw error;
    }
    return device;
  }

  /** The same registry, for code that handles any device. It is only ever given this model's devices. */
  get #generalRegistry(): Registry<Device> {
    return this.registry as unknown as Registry<Device>;
  }

  #restore(storage: Storage, log: Log): Cell[] {
    const cells: Cell[] = [];
    for (const [key, record] of storage.records) {
      if (!/^\d/.test(key)) continue;
      const instance = this.registry.resolve(key);
      const object = instance?.entry.durable && instance.entry.object;
      const value = object && fromRecord(object, record);
      if (object && value !== undefined && !misfitOf(object.syntax, value)) {
        cells.push({ object, index: instance.index, value });
      } else log.warn(`the saved value of ${object?.name ?? key} does not fit this device; it is kept but not used`);
    }
    return cells;
  }
}
