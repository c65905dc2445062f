import { InputError } from '../../codec/errors.ts';
import { type Address, isPmppAddress, parseAddress } from '../../codec/ntcip/address.ts';
import { type Clock, systemClock } from '../../host/time/clock.ts';
import { VirtualClock } from '../../host/time/virtual-clock.ts';
import type { AgentOptions } from '../agent.ts';
import { type BackendModule, closeBackend, HANDLER_KIT } from '../config/backend.ts';
import type { KindEntry, KindFiles, Push } from '../kinds/entry.ts';
import { type EmulatorOf, KIND_NAMES, type KindName, loadQuirks, openKind, pushOf } from '../kinds/kinds.ts';
import { DeviceModel } from '../model/create.ts';
import type { Device } from '../device/device.ts';
import type { Link } from '../links/listen.ts';
import { SILENT } from '../log.ts';
import { MemoryStorage } from '../state/storage.ts';
import { EmulatedDevice, type Site } from './emulated-device.ts';
import type { Faults } from './faults.ts';
import { FaultyAgent } from './faulty-agent.ts';
import { MemoryNetwork } from './memory-network.ts';
import { bindingsOf, type ObjectValues } from './objects.ts';
import type { Hooks } from './quirks.ts';
import { openLink } from './sockets.ts';
import { Wire } from './wire.ts';

export interface EmulateOptions<C extends Clock = VirtualClock> extends KindFiles {
  /** Any address form; port 0 takes a free port. By default `udp://127.0.0.1:0`. */
  readonly address?: string;
  /** Opens no socket: the address only chooses the framing. Pass a network to share it among several calls. */
  readonly inMemory?: boolean | MemoryNetwork;
  /** By default a new `VirtualClock`, which stands still until the test advances it. */
  readonly clock?: C;
  readonly seed?: number;
  /** For a kind that detects traffic. By default none, so that only the test's own calls are served. */
  readonly traffic?: 'random' | 'none';
  /** Configuration to start with, such as `{ 'phaseMinimumGreen.2': 15 }`. */
  readonly objects?: ObjectValues;
  /** Where a signal sends SPaT, as for `--spat`. It goes through `agent.sendDatagram` if that is given, as traps do. */
  readonly spat?: string | readonly string[];
  readonly faults?: Faults;
  /** Adds objects of your own, as a backend module's `extend` does. */
  readonly extend?: BackendModule['extend'];
  /** Access rules, SNMPv3 and where traps go. In memory, traps go nowhere unless `sendDatagram` is given. */
  readonly agent?: AgentOptions;
}

export type Emulated<K extends KindName, C extends Clock = VirtualClock> = EmulatedDevice<EmulatorOf<K>, C>;

/** Starts one emulated device. */
export async function emulate<K extends KindName, C extends Clock = VirtualClock>(
  kind: K,
  options: EmulateOptions<C> = {},
): Promise<Emulated<K, C>> {
  return (await emulateMany(kind, 1, options))[0];
}

/** Starts devices with one clock: on a port each or, on a PMPP address, as consecutive drops of one line. */
export async function emulateMany<K extends KindName, C extends Clock = VirtualClock>(
  kind: K,
  count: number,
  options: EmulateOptions<C> = {},
): Promise<Emulated<K, C>[]> {
  if (!KIND_NAMES.includes(kind))
    throw new InputError('bad-option', `the kind must be one of ${KIND_NAMES.join(', ')}`);
  if (!Number.isInteger(count) || count < 1) throw new InputError('bad-option', 'the count must be 1 or more');
  const address = parseAddress(options.address ?? 'udp://127.0.0.1:0');
  const entry = await openKind(kind, options, (message) => process.emitWarning(message));
  const site = new EmulatedSite(modelOf(entry, options), await loadQuirks(), options);
  try {
    await site.openPush(await pushOf(entry, [options.spat ?? []].flat(), count));
    if (isPmppAddress(address)) await site.addLink(address, count);
    else for (let i = 0; i < count; i++) await site.addLink({ ...address, port: address.port && address.port + i }, 1);
  } catch (error) {
    await site.close();
    throw error;
  }
  return site.devices as Emulated<K, C>[];
}

function modelOf(kind: KindEntry, { objects = {}, extend }: EmulateOptions<Clock>): DeviceModel {
  return new DeviceModel(kind, {
    extend: (registry) => extend?.(registry, HANDLER_KIT),
    configure(values, registry) {
      for (const { entry, index, value } of bindingsOf(registry, objects)) {
        const place = { object: entry.object.name };
        if (!entry.durable?.(index)) throw new InputError('bad-option', 'it is not configuration; use set()', place);
        values.put(entry.object, value, index);
      }
    },
  });
}

/** The devices of one call, with their links. */
class EmulatedSite<C extends Clock> implements Site<C> {
  readonly clock: C;
  readonly transport: MemoryNetwork | undefined;
  readonly devices: EmulatedDevice<unknown, C>[] = [];
  readonly #model: DeviceModel;
  readonly #hooks: Hooks;
  readonly #options: EmulateOptions<C>;
  readonly #cleanups: (() => unknown)[] = [];
  #push: Push | undefined;
  #built = 0;

  constructor(model: DeviceModel, hooks: Hooks, options: EmulateOptions<C>) {
    this.#model = model;
    this.#hooks = hooks;
    this.#options = options;
    // With no clock given, C has its default type.
    this.clock = options.clock ?? (new VirtualClock() as Clock as C);
    this.transport = options.inMemory === true ? new MemoryNetwork() : options.inMemory || undefined;
  }

  async openPush(push: Push | undefined): Promise<void> {
    this.#push = push;
    this.#cleanups.push(() => push?.close());
    const carry = this.#options.agent?.sendDatagram ?? (this.transport && (() => Promise.resolve()));
    await push?.open({ ...SILENT, warn: (message) => process.emitWarning(message) }, carry);
  }

  async addLink(address: Address, count: number): Promise<void> {
    const firstSeed = (this.#options.seed ?? 1) + this.devices.length;
    // A manager on a real socket waits in real time, so that is where the link's delays belong.
    const wire = new Wire(address.scheme, this.transport ? this.clock : systemClock, firstSeed);
    this.#cleanups.push(() => wire.close());
    const parts = Array.from({ length: count }, (_, i) => this.#build(firstSeed + i, wire));
    const agents = parts.map(({ agent }) => agent);
    const link: Link = this.transport?.attach(address, agents) ?? (await openLink(address, agents));
    this.#cleanups.push(() => link.close());
    parts.forEach(({ agent, backend }, i) =>
      this.devices.push(new EmulatedDevice(link.addresses[i], backend, agent, this)),
    );
  }

  async close(): Promise<void> {
    for (const device of this.devices) device.powerOff();
    for (const cleanup of this.#cleanups.splice(0)) await cleanup();
  }

  #build(seed: number, wire: Wire): { agent: FaultyAgent; backend: unknown } {
    const { clock } = this;
    const { traffic = 'none', faults } = this.#options;
    const storage = new MemoryStorage();
    const backend = this.#model.kind.emulate({ clock, seed, traffic });
    const offline: AgentOptions = this.transport ? { clock, sendDatagram: () => Promise.resolve() } : {};
    const index = this.#built++;
    const start = (): Device => {
      const device = this.#model.start({ clock, storage, backend });
      this.#push?.follow(device, index);
      return device;
    };
    const agent = new FaultyAgent(start, { ...offline, ...this.#options.agent }, wire, seed, this.#hooks);
    this.#cleanups.push(
      () => agent.stop(),
      () => closeBackend(backend),
    );
    if (faults) agent.inject(faults);
    return { agent, backend };
  }
}
