import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { type Address, isPmppAddress } from '../../codec/ntcip/address.ts';
import { type Clock, systemClock } from '../../host/time/clock.ts';
import { nextTurn } from '../../host/time/turn.ts';
import type { Agent } from '../agent.ts';
import { type KindName, loadKind, loadQuirks } from '../kinds/kinds.ts';
import { cannotListen } from '../links/link.ts';
import type { Link, ListenOptions } from '../links/listen.ts';
import type { Log } from '../log.ts';
import { openLink } from '../testing/sockets.ts';
import { Wire } from '../testing/wire.ts';
import { deviceRoutes } from './device-routes.ts';
import { Guard, type GuardOptions } from './guard.ts';
import { describeApi } from './openapi.ts';
import { Router } from './router.ts';
import { type Parts, type Setting, Station } from './station.ts';

const MAX_CONNECTIONS = 256;

export interface ControlOptions extends GuardOptions {
  readonly kind: KindName;
  readonly count: number;
  readonly listen: readonly Address[];
}

/** Makes every check, and opens nothing. */
export async function prepareControlPort(options: ControlOptions): Promise<ControlPort> {
  const { kind, count } = options;
  const [guard, hooks, { eventLog }] = await Promise.all([Guard.of(options), loadQuirks(), loadKind(kind)]);
  return new ControlPort(options, guard, { kind, count, hooks, eventLog });
}

/** Offers `ntcip-kit/testing` over HTTP. Add the devices, put them on their links, and then open it. */
export class ControlPort {
  readonly #options: ControlOptions;
  readonly #guard: Guard;
  readonly #setting: Setting;
  readonly #stations: Station[] = [];
  readonly #closing = new AbortController();
  #server: Server | undefined;
  #router: Router | undefined;

  constructor(options: ControlOptions, guard: Guard, setting: Setting) {
    this.#options = options;
    this.#guard = guard;
    this.#setting = setting;
  }

  /** Starts the next device. */
  add(parts: Parts): Agent {
    const { listen } = this.#options;
    const line = listen.find(isPmppAddress);
    // The drops of a line share its speed and noise. Managers wait in real time, so the delays pass in that.
    const wire =
      (line && this.#stations.at(0)?.agent.wire) ?? new Wire((line ?? listen[0]).scheme, systemClock, parts.seed);
    const station = new Station(this.#stations.length + 1, parts, wire, this.#setting);
    this.#stations.push(station);
    return station.agent;
  }

  /** Puts all the devices on a link that can be made to fail. */
  async listen(address: Address, options: ListenOptions): Promise<Link> {
    const agents = this.#stations.map(({ agent }) => agent);
    const link = await openLink(address, agents, options);
    this.#stations.forEach(({ addresses }, i) => addresses.push(link.addresses[i]));
    return link;
  }

  /** Returns its URL. */
  async open(clock: Clock, log: Log): Promise<string> {
    const { kind, address } = this.#options;
    const { host, port } = this.#guard.binding;
    const site = {
      clock,
      stations: this.#stations,
      closing: this.#closing.signal,
      describe: () => describeApi([kind]),
    };
    const router = (this.#router = new Router(site, await deviceRoutes(kind), this.#guard, log));
    const server = (this.#server = createServer((request, response) => void router.serve(request, response)));
    server.maxConnections = MAX_CONNECTIONS;
    await once(server.listen(port, host), 'listening').catch((error: unknown) => {
      throw cannotListen(address, error);
    });
    server.on('error', (error) => log.warn(`the control port: ${error.message}`));
    return `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
  }

  /** Ends any advance, and switches the devices off. */
  async close(): Promise<void> {
    this.#closing.abort(new Error('the agent is stopping'));
    await this.#router?.idle;
    // The advance that ends a simulation has yet to be answered.
    await new Promise<void>(nextTurn);
    const server = this.#server;
    if (server?.listening) {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    }
    for (const { agent, emulated, scripts } of this.#stations) {
      for (const cancel of scripts) cancel();
      emulated.powerOff();
      agent.wire.close();
    }
  }
}
