import type { MqttClient } from 'mqtt';
import { messageOf } from '../../../codec/errors.ts';
import { type Cancel, systemClock } from '../../../mibs/time/clock.ts';
import type { Fleet } from '../fleet.ts';
import { SILENT, tally } from '../log.ts';
import type { FleetLog, MqttLink, MqttStatistics } from '../model.ts';
import { trapJson } from '../traps.ts';
import { Backlog } from './backlog.ts';
import { CommandDesk } from './command-desk.ts';
import { Connection } from './connection.ts';
import { iso, type Message, Messages } from './messages.ts';
import type { MqttOptions } from './options.ts';

const BUFFER_BYTES = 32e6;
const HEARTBEAT_MS = 10_000;
/** Values wait this long for company, as a write to the socket costs more than all else that a message needs. */
const GATHER_MS = 25;
const CLOSE_WAIT_MS = 3000;
/** Beyond these, messages wait in the backlog. Mosquitto takes 20 unacknowledged ones unless told. */
const MAX_UNACKNOWLEDGED = 20;
const MAX_SOCKET_BYTES = 256 * 1024;

/** Carries a fleet's events to a broker, and commands back. The broker's timers run on real time. */
export class Bridge implements MqttLink {
  readonly #fleet: Fleet;
  readonly #log: FleetLog;
  readonly #messages: Messages;
  readonly #connection: Connection;
  readonly #desk: CommandDesk | undefined;
  /** By quality of service, so that a flood of values cannot push out a state or a trap. */
  readonly #backlogs: readonly [Backlog, Backlog];
  readonly #unacknowledged = new Set<Message>();
  readonly #warnOfDrops: (count: number) => void;
  readonly #warnOfRefusals: (count: number, fields: object) => void;
  readonly #cancelHeartbeat: Cancel;
  #client: MqttClient | undefined;
  /** What is still to be said again after a new connection. */
  #recap: Iterator<Message, undefined> | undefined;
  /** The broker may lack some device's latest messages. */
  #behind: boolean;
  #onEmpty: (() => void) | undefined;
  #gathering = false;
  #published = 0;
  #dropped = 0;
  #closing: Promise<void> | undefined;

  constructor(fleet: Fleet, options: MqttOptions) {
    const { prefix = 'ntcip', allow = [], bufferBytes = BUFFER_BYTES, log = SILENT } = options;
    const messages = new Messages(prefix, fleet.shard);
    this.#fleet = fleet;
    this.#log = log;
    this.#messages = messages;
    this.#backlogs = [new Backlog(bufferBytes / 2), new Backlog(bufferBytes / 2)];
    this.#warnOfDrops = tally(log, systemClock, 'the MQTT buffer is full, so the oldest messages were dropped');
    this.#warnOfRefusals = tally(log, systemClock, 'the broker refused messages');
    this.#behind = fleet.statistics().polls > 0;
    const answer = (name: string, result: object): void => this.#send(messages.result(name, result));
    this.#desk = allow.length > 0 ? new CommandDesk(fleet, allow, answer, log) : undefined;
    this.#connection = new Connection(options, {
      // The same each time, so that the broker ends a dead connection, with its will, before it takes the new one.
      clientId: `ntcip-kit-${prefix.replaceAll('/', '.')}-${messages.shard}`,
      will: messages.fleetStatus({ state: 'offline', reason: 'the connection was lost' }),
      clock: systemClock,
      log,
      onUp: (client) => this.#up(client),
      onDown: () => this.#down(),
    });
    this.#connection.open();
    this.#cancelHeartbeat = systemClock.every(HEARTBEAT_MS, () => this.#announce());
    this.#listen();
  }

  statistics(): MqttStatistics {
    const buffered = this.#backlogs[0].length + this.#backlogs[1].length + this.#unacknowledged.size;
    return { connected: this.#client !== undefined, published: this.#published, buffered, dropped: this.#dropped };
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  #listen(): void {
    const messages = this.#messages;
    this.#fleet
      .on('change', ({ device, values }) => this.#send(messages.values(device, Object.keys(values))))
      .on('state', ({ device }) => this.#send(messages.status(device)))
      .on('trap', ({ device, trap }) => this.#send(messages.trap(device?.name, trapJson(trap))))
      .on('reload', ({ removed }) => {
        for (const message of removed.flatMap((name) => messages.forget(name))) this.#send(message);
      });
  }

  #up(client: MqttClient): void {
    this.#client = client;
    client.stream.on('drain', () => this.#pump());
    // Before the announcement, so that whoever sees it can send a command.
    this.#desk?.attend(client, this.#messages);
    this.#announce();
    this.#pump();
  }

  #down(): void {
    this.#client = this.#recap = undefined;
    this.#behind = true;
    this.#backlogs[1].putBack([...this.#unacknowledged]);
    this.#unacknowledged.clear();
  }

  /** It is never buffered, as an old one would be a lie. */
  #announce(): void {
    if (!this.#client || this.#client.stream.writableLength >= MAX_SOCKET_BYTES) return;
    const time = iso(this.#fleet.clock.wall());
    const { topic, payload } = this.#messages.fleetStatus({ state: 'online', time, ...this.#fleet.statistics() });
    this.#client.publish(topic, payload, { qos: 0, retain: true });
  }

  *#latest(): Generator<Message, undefined> {
    for (const { name } of this.#fleet.devices) {
      const device = this.#fleet.device(name);
      if (device && device.state !== 'unknown') yield this.#messages.status(device);
      if (device?.polledAt !== undefined && this.#fleet.device(name) === device)
        yield this.#messages.values(device, []);
    }
    return undefined;
  }

  #send(message: Message): void {
    const dropped = this.#backlogs[message.qos].add(message);
    if (dropped > 0) {
      this.#dropped += dropped;
      this.#warnOfDrops(dropped);
      this.#behind = true;
    }
    if (message.qos === 1) return this.#pump();
    if (this.#gathering) return;
    this.#gathering = true;
    systemClock.after(GATHER_MS, () => {
      this.#gathering = false;
      this.#pump();
    });
  }

  #pump(): void {
    const client = this.#client;
    while (client && client.stream.writableLength < MAX_SOCKET_BYTES) {
      const message = this.#next();
      if (!message) break;
      this.#publish(client, message);
    }
    if (this.#onEmpty && !this.#recap && this.statistics().buffered === 0) this.#onEmpty();
  }

  #next(): Message | undefined {
    const [values, events] = this.#backlogs;
    if (this.#unacknowledged.size >= MAX_UNACKNOWLEDGED) return values.take();
    const waiting = events.take() ?? values.take();
    if (waiting) return waiting;
    if (this.#behind) this.#recap = this.#latest();
    this.#behind = false;
    const repeated = this.#recap?.next().value;
    if (!repeated) this.#recap = undefined;
    return repeated;
  }

  #publish(client: MqttClient, message: Message): void {
    const { topic, payload, qos, retain } = message;
    this.#published++;
    if (qos === 0) return void client.publish(topic, payload, { qos, retain });
    this.#unacknowledged.add(message);
    client.publish(topic, payload, { qos, retain }, (error) => {
      // A lost connection puts the message back. A reason code is the broker's refusal, which a repeat would not change.
      if (error && !('code' in error && typeof error.code === 'number')) return;
      if (error) this.#warnOfRefusals(1, { topic, reason: messageOf(error) });
      if (this.#client === client && this.#unacknowledged.delete(message)) this.#pump();
    });
  }

  async #close(): Promise<void> {
    this.#cancelHeartbeat();
    await this.#desk?.close();
    const emptied = await new Promise<boolean>((resolve) => {
      const cancel = systemClock.after(CLOSE_WAIT_MS, () => resolve(false));
      this.#onEmpty = () => {
        cancel();
        resolve(true);
      };
      this.#pump();
    });
    const { buffered } = this.statistics();
    if (!emptied) this.#log.warn({ broker: this.#connection.name, count: buffered }, 'messages were not delivered');
    const { topic, payload } = this.#messages.fleetStatus({ state: 'offline', reason: 'it was stopped' });
    if (emptied) this.#client?.publish(topic, payload, { qos: 1, retain: true });
    await this.#connection.close(emptied);
  }
}
