import { EventEmitter } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { InputError, messageOf, NtcipError } from '../../codec/errors.ts';
import { isPmppAddress, linkName } from '../../codec/ntcip/address.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import { type Cancel, type Clock, systemClock } from '../../host/time/clock.ts';
import type { ManagerOptions } from '../client/manager.ts';
import { Manager } from '../kinds/connect.ts';
import type { Presentable } from '../client/present.ts';
import { KINDS, usualGroups } from '../kinds/kinds.ts';
import type { LineStatistics } from '../links/links.ts';
import { AlarmBoard } from './alarms/board.ts';
import { hasCheckups, Rounds, STEP_MS } from './alarms/rounds.ts';
import { type AlarmLimits, alarmLimits, AlarmWatch } from './alarms/watch.ts';
import { checkKind, HIDDEN, holdsSecret, perform, resultOf, withoutSecrets } from './commands.ts';
import { Device, jsonValue } from './device.ts';
import { FleetLine, Health } from './health.ts';
import type { History } from './history/history.ts';
import { SILENT } from './log.ts';
import type {
  AuditEntry,
  CommandResult,
  DeviceSettings,
  FleetAlarms,
  FleetCommand,
  FleetDevice,
  FleetEvents,
  FleetLog,
  FleetStatistics,
  MqttLink,
  Origin,
  Reload,
} from './model.ts';
import { PollTask } from './poll-task.ts';
import { Scheduler, type Task } from './scheduler.ts';
import { SetUps } from './set-ups.ts';
import { checkSettings, clientOptionsOf, MAX_NAME_LENGTH } from './settings.ts';
import { ownsLine, type Shard, WHOLE } from './shard.ts';
import { PollSupervisor } from './supervisor.ts';
import { TrapTask } from './trap-task.ts';
import { FleetTraps } from './traps.ts';

export interface FleetOptions extends ManagerOptions {
  /** Gets the changes, events and audit trail. It stays the caller's to close, after the fleet. */
  readonly history?: History;
  /** The part of the devices that is this fleet's. All of them unless told. */
  readonly shard?: Shard;
  /** Traps with any other community are dropped. All are taken unless told. */
  readonly trapCommunities?: readonly string[];
  /** In milliseconds, for `clock-drift` and `long-preempt`. */
  readonly alarmLimits?: AlarmLimits;
  readonly log?: FleetLog;
}

const TRAPS_EVERY_MS = 5000;
/** How many lines `pollOnce` works on at a time. */
const LINES_AT_ONCE = 500;

interface Member {
  readonly device: Device;
  readonly settings: DeviceSettings;
  cancels: Cancel[];
}

/** Polls many devices, keeps their latest values and states, and audits what is written to them. */
export class Fleet extends EventEmitter<FleetEvents> {
  readonly clock: Clock;
  readonly catalog: Catalog;
  readonly history: History | undefined;
  readonly shard: Shard;
  readonly alarms: FleetAlarms;
  /** Set by `publishToMqtt`. */
  mqtt: MqttLink | undefined;
  readonly #log: FleetLog;
  readonly #manager: Manager;
  readonly #scheduler: Scheduler;
  readonly #supervisor: PollSupervisor;
  readonly #traps: FleetTraps;
  readonly #watch: AlarmWatch;
  readonly #rounds: Rounds;
  readonly #lines = new Map<string, FleetLine>();
  /** The last command of each device that has any under way. */
  readonly #commands = new Map<string, Promise<CommandResult>>();
  #members = new Map<string, Member>();
  #devices: readonly Device[] = [];
  #stopWatching: Cancel | undefined;
  #started = false;
  #closed = false;

  /** Nothing is sent until `start` or `pollOnce`. Bad settings throw an `InputError`. */
  constructor(devices: readonly DeviceSettings[], options: FleetOptions = {}) {
    super();
    const { clock = systemClock, catalog = Catalog.builtIn, log = SILENT, history } = options;
    this.clock = clock;
    this.catalog = catalog;
    this.history = history;
    this.shard = options.shard ?? WHOLE;
    this.#log = log;
    this.#manager = new Manager(options);
    this.#scheduler = new Scheduler(clock, devices.length / this.shard.count);
    const board = new AlarmBoard(clock, (event) => this.#supervisor.alarmed(event));
    this.alarms = board;
    this.#watch = new AlarmWatch(board, clock, alarmLimits(options.alarmLimits));
    this.#rounds = new Rounds(clock, (device, findings) => this.#watch.checked(device, findings));
    // A poll may end after a reload has dismissed its device.
    const review = (device: Device): void => void (this.device(device.name) === device && this.#watch.review(device));
    const supervisor = new PollSupervisor(this, new SetUps(this.#scheduler, log), { clock, log, history, review });
    this.#supervisor = supervisor;
    const communities = options.trapCommunities;
    this.#traps = new FleetTraps({ clock, catalog, log, communities, onTrap: (trap) => supervisor.trapped(trap) });
    this.setMaxListeners(0);
    this.reload(devices);
    for (const active of history?.standingAlarms() ?? []) {
      const member = this.#members.get(active.device);
      if (member) this.#watch.restore(member.device, active, hasCheckups(member.settings));
      else if (active.device === '') board.restore(active);
    }
  }

  /** In the order of the inventory. A reload makes a new array. */
  get devices(): readonly FleetDevice[] {
    return this.#devices;
  }

  device(name: string): FleetDevice | undefined {
    return this.#members.get(name)?.device;
  }

  start(): void {
    if (this.#started || this.#closed) return;
    this.#started = true;
    for (const member of this.#members.values()) this.#schedule(member);
    this.#stopWatching = this.clock.every(STEP_MS, (lateMs) => {
      if (lateMs >= STEP_MS) return;
      this.#watch.inspect(this.history?.statistics().fault, this.mqtt?.statistics().connected);
      this.#rounds.step();
      this.#supervisor.setUps.report(this.#devices);
    });
  }

  /** Reads every group of every device once, in place of `start`. It writes nothing, unless a device demands STMP. */
  async pollOnce(): Promise<void> {
    const byLine = new Map<string, Member[]>([...this.#lines.keys()].map((line) => [line, []]));
    for (const member of this.#members.values()) byLine.get(member.device.line)?.push(member);
    const lines = byLine.values();
    const work = async (): Promise<void> => {
      for (const members of lines) for (const member of members) if (!this.#closed) await this.#pollOnce(member);
    };
    await Promise.all(Array.from({ length: LINES_AT_ONCE }, work));
  }

  /** Opens a UDP port for traps, and returns its address. Those of PMPP stations need no port. */
  listenForTraps(address: string): Promise<string> {
    return this.#traps.listen(address);
  }

  /** Devices whose settings are as before go on undisturbed. If any is bad, it throws and nothing changes. */
  reload(inventory: readonly DeviceSettings[]): Reload {
    const lines = checkSettings(inventory, this.catalog);
    const wanted = new Map(inventory.filter((_, i) => ownsLine(this.shard, lines[i])).map((each) => [each.name, each]));
    const before = this.#members;
    const stale = new Set(
      [...before.keys()].filter((name) => !isDeepStrictEqual(before.get(name)?.settings, wanted.get(name))),
    );
    for (const [name, member] of before) if (stale.has(name)) this.#dismiss(member);
    this.#members = new Map();
    for (const [name, settings] of wanted) {
      this.#members.set(name, (stale.has(name) ? undefined : before.get(name)) ?? this.#admit(settings));
    }
    this.#devices = Array.from(this.#members.values(), ({ device }) => device);
    for (const name of stale) {
      const [was, is] = [before.get(name)?.settings, wanted.get(name)];
      if (was?.address !== is?.address || was?.kind !== is?.kind) this.#watch.forget(name);
    }
    const reload = {
      added: [...wanted.keys()].filter((name) => !before.has(name)),
      changed: [...stale].filter((name) => wanted.has(name)),
      removed: [...stale].filter((name) => !wanted.has(name)),
    };
    this.emit('reload', reload);
    return reload;
  }

  /**
   * Writes to a device ahead of its polls. It never throws. Nothing is sent unless the audit trail has taken it,
   * or the origin has `allowUnrecorded`.
   */
  async command(name: string, command: FleetCommand, origin: Origin, signal?: AbortSignal): Promise<CommandResult> {
    const run = (): Promise<CommandResult> => this.#command(name, command, origin, signal);
    // One after another: a message takes several requests, and a blank sent after it would otherwise overtake it.
    const work = this.#commands.get(name)?.then(run, run) ?? run();
    this.#commands.set(name, work);
    return work.finally(() => this.#commands.get(name) === work && this.#commands.delete(name));
  }

  /** Puts in the audit trail a command that was turned away before it got here, and returns its result. */
  reject(name: string, command: FleetCommand | undefined, origin: Origin, cause: unknown): CommandResult {
    const result = resultOf(cause, false);
    this.#audit(name, command, { ...origin, ...result });
    return result;
  }

  statistics(): FleetStatistics {
    const states = { unknown: 0, online: 0, degraded: 0, offline: 0 };
    for (const { state } of this.#devices) states[state]++;
    const { polls, failed, ...counts } = this.#supervisor.counts;
    const historyFault = this.history?.statistics().fault;
    return {
      devices: this.#devices.length,
      polls,
      failed,
      ...this.#scheduler.lateness(),
      ...counts,
      states,
      ...(historyFault && { historyFault }),
    };
  }

  /** For one device, there is `device.client.statistics()`. */
  lineStatistics(): LineStatistics[] {
    return this.#manager.statistics();
  }

  /** As `Manager.totals`: a reload takes nothing from them. */
  lineTotals(): LineStatistics[] {
    return this.#manager.totals();
  }

  /** Stops polling, and lets the commands that are under way finish. Those that wait behind them are rejected. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#stopWatching?.();
    this.#watch.close();
    this.#rounds.close();
    for (const { cancels } of this.#members.values()) for (const cancel of cancels) cancel();
    this.#scheduler.clear();
    await Promise.all(this.#commands.values());
    await Promise.all([this.#traps.receiver.close(), this.#manager.close()]);
  }

  #admit(settings: DeviceSettings): Member {
    const client = this.#manager.connect(settings.address, {
      ...clientOptionsOf(settings),
      onSet: (writes, error) => this.#auditOwn(settings.name, writes, error),
    });
    const name = linkName(client.address);
    const line = this.#lines.get(name) ?? new FleetLine();
    this.#lines.set(name, line);
    const member = { device: new Device(settings, client, new Health(line)), settings, cancels: [] };
    this.#traps.add(member.device);
    if (this.#started && !this.#closed) this.#schedule(member);
    return member;
  }

  #dismiss({ device, cancels }: Member): void {
    const { line } = device.health;
    for (const cancel of cancels) cancel();
    this.#rounds.remove(device);
    this.#traps.remove(device);
    line.devices.delete(device.health);
    if (line.devices.size === 0) this.#lines.delete(device.line);
    device.client.close().catch((error) => this.#log.warn({ device: device.name }, messageOf(error)));
  }

  #schedule(member: Member): void {
    const { device, settings } = member;
    const {
      kind,
      groups = usualGroups(kind),
      protocol = KINDS[kind].protocol ?? 'auto',
      trapsEveryMs = TRAPS_EVERY_MS,
    } = settings;
    const tasks: Task[] = groups.map((group) => new PollTask(device, group, protocol, this.#supervisor));
    if (isPmppAddress(device.client.address) && trapsEveryMs > 0) {
      tasks.push(new TrapTask(device, trapsEveryMs, this.#traps.receiver));
    }
    member.cancels = tasks.map((task) => this.#scheduler.add(task));
    if (hasCheckups(settings)) this.#rounds.add(device, protocol === 'sfmp' ? 'sfmp' : 'snmp');
  }

  async #pollOnce({ device, settings }: Member): Promise<void> {
    const { kind, groups = usualGroups(kind), protocol = KINDS[kind].protocol ?? 'auto' } = settings;
    for (const group of groups) {
      await new PollTask(device, group, protocol === 'auto' ? 'snmp' : protocol, this.#supervisor).read();
      if (!device.health.answering) return;
    }
  }

  async #command(name: string, command: FleetCommand, origin: Origin, signal?: AbortSignal): Promise<CommandResult> {
    let result: CommandResult;
    let recorded = false;
    let unrecorded = false;
    try {
      if (this.#closed) throw new NtcipError('closed', 'the fleet is stopping');
      signal?.throwIfAborted();
      this.#settingsFor(name, command);
      this.#audit(name, command, { ...origin, outcome: 'started' });
      recorded = await this.#recordStart(origin);
      unrecorded = !recorded;
      // A reload may have come meanwhile. The client is a new one, so that the device's own does not audit this again.
      const settings = this.#settingsFor(name, command);
      const client = this.#manager.connect(settings.address, clientOptionsOf(settings));
      result = await perform(client, command, this.catalog, signal);
      await client.close().catch(() => undefined);
    } catch (error) {
      result = resultOf(error, false);
    }
    if (unrecorded) result = { ...result, unrecorded };
    this.#audit(name, command, { ...origin, ...result });
    // Whoever has heard the outcome must find it in the trail, even after a crash.
    if (recorded) await this.history?.flush().catch(() => (result = { ...result, unrecorded: true }));
    return result;
  }

  /** False if the history failed, and the command is to run all the same. */
  async #recordStart({ allowUnrecorded }: Origin): Promise<boolean> {
    try {
      await this.history?.flush();
      return true;
    } catch (cause) {
      if (allowUnrecorded) return false;
      const reason = `${messageOf(cause)}; to command without the record, add "allowUnrecorded": true`;
      throw new NtcipError('history-failed', reason, {}, { cause });
    }
  }

  #settingsFor(name: string, command: FleetCommand): DeviceSettings {
    const settings = this.#members.get(name)?.settings;
    if (!settings) throw new InputError('no-such-device', 'the fleet has no device of that name');
    checkKind(command, settings.kind);
    return settings;
  }

  /** Dynamic objects, acknowledgements of traps, and whatever a caller writes through the device's client. */
  #auditOwn(name: string, writes: readonly Presentable[], error: unknown): void {
    const set = Object.fromEntries(
      writes.map((write) => [write.name, holdsSecret(write.oid) ? HIDDEN : jsonValue(write)]),
    );
    const result = error === undefined ? ({ outcome: 'done' } as const) : resultOf(error, true);
    this.#supervisor.audited({ time: this.clock.wall(), device: name, source: 'fleet', ...result, command: { set } });
  }

  #audit(name: string, command: FleetCommand | undefined, rest: Omit<AuditEntry, 'time' | 'device'>): void {
    // The name is the sender's, and need not be that of any device.
    const device = name.slice(0, MAX_NAME_LENGTH).replace(/[\p{Cc}\p{Cs}]/gu, '\ufffd');
    this.#supervisor.audited(withoutSecrets({ time: this.clock.wall(), device, ...rest, command }, this.catalog));
  }
}
