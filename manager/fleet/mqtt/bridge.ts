import { type Cancel, systemClock } from '../../../host/time/clock.ts';
import type { Fleet } from '../fleet.ts';
import { SILENT, tally } from '../log.ts';
import type { FleetDevice, FleetLog, MqttLink, MqttStatistics } from '../model.ts';
import { trapJson } from '../traps.ts';
import { Backlog } from './backlog.ts';
import { CommandDesk } from './command-desk.ts';
import { Connection } from './connection.ts';
import { Courier } from './courier.ts';
import type { BrokerSession } from './limits.ts';
import { alarmJson, iso, type Message, Messages } from './messages.ts';
import type { MqttOptions } from './options.ts';
import { Subscriptions } from './subscriptions.ts';

const BUFFER_BYTES = 32e6;
const HEARTBEAT_MS = 10_000;
/** Values wait this long for company, as a write to the socket costs more than all else that a message needs. */
const GATHER_MS = 50;
const CLOSE_WAIT_MS = 3000;
/** Beyond this, messages wait in the backlog. */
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
  readonly #courier: Courier;
  readonly #subscriptions: Subscriptions;
  readonly #warnOfDrops: (count: number) => void;
  readonly #cancelHeartbeat: Cancel;
  #session: BrokerSession | undefined;
  #greeted = false;
  /** The QoS of the fleet's status, when that is due. It is made as it is sent, as an old one would be a lie. */
  #announceAt: 0 | 1 | undefined;
  /** A broker refuses QoS 0 in silence, so now and then one message of values asks for an answer. */
  #probeDue = false;
  /** What is still to be said again after a new connection. */
  #recap: Iterator<Message, undefined> | undefined;
  /** The broker may lack some device's latest messages. */
  #behind: boolean;
  #onEmpty: (() => void) | undefined;
  #lastStatus: Message['payload'] | undefined;
  #gathering = false;
  #published = 0;
  #dropped = 0;
  #closing: Promise<void> | undefined;

  constructor(fleet: Fleet, options: MqttOptions) {
    const { prefix = 'ntcip', allow = [], bufferBytes = BUFFER_BYTES, log = SILENT } = options;
    const messages = new Messages(prefix, fleet.shard, fleet.catalog);
    this.#fleet = fleet;
    this.#log = log;
    this.#messages = messages;
    this.#backlogs = [new Backlog(bufferBytes / 2), new Backlog(bufferBytes / 2)];
    this.#warnOfDrops = tally(log, systemClock, 'the MQTT buffer is full, so the oldest messages were dropped');
    this.#courier = new Courier(systemClock, log, () => this.#pump());
    this.#subscriptions = new Subscriptions(messages, () => fleet.devices.map(({ name }) => name), systemClock, log);
    this.#behind = fleet.statistics().polls > 0;
    const answer = (name: string, result: object): void => this.#send(messages.result(name, result));
    this.#desk = allow.length > 0 ? new CommandDesk(fleet, allow, this.#subscriptions, answer, log) : undefined;
    this.#connection = new Connection(options, {
      // The same each time, so that the broker ends a dead connection, with its will, before it takes the new one.
      clientId: `ntcip-kit-${prefix.replaceAll('/', '.')}-${messages.shard}`,
      will: messages.fleetStatus({ state: 'offline', reason: 'the connection was lost' }),
      clock: systemClock,
      log,
      onUp: (session) => this.#up(session),
      onDown: (reasonCode) => this.#down(reasonCode),
    });
    this.#connection.open();
    this.#cancelHeartbeat = systemClock.every(HEARTBEAT_MS, () => this.#beat());
    this.#listen();
  }

  statistics(): MqttStatistics {
    const buffered = this.#backlogs[0].length + this.#backlogs[1].length + this.#courier.held;
    const dropped = this.#dropped + this.#courier.dropped;
    return { connected: this.#session !== undefined, published: this.#published, buffered, dropped };
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  #listen(): void {
    const messages = this.#messages;
    this.#fleet
      .on('change', ({ device, values }) => this.#send(messages.values(device, values)))
      .on('state', ({ device }) => this.#sendStatus(device))
      .on('alarm', (event) => {
        const device = this.#fleet.device(event.device);
        if (event.device === '') this.#announceAt = 1;
        this.#send(messages.alarm(event));
        if (device) this.#sendStatus(device);
      })
      .on('trap', ({ device, trap }) => this.#send(messages.trap(device?.name, trapJson(trap))))
      .on('reload', ({ added, removed }) => {
        this.#lastStatus = undefined;
        this.#subscriptions.update(added, removed);
        const valuesWait = this.#backlogs[0].length > 0;
        for (const message of removed.flatMap((name) => messages.forget(name))) {
          this.#send(message);
          // That overtakes the values that wait, and the broker would retain the last of them.
          if (valuesWait && message.topic.endsWith('/values')) this.#send({ ...message, qos: 0 });
        }
      });
  }

  /** A poll that changes both the state and an alarm makes one status. */
  #sendStatus(device: FleetDevice): void {
    const status = this.#status(device);
    if (status.payload !== this.#lastStatus) this.#send(status);
    this.#lastStatus = status.payload;
  }

  #status(device: FleetDevice): Message {
    return this.#messages.status(device, this.#fleet.alarms.list(device.name));
  }

  #up(session: BrokerSession): void {
    this.#session = session;
    this.#greeted = false;
    this.#courier.up(session);
    session.client.stream.on('drain', () => this.#pump());
    this.#pump();
  }

  #down(reasonCode: number | undefined): boolean {
    this.#session = this.#recap = undefined;
    this.#behind = true;
    return this.#courier.down(reasonCode);
  }

  #greet(session: BrokerSession): void {
    this.#greeted = true;
    this.#announceAt = 0;
    this.#probeDue = true;
    if (!this.#desk) return;
    // Before the announcement, so that whoever sees it can send a command.
    this.#desk.attend(session.client, this.#messages);
    this.#subscriptions.open(session);
  }

  #beat(): void {
    this.#announceAt = 1;
    this.#probeDue = true;
    this.#backlogs[1].putBack(this.#courier.takeDeferred());
    this.#pump();
  }

  #announce(): void {
    const qos = this.#announceAt;
    if (qos === undefined || !this.#courier.hasRoom(qos)) return;
    this.#announceAt = undefined;
    const time = iso(this.#fleet.clock.wall());
    const fields = {
      state: 'online',
      time,
      ...this.#fleet.statistics(),
      alarms: this.#fleet.alarms.list('').map(alarmJson),
    };
    this.#courier.send({ ...this.#messages.fleetStatus(fields), qos });
  }

  *#latest(): Generator<Message, undefined> {
    for (const { name } of this.#fleet.devices) {
      const device = this.#fleet.device(name);
      if (device && device.state !== 'unknown') yield this.#status(device);
      if (device?.polledAt !== undefined && this.#fleet.device(name) === device)
        yield this.#messages.values(device, {});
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
    const session = this.#session;
    if (session && this.#courier.catchUp()) {
      if (!this.#greeted) this.#greet(session);
      while (session.client.stream.writableLength < MAX_SOCKET_BYTES) {
        this.#announce();
        const message = this.#next();
        if (!message) break;
        this.#publish(message);
      }
    }
    this.#courier.flush();
    if (this.#onEmpty && !this.#recap && this.statistics().buffered === 0) this.#onEmpty();
  }

  #next(): Message | undefined {
    const [values, events] = this.#backlogs;
    if (!this.#courier.hasRoom(1)) return this.#courier.hasRoom(0) ? values.take() : undefined;
    const waiting = events.take() ?? values.take();
    if (waiting) return waiting;
    if (this.#behind) this.#recap = this.#latest();
    this.#behind = false;
    const repeated = this.#recap?.next().value;
    if (!repeated) this.#recap = undefined;
    return repeated;
  }

  #publish(message: Message): void {
    const probe = this.#probeDue && message.qos === 0 && this.#courier.hasRoom(1);
    if (probe) this.#probeDue = false;
    if (this.#courier.send(probe ? { ...message, qos: 1 } : message)) this.#published++;
  }

  async #close(): Promise<void> {
    this.#cancelHeartbeat();
    await this.#desk?.close();
    this.#backlogs[1].putBack(this.#courier.takeDeferred());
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
    if (emptied) this.#courier.send(this.#messages.fleetStatus({ state: 'offline', reason: 'it was stopped' }));
    this.#courier.flush();
    // Nothing may follow that.
    this.#session = undefined;
    await this.#connection.close(emptied);
    // The farewell is no part of the buffer.
    if (emptied) this.#courier.abandon();
  }
}
