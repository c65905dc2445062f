import { toOctets } from '../../codec/text/octets.ts';
import { type Clock, systemClock } from '../../host/time/clock.ts';
import type { UsmCredentials } from '../../host/usm/user.ts';
import { type LineStatistics, Links } from '../links/links.ts';
import type { OpenSocket } from '../links/socket.ts';
import type { Transport } from '../links/transport.ts';
import { Client } from './client.ts';
import { Names } from './objects.ts';
import { type ClientOptions, timingFor, versionOf } from './options.ts';
import { checkQuirks, type Profile, readQuirks } from './quirks.ts';
import { DEFAULT_BATCH_SIZE } from './read.ts';
import { closedError, type Envelope, type Peer, Session } from './session.ts';
import { communityEnvelope } from './snmp.ts';
import type { UsmEnvelope, UsmUsers } from './usm.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';

export interface ManagerOptions {
  readonly clock?: Clock;
  /** Takes the place of every socket and serial port. */
  readonly transport?: Transport;
  /** The names and types of objects. The built-in modules unless told. */
  readonly catalog?: Catalog;
  /** @internal */
  readonly openSocket?: OpenSocket;
}

const PUBLIC = toOctets('public');

/** What the clients of many devices share: sockets, the queue of each line, and names. */
export class Manager {
  readonly #clock: Clock;
  readonly #links: Links;
  readonly #names: Names;
  readonly #makers: readonly Profile[];
  readonly #clients = new Set<Client>();
  #users: UsmUsers | undefined;

  constructor(
    { clock = systemClock, transport, catalog = Catalog.builtIn, openSocket }: ManagerOptions = {},
    makers: readonly Profile[] = [],
  ) {
    this.#makers = makers;
    this.#clock = clock;
    this.#links = new Links(clock, transport, openSocket);
    this.#names = new Names(catalog);
  }

  /** Nothing is opened or sent until the first request. A bad address or option throws an `InputError`. */
  connect(address: string, options: ClientOptions = {}): Client {
    const { quirks, chosen } =
      typeof options.quirks === 'string'
        ? readQuirks(options.quirks, this.#makers)
        : { quirks: checkQuirks(options.quirks ?? {}) };
    const timing = timingFor(quirks, options);
    const { community = PUBLIC, user, context, protocol = 'snmp', onSet } = options;
    const peer: Peer = {
      clock: this.#clock,
      version: versionOf(options),
      community: typeof community === 'string' ? toOctets(community) : community,
      envelope: user ? this.#secured(user, context) : communityEnvelope,
      quirks,
      maker: { known: this.#makers, chosen },
      skip: (quirks.skip ?? []).map((name) => this.#names.node(name)),
      setAsInteger: (quirks.setAsInteger ?? []).map((name) => this.#names.node(name)),
      batchSize: quirks.maxVarbinds ?? DEFAULT_BATCH_SIZE,
      closed: false,
      // Last, so that a bad option leaves no hold on the line.
      link: this.#links.attach(address),
    };
    const close = async (): Promise<void> => {
      if (!this.#clients.delete(client)) return;
      peer.closed = true;
      if (peer.link.line.pending > 0) peer.link.line.withdraw(peer, closedError(peer));
      await peer.link.release();
    };
    const client = new Client({ session: new Session(peer, timing), names: this.#names, protocol, onSet, close });
    this.#clients.add(client);
    return client;
  }

  /** One entry for each line that has a client. */
  statistics(): LineStatistics[] {
    return this.#links.statistics();
  }

  /** Counts that never fall, as they include lines that have closed. All of `udp` is one entry, and all of `tcp`. */
  totals(): LineStatistics[] {
    return this.#links.totals();
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.#clients, (client) => client.close()));
  }

  /** SNMPv3 and the ciphers behind it are loaded only when a request needs them. */
  #secured(user: UsmCredentials, context: string | undefined): Envelope {
    let envelope: UsmEnvelope | undefined;
    return async (session, request) => {
      if (!envelope) {
        const usm = await this.#clock.untimed(import('./usm.ts'));
        envelope ??= new usm.UsmEnvelope((this.#users ??= new usm.UsmUsers()).get(user), context);
      }
      return envelope.request(session, request);
    };
  }
}

/** A client for one device, which knows no maker's profile. Users get the one in kinds/connect.ts. */
export function connect(address: string, options: ClientOptions & ManagerOptions = {}): Client {
  return new Manager(options).connect(address, options);
}
