import { createHash } from 'node:crypto';
import { codeOf, messageOf } from '../../codec/errors.ts';
import { formatAddress } from '../../codec/ntcip/address.ts';
import { sameOctets, toOctets } from '../../codec/text/octets.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import { trapData, trapMgmtSeqNumAck } from '../../mibs/generated/ntcip1103.ts';
import { isUnder } from '../../mibs/oid.ts';
import { type Clock, systemClock } from '../../host/time/clock.ts';
import type { Client } from '../client/client.ts';
import { at } from '../client/objects.ts';
import { type Notification, notificationName, readNotification } from './notification.ts';
import { Recent } from './recent.ts';
import { ReportReader } from './report-reader.ts';
import { TrapPort } from './socket.ts';
import { isForeign, type Trap, type TrapBinding } from './trap.ts';

export interface ReceiverOptions {
  /** A trap is acknowledged only once this has returned. Those of one source come in order. */
  onTrap(trap: Trap): void;
  /** Told of each message that is dropped, and each request to a device that fails. */
  onProblem?(message: string): void;
  /** Traps with any other community are dropped. All are taken unless told. */
  readonly communities?: readonly (string | Uint8Array)[];
  /** The way back to the sender of an NTCIP trap that came by UDP. The client stays the caller's to close. */
  deviceOf?(host: string, community: Uint8Array): Client | undefined;
  /** Called as a trap comes by UDP. If it returns a promise, the trap waits for that, as for a name to be looked up. */
  prepare?(host: string): Promise<void> | undefined;
  /** Write each NTCIP trap's number to the device's trapMgmtSeqNumAck. Informs are always answered. */
  readonly acknowledge?: boolean;
  /** Ask the device what its events record, so that their values can be decoded. */
  readonly lookUp?: boolean;
  /** What events record, by eventConfigID, for every device: `{ 1: 'shortAlarmStatus' }`. */
  readonly events?: Readonly<Record<number, string>>;
  readonly catalog?: Catalog;
  readonly clock?: Clock;
}

/** Beyond this many traps waiting on devices, the next are passed on without a look-up or an acknowledgement. */
const MAX_WAITING = 1000;
const REPEAT_MEMORY_MS = 3_600_000;
const MAX_REMEMBERED = 50_000;

interface Arrival {
  readonly notification: Notification;
  readonly source: string;
  readonly received: Date;
  /** The value of trapData, in an NTCIP trap. */
  readonly data: Uint8Array | undefined;
  readonly respond?: (message: Uint8Array) => void;
}

/** Receives SNMPv1, SNMPv2c and SFMP traps and informs, from UDP ports and from polled PMPP stations. */
export class TrapReceiver {
  readonly #options: ReceiverOptions;
  readonly #catalog: Catalog;
  readonly #clock: Clock;
  readonly #communities: readonly Uint8Array[] | undefined;
  readonly #reports: ReportReader;
  readonly #seen: Recent<true>;
  readonly #ports: TrapPort[] = [];
  /** The last piece of work for each source that has any. */
  readonly #turns = new Map<string, Promise<void>>();
  #waiting = 0;
  #closed = false;

  constructor(options: ReceiverOptions) {
    this.#options = options;
    this.#catalog = options.catalog ?? Catalog.builtIn;
    this.#clock = options.clock ?? systemClock;
    this.#communities = options.communities?.map((name) => (typeof name === 'string' ? toOctets(name) : name));
    this.#reports = new ReportReader(this.#catalog, this.#clock, options.events ?? {});
    this.#seen = new Recent(this.#clock, REPEAT_MEMORY_MS, MAX_REMEMBERED);
  }

  /** Opens `[udp://]host[:port]`, or a bare port on every interface. Returns the address, which tells what port 0 got. */
  async listen(address: string): Promise<string> {
    const onMessage = (message: Uint8Array, { host }: { host: string }, respond: Arrival['respond']): void => {
      const arrival = this.#read(message, host, respond);
      if (!arrival) return;
      const deviceOf = (): Client | undefined => this.#options.deviceOf?.(host, arrival.notification.community);
      void this.#handle(arrival, deviceOf, this.#options.prepare?.(host));
    };
    const port = new TrapPort(address, this.#clock, onMessage, (text) => this.#complain(port.address, text));
    await port.open();
    this.#ports.push(port);
    return port.address;
  }

  /** Takes the traps that a PMPP station gives in answer to the client's other requests. Returns the way to stop. */
  attach(client: Client): () => void {
    return client.onUnsolicited((message) => void this.#takeFrom(client, message));
  }

  /** Polls a PMPP station for the traps that it has waiting, and deals with them. */
  async poll(client: Client): Promise<void> {
    await Promise.all((await client.collectTraps()).map((message) => this.#takeFrom(client, message)));
  }

  /** Traps that have already come are still passed on, but no device is asked anything more. */
  async close(): Promise<void> {
    this.#closed = true;
    const ports = this.#ports.splice(0);
    for (const port of ports) port.stop();
    await Promise.all(this.#turns.values());
    await Promise.all(ports.map((port) => port.close()));
  }

  async #takeFrom(client: Client, message: Uint8Array): Promise<void> {
    const arrival = this.#read(new Uint8Array(message), formatAddress(client.address));
    if (arrival) await this.#handle(arrival, () => client);
  }

  #read(message: Uint8Array, source: string, respond?: Arrival['respond']): Arrival | undefined {
    try {
      const notification = readNotification(message, this.#catalog);
      if (this.#communities?.some((name) => sameOctets(name, notification.community)) === false) {
        return this.#complain(source, 'dropped a trap with another community');
      }
      const value = notification.varbinds.find(({ oid }) => isUnder(oid, trapData.oid))?.value;
      const data = value instanceof Uint8Array && value.length >= 2 ? value : undefined;
      return { notification, source, received: new Date(this.#clock.wall()), data, respond };
    } catch (error) {
      const reason = codeOf(error) === 'snmp-v3' ? 'SNMPv3 notifications are not supported' : messageOf(error);
      return this.#complain(source, `dropped a message: ${reason}`);
    }
  }

  async #handle(arrival: Arrival, deviceOf: () => Client | undefined, prepared?: Promise<void>): Promise<void> {
    const { source, data } = arrival;
    const last = this.#turns.get(source);
    const earlier = prepared ? Promise.allSettled([last, prepared]) : last;
    const talks = data && (this.#options.lookUp || this.#options.acknowledge);
    if ((!talks && !earlier) || this.#waiting >= MAX_WAITING) return void this.#deliver(arrival);
    this.#waiting++;
    const turn = (earlier ?? Promise.resolve()).then(() => this.#converse(arrival, deviceOf));
    this.#turns.set(source, turn);
    await turn;
    this.#waiting--;
    if (this.#turns.get(source) === turn) this.#turns.delete(source);
  }

  async #converse(arrival: Arrival, deviceOf: () => Client | undefined): Promise<void> {
    const { source, data } = arrival;
    const ask = async (what: string, work: (device: Client, data: Uint8Array) => Promise<void>): Promise<void> => {
      try {
        const device = data && !this.#closed ? deviceOf() : undefined;
        if (data && device) await work(device, data);
      } catch (error) {
        if (!this.#closed) this.#complain(source, `cannot ${what}: ${messageOf(error)}`);
      }
    };
    if (this.#options.lookUp)
      await ask('look up an event', (device, data) => this.#reports.learn(data, source, device));
    if (!this.#deliver(arrival) || !this.#options.acknowledge) return;
    const report = data && this.#reports.read(data, source);
    // Numbers from another layout could acknowledge another trap.
    if (report && !isForeign(report)) await ask('acknowledge a trap', acknowledge);
  }

  /** False if the listener threw. */
  #deliver({ notification, source, received, data, respond }: Arrival): boolean {
    const { protocol, oid, upTime, agentAddress, varbinds, response } = notification;
    const identity = data ?? response;
    const key = identity && `${source} ${createHash('sha256').update(identity).digest('base64')}`;
    const bindings = varbinds
      .filter(({ value }) => value !== data)
      .map((each): TrapBinding => {
        const { name, object } = this.#catalog.identify(each.oid);
        return { ...each, name, object, value: each.value ?? undefined };
      });
    const head = { received, source, protocol, inform: response !== undefined, oid, upTime, agentAddress };
    const report = data && this.#reports.read(data, source);
    if (report?.misfit) this.#complain(source, report.misfit);
    try {
      const repeat = key !== undefined && this.#seen.get(key) === true;
      this.#options.onTrap({ ...head, name: notificationName(oid, this.#catalog), bindings, report, repeat });
      if (key) this.#seen.set(key, true);
      if (response) respond?.(response);
      return true;
    } catch (error) {
      this.#complain(source, `a trap was not dealt with: ${messageOf(error)}`);
      return false;
    }
  }

  #complain(source: string, text: string): undefined {
    this.#options.onProblem?.(`${source}: ${text}`);
    return undefined;
  }
}

/** A device ignores a number that it does not await, so this is safe to repeat. 0 would acknowledge any trap. */
async function acknowledge(device: Client, [sequence, channel]: Uint8Array): Promise<void> {
  if (sequence !== 0) await device.set([[at(trapMgmtSeqNumAck, channel), sequence]], { idempotent: true });
}
