import { HttpError } from '../../host/http.ts';
import type { Cancel, Clock } from '../../host/time/clock.ts';
import type { AgentOptions } from '../agent.ts';
import type { Device } from '../device/device.ts';
import { Recent } from '../emulator/recent.ts';
import type { Subject } from '../emulator/route.ts';
import type { EventSource } from '../kinds/entry.ts';
import { EmulatedDevice } from '../testing/emulated-device.ts';
import { FaultyAgent } from '../testing/faulty-agent.ts';
import type { Hooks } from '../testing/quirks.ts';
import type { Wire } from '../testing/wire.ts';
import type { Received } from './requests.ts';

// What all the devices together keep, and the least that each does.
const [EVENTS, MIN_EVENTS] = [1_000_000, 500];
const [REQUESTS, MIN_REQUESTS] = [20_000, 20];

/** What the program has made of one device. */
export interface Parts {
  readonly start: () => Device;
  readonly options: AgentOptions;
  readonly clock: Clock;
  readonly seed: number;
  /** The kind's emulator. Undefined if something else stands in for the hardware. */
  readonly hardware: unknown;
}

/** What the devices of one control port have in common. */
export interface Setting {
  readonly kind: string;
  readonly count: number;
  readonly hooks: Hooks;
  readonly eventLog: EventSource | undefined;
}

/** A device of `ntcip-kit/testing`, with the logs that the control port keeps of it. */
export class Station implements Subject {
  readonly number: number;
  readonly setting: Setting;
  readonly agent: FaultyAgent;
  readonly emulated: EmulatedDevice<unknown>;
  /** One for each link. */
  readonly addresses: string[] = [];
  readonly events: Recent<string>;
  readonly requests: Recent<Received>;
  readonly scripts: Cancel[] = [];

  constructor(number: number, { start, options, clock, seed, hardware }: Parts, wire: Wire, setting: Setting) {
    const share = (all: number, least: number): number => Math.max(least, Math.floor(all / setting.count));
    this.number = number;
    this.setting = setting;
    this.events = new Recent(share(EVENTS, MIN_EVENTS));
    this.requests = new Recent(share(REQUESTS, MIN_REQUESTS));
    this.agent = new FaultyAgent(() => this.#follow(start()), options, wire, seed, setting.hooks);
    // A manual clock waits for each trap to leave, or the device would count it at a chance moment.
    const { routes } = this.agent;
    const { sendDatagram } = routes;
    routes.sendDatagram = (...datagram) => clock.untimed(sendDatagram(...datagram));
    this.agent.onRequest = (message, { source }) => {
      // A PMPP poll is no request.
      if (message.length > 0) this.requests.add({ ms: clock.now(), source, message });
    };
    // The program opens and closes the links.
    const site = { clock, transport: undefined, close: () => Promise.resolve() };
    this.emulated = new EmulatedDevice('', hardware, this.agent, site);
  }

  get hardware(): unknown {
    if (this.emulated.hardware !== undefined) return this.emulated.hardware;
    throw new HttpError(409, 'not-emulated', "this device's hardware is not the emulator's");
  }

  /** The device, for reading and writing its objects. */
  get frontPanel(): EmulatedDevice<unknown> {
    if (this.agent.running) return this.emulated;
    throw new HttpError(409, 'powered-off', 'the device has no power');
  }

  #follow(device: Device): Device {
    const cancel = this.setting.eventLog?.follow(device, (lines) => {
      for (const line of lines.trimEnd().split('\n')) this.events.add(line);
    });
    if (cancel) device.onStop(cancel);
    return device;
  }
}
