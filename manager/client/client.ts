import type { Address } from '../../codec/ntcip/address.ts';
import type { MibValue, Oid } from '../../mibs/model.ts';
import type { Clock } from '../../host/time/clock.ts';
import { type LineStatistics, statisticsOf } from '../links/links.ts';
import type { Statistics, UnsolicitedListener } from '../links/station.ts';
import { isTrap } from '../links/unsolicited.ts';
import { type ClientInternals, INTERNALS } from './internals.ts';
import { mayHarm, refuseHarm } from './maker.ts';
import type { Assignments, Instance, ObjectRef, ValueOf, ValuesOf } from './objects.ts';
import { applyOptions, type RequestOptions } from './options.ts';
import type { Quirks } from './quirks.ts';
import { RawClient } from './raw.ts';
import { Session } from './session.ts';
import { getSnmp, type ReadPolicy, readSnmp } from './read.ts';
import { type Outcome, type Reading, requiredValues, typedValue, writeOf } from './values.ts';
import { type WalkOptions, walkSnmp } from './walk.ts';
import { type WriteOptions, writeSnmp } from './write.ts';
import { InputError } from '../../codec/errors.ts';

export interface ReadOptions extends RequestOptions {
  /**
   * When a request is not answered, find out whether the device is down or only silent about some object. It is on
   * unless told, and doubles the time that a dead device takes.
   */
  readonly probe?: boolean;
}

export interface ClientStatistics {
  readonly device: Readonly<Statistics>;
  /** The line that it is on, with all other drops. */
  readonly line: LineStatistics;
}

const ALL: ReadPolicy = { all: true, probe: false };
const ALL_PROBING: ReadPolicy = { all: true, probe: true };
/** A station hands over one trap for each poll. */
const MAX_TRAPS_PER_CALL = 64;

/** One device. Get one from `connect` or from a `Manager`. */
export class Client {
  readonly #internals: ClientInternals;

  constructor(internals: ClientInternals) {
    this.#internals = internals;
  }

  get [INTERNALS](): ClientInternals {
    return this.#internals;
  }

  get address(): Address {
    return this.#internals.session.peer.link.address;
  }

  get clock(): Clock {
    return this.#internals.session.peer.clock;
  }

  get quirks(): Quirks {
    return this.#internals.session.peer.quirks;
  }

  /** Messages as they are, for testing a device. */
  get raw(): RawClient {
    return new RawClient(this.#internals.session);
  }

  /** A view of this client with other defaults, such as a signal or priority for a whole dialog. Closing one closes both. */
  with(options: RequestOptions): Client {
    const internals = this.#apply(options);
    return internals === this.#internals ? this : new Client(internals);
  }

  /** The name, OID and definition of an object. It throws an `InputError` for a name that no MIB has. */
  resolve(object: ObjectRef): Instance {
    return this.#internals.names.resolve(object);
  }

  /** Reads one object or several, and throws unless it can read them all. */
  get<const R extends ObjectRef>(object: R, options?: RequestOptions): Promise<ValueOf<R>>;
  get<const L extends readonly ObjectRef[]>(objects: L, options?: RequestOptions): Promise<ValuesOf<L>>;
  get(wanted: ObjectRef | readonly ObjectRef[], options?: RequestOptions): Promise<MibValue | MibValue[]> {
    // It is not `async`, which would cost every request one more promise.
    try {
      return isList(wanted) ? this.#get(wanted, options) : this.#get([wanted], options).then(([value]) => value);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** As `get`, with undefined for each object that the device lacks, refuses or gives in another type. */
  getOptional<const R extends ObjectRef>(object: R, options?: ReadOptions): Promise<ValueOf<R> | undefined>;
  getOptional<const L extends readonly ObjectRef[]>(objects: L, options?: ReadOptions): Promise<ValuesOf<L, undefined>>;
  async getOptional(wanted: ObjectRef | readonly ObjectRef[], options?: ReadOptions): Promise<unknown> {
    const values = (await this.read(listOf(wanted), options)).map(typedValue);
    return isList(wanted) ? values : values[0];
  }

  /** Reads what it can, and says for each object what came or why nothing did. It throws only if the device is down. */
  async read(objects: readonly ObjectRef[], options?: ReadOptions): Promise<Outcome[]> {
    return this.#read(objects, options, { all: false, probe: options?.probe ?? true });
  }

  /**
   * Writes all of the values or none. Text stands for its UTF-8 octets, and a label for its number. If a set that is
   * not safe to repeat gets no answer, the error's code is `unconfirmed`: read back before trying again.
   */
  async set<const L extends readonly ObjectRef[]>(
    assignments: Assignments<L>,
    options: RequestOptions & WriteOptions = {},
  ): Promise<void> {
    if (!(Symbol.iterator in Object(assignments))) {
      throw new InputError('bad-usage', "set takes a list of pairs, such as [['sysLocation', 'Main St']]");
    }
    const { session, names, protocol, onSet } = this.#apply(options);
    const writes = assignments.map(([object, value, as]) =>
      writeOf(names.resolve(object), value, session.peer, options.check ?? true, as),
    );
    if (protocol === 'snmp' && writes.some((write) => mayHarm(session, write))) await refuseHarm(session, writes);
    const write = protocol === 'snmp' ? writeSnmp : (await this.clock.untimed(import('./sfmp.ts'))).writeSfmp;
    try {
      await write(session, writes, options);
    } catch (error) {
      onSet?.(writes, error);
      throw error;
    }
    onSet?.(writes);
  }

  /** Reads everything under a node, or the whole device, in its order. It always uses SNMP, as SFMP has no get-next. */
  walk(node?: ObjectRef | Oid, options?: RequestOptions & WalkOptions): AsyncGenerator<Reading, void> {
    const { session, names } = this.#apply(options);
    return walkSnmp(session, names, node === undefined ? undefined : names.node(node), options);
  }

  /** Hands on the traps that a station on a PMPP line gives when it is polled. It returns the way to stop. */
  onUnsolicited(listener: UnsolicitedListener): () => void {
    const { peer } = this.#internals.session;
    const { station } = peer.link;
    const whileOpen: UnsolicitedListener = (message) => void (peer.closed || listener(message));
    station.listeners = [...station.listeners, whileOpen];
    return () => void (station.listeners = station.listeners.filter((each) => each !== whileOpen));
  }

  /** Polls a PMPP station until it has no trap waiting, and gives those that it had. Listeners do not get these. */
  async collectTraps(options?: RequestOptions): Promise<Uint8Array[]> {
    const { session } = this.#apply(options);
    const { station } = session.peer.link;
    if (station.drop === undefined) throw new InputError('bad-address', `${station.name} is not on a PMPP line`);
    const accept = (reply: Uint8Array): Uint8Array | undefined =>
      reply.length === 0 || isTrap(reply) ? reply : undefined;
    const poll = { message: new Uint8Array(0), numbering: 'short', repeatable: true, replyOctets: 0, accept } as const;
    const traps: Uint8Array[] = [];
    while (traps.length < MAX_TRAPS_PER_CALL) {
      const reply = await session.exchange(poll).catch((error: unknown) => {
        // A trap that was handed over exists nowhere else, so it must reach the caller.
        if (traps.length === 0) throw error;
        return poll.message;
      });
      if (reply.length === 0) break;
      traps.push(reply);
    }
    return traps;
  }

  statistics(): ClientStatistics {
    const { station, line } = this.#internals.session.peer.link;
    return { device: { ...station.statistics }, line: statisticsOf(line) };
  }

  /** Fails what is still waiting, and closes the line if no other client is on it. */
  close(): Promise<void> {
    return this.#internals.close();
  }

  #get(objects: readonly ObjectRef[], options: RequestOptions | undefined): Promise<MibValue[]> {
    const policy = this.quirks.silentOnMissing ? ALL_PROBING : ALL;
    const { session, names, protocol } = this.#apply(options);
    if (protocol !== 'snmp') return this.#read(objects, options, policy).then(requiredValues);
    return getSnmp(session, names.list(objects), policy);
  }

  #read(objects: readonly ObjectRef[], options: RequestOptions | undefined, policy: ReadPolicy): Promise<Outcome[]> {
    const { session, names, protocol } = this.#apply(options);
    const instances = objects.map((object) => names.resolve(object));
    if (protocol === 'snmp') return readSnmp(session, instances, policy);
    return this.clock.untimed(import('./sfmp.ts')).then(({ readSfmp }) => readSfmp(session, instances, policy));
  }

  #apply(options: RequestOptions | undefined): ClientInternals {
    const internals = this.#internals;
    if (!options) return internals;
    const { session, names, onSet, close } = internals;
    const { protocol = internals.protocol } = options;
    const timing = applyOptions(session.timing, options);
    if (timing === session.timing && protocol === internals.protocol) return internals;
    return { session: new Session(session.peer, timing), names, protocol, onSet, close };
  }
}

function isList(wanted: ObjectRef | readonly ObjectRef[]): wanted is readonly ObjectRef[] {
  return Array.isArray(wanted);
}

function listOf(wanted: ObjectRef | readonly ObjectRef[]): readonly ObjectRef[] {
  return isList(wanted) ? wanted : [wanted];
}
