import { InputError } from '../../codec/errors.ts';
import { isDatabaseObject, type MibValue } from '../../mibs/model.ts';
import { Refusal } from '../../mibs/registry/index.ts';
import type { Cancel, Clock } from '../../host/time/clock.ts';
import type { Device } from '../device/device.ts';
import type { Faults } from './faults.ts';
import type { FaultyAgent } from './faulty-agent.ts';
import type { MemoryNetwork } from './memory-network.ts';
import { bindingsOf, instanceNamed, type ObjectValues } from './objects.ts';

/** What the devices that were started together have in common. */
export interface Site<C extends Clock> {
  readonly clock: C;
  /** For a manager's `transport` option. Undefined on real sockets. */
  readonly transport: MemoryNetwork | undefined;
  close(): Promise<void>;
}

/** One emulated device under a test's control. `H` is its emulated hardware. */
export class EmulatedDevice<H, C extends Clock = Clock> {
  /** Where a manager finds it. */
  readonly address: string;
  /** Detectors and lamps, a pixel panel, or sensors. It lasts through a reboot. */
  readonly hardware: H;
  readonly clock: C;
  readonly transport: MemoryNetwork | undefined;
  readonly #agent: FaultyAgent;
  readonly #site: Site<C>;
  #cancelStart: Cancel | undefined;

  /** @internal */
  constructor(address: string, hardware: H, agent: FaultyAgent, site: Site<C>) {
    this.address = address;
    this.hardware = hardware;
    this.clock = site.clock;
    this.transport = site.transport;
    this.#agent = agent;
    this.#site = site;
  }

  /** Reads an object as from the front panel, past the link and its faults. */
  get(name: string): MibValue {
    const { device } = this.#agent;
    const value = device.registry.read(device, instanceNamed(device.registry, name));
    if (value === undefined) throw new InputError('unknown-object', 'there is no such instance', { object: name });
    return value;
  }

  /** Writes as from the front panel: all or nothing, with every check, but with no need of a transaction. */
  set(values: ObjectValues): void {
    const { device } = this.#agent;
    const { registry } = device;
    const bindings = bindingsOf(registry, values);
    if (!bindings.some(({ entry }) => isDatabaseObject(entry.object))) return registry.set(device, bindings);
    registry.update(device, (change) => {
      for (const { oid, value } of bindings) change.write(oid, value);
      change.verify(() => {
        const fault = registry.findInconsistency(device, change.values);
        if (fault !== undefined) throw new Refusal('inconsistentValue', fault);
      });
    });
  }

  /** Calls `start` with the running device, and again after each reboot. `onSignalEvents` works through it. */
  followDevice(start: (device: Device) => Cancel): Cancel {
    return this.#agent.followDevice(start);
  }

  /** Adds to the faults in force. */
  inject(faults: Faults): void {
    this.#agent.inject(faults);
  }

  /** Ends every injected fault. Those of the hardware have their own switches. */
  heal(): void {
    this.#agent.heal();
  }

  /** The device stops and falls silent. */
  powerOff(): void {
    this.#cancelStart?.();
    this.#agent.stop();
  }

  /** The device starts with what it had saved, and nothing else. */
  powerOn(): void {
    this.#cancelStart?.();
    if (!this.#agent.running) this.#agent.restart();
  }

  /** Power off, and on again after `downMs` on the device's clock. */
  reboot(downMs = 0): void {
    this.powerOff();
    if (downMs <= 0) return this.powerOn();
    this.#cancelStart = this.clock.after(downMs, () => this.powerOn());
  }

  /** Stops this device and those started with it, and frees their ports. */
  close(): Promise<void> {
    return this.#site.close();
  }
}
