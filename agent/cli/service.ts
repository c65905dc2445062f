import { once } from 'node:events';
import { join } from 'node:path';
import { messageOf } from '../../codec/errors.ts';
import { sameValue } from '../../mibs/syntax.ts';
import { type Clock, SystemClock, systemClock } from '../../host/time/clock.ts';
import { Agent } from '../agent.ts';
import { engineIdOf } from '../config/access.ts';
import { closeBackend, makeBackend } from '../config/backend.ts';
import type { Device } from '../device/device.ts';
import { LazyAgent, LazyClock } from '../emulator/lazy.ts';
import { ManualClock } from '../emulator/manual-clock.ts';
import { checkLink, type Link, listen } from '../links/listen.ts';
import type { Log } from '../log.ts';
import type { Audit } from '../security/audit.ts';
import { auditLine, auditToFile } from '../security/audit-file.ts';
import { throttled } from '../security/throttle.ts';
import { RateLimiter } from '../../host/rate-limit.ts';
import { MemoryStorage, type Storage } from '../state/storage.ts';
import type { EventFile } from './event-file.ts';
import type { Launch } from './launch.ts';
import { checkLogFiles, eventFileOf } from './log-files.ts';
import type { Simulator } from './simulator.ts';

/** More emulated devices than this are run lazily. */
const CROWD = 1000;

/** The devices and links of one run of the program. */
export class Service {
  readonly links: Link[] = [];
  /** After `stop`: something was lost, or not left as it should be. */
  failed = false;
  controlUrl: string | undefined;
  #stopping = false;
  readonly #plan: Launch;
  readonly #log: Log;
  #clock: Clock;
  #simulator: Simulator | undefined;
  readonly #logLimit = new RateLimiter({ perSecond: 1, burst: 100 });
  readonly #cleanups: (() => unknown)[] = [];

  constructor(plan: Launch, log: Log) {
    this.#plan = plan;
    this.#log = {
      ...log,
      error: (message) => {
        this.failed ||= this.#stopping;
        log.error(message);
      },
    };
    const report = throttled(systemClock, (message) => log.error(message));
    if (plan.clock === 'manual') this.#clock = new ManualClock((error) => report(messageOf(error)));
    else this.#clock = plan.speed === 1 ? systemClock : new SystemClock(plan.speed);
  }

  /** Whether or not it succeeds, follow it with `stop`. */
  async start(writeError: (text: string) => void): Promise<void> {
    const { count, listen: addresses, config, control } = this.#plan;
    checkLogFiles(this.#plan);
    const audit = this.#openAudit(writeError);
    // Only now that one exists can two spellings of a new file be seen to be the same.
    if (audit) checkLogFiles(this.#plan);
    await this.#openSimulator();
    const agents: Agent[] = [];
    this.#cleanups.push(() => this.#plan.push?.close());
    await this.#plan.push?.open(this.#log);
    for (let index = 0; index < count; index++) agents.push(await this.#startAgent(index, audit));
    for (const address of addresses) await checkLink(address, agents);
    const { maxConnections, idleTime: idleMs } = config.settings.limits ?? {};
    for (const address of addresses) {
      const options = { log: this.#log, maxConnections, idleMs };
      const link = await (control ? control.listen(address, options) : listen(address, agents, options));
      this.links.push(link);
      this.#cleanups.push(() => link.close());
    }
    await this.#simulator?.run.step();
    if (!control) return;
    this.#cleanups.push(() => control.close());
    this.controlUrl = await control.open(this.#clock, this.#log);
  }

  /** Runs until `signal` aborts, or until a simulation ends. It rejects if that fails. */
  async run(signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const { clock, speed } = this.#plan;
    const simulator = this.#simulator;
    const ends = simulator ? [simulator.drive(clock === 'manual' ? undefined : speed)] : [];
    await Promise.race([once(signal, 'abort'), ...ends]).finally(() => simulator?.halt());
  }

  /** Links close first, then each device, its hardware and its state. */
  async stop(): Promise<void> {
    this.#stopping = true;
    for (const cleanup of this.#cleanups.splice(0).reverse()) {
      try {
        await cleanup();
      } catch (error) {
        this.#log.error(`while stopping: ${messageOf(error)}`);
      }
    }
  }

  async #openSimulator(): Promise<void> {
    const { simulation } = this.#plan;
    if (!simulation) return;
    const simulator = await (await import('./simulator.ts')).Simulator.open(simulation, this.#log);
    this.#cleanups.push(() => simulator.run.close());
    this.#simulator = simulator;
    this.#clock = simulator.clock;
  }

  #openAudit(writeError: (text: string) => void): Audit | undefined {
    const { audit: file } = this.#plan;
    if (file === undefined) return undefined;
    const write: Audit = file === '-' ? (entry) => writeError(auditLine(entry)) : auditToFile(file);
    let lost = 0;
    this.#cleanups.push(() => lost > 0 && this.#log.error(`the audit log lacks ${lost} of this run's sets`));
    return (entry) => {
      try {
        write(entry);
      } catch (error) {
        lost++;
        throw error;
      }
    };
  }

  async #startAgent(index: number, audit: Audit | undefined): Promise<Agent> {
    const { model, config, count, speed, seed, traffic, policy, snmpV3, control, simulation, cells } = this.#plan;
    const lazy =
      count > CROWD && speed === 1 && !this.#plan.backend && !this.#plan.push && !control && !simulation
        ? new LazyClock(this.#clock)
        : undefined;
    const clock = lazy ?? this.#clock;
    const log = count === 1 ? this.#log : this.#logOf(index);
    const storage = await this.#openStorage(index, log);
    const backend = await makeBackend(this.#plan.backend, {
      kind: model.kind.name,
      index,
      options: config.settings.backendOptions ?? {},
      clock,
      log,
      emulate: () =>
        this.#simulator?.run.hardware(index, clock) ?? model.kind.emulate({ clock, seed: seed + index, traffic }),
    });
    this.#cleanups.push(() => closeBackend(backend));
    const events = await this.#openEventFile(index, log);
    // The configuration file outranks the simulation's timing.
    const settings = simulation && [...simulation.devices[index].settings, ...cells];
    const start = (): Device => {
      const device = model.start({ backend, clock, storage, log, settings });
      events?.follow(device);
      this.#plan.push?.follow(device, index);
      return device;
    };
    const options = { policy, snmpV3, engineId: engineIdOf(config, index, count), audit };
    const agent =
      control?.add({ start, options, clock, seed: seed + index, hardware: backend }) ??
      (lazy ? new LazyAgent(start, lazy, options) : new Agent(start, options));
    this.#cleanups.push(() => (agent instanceof LazyAgent ? agent.close() : agent.stop()));
    // A test may leave a device without power.
    if (!control)
      this.#cleanups.push(() => agent.running || log.error('the device has been down since it failed to restart'));
    this.#warnOfOverrides(agent.device);
    return agent;
  }

  /** One fault can strike every device at once, so their logs share a limit. */
  #logOf(index: number): Log {
    const at = (level: keyof Log) => (message: string) => {
      const admitted = this.#logLimit.admits(level, systemClock.now());
      // The first error of a stop decides the exit status, so it must be heard.
      if (admitted || (level === 'error' && this.#stopping && !this.failed))
        this.#log[level](`device ${index + 1}: ${message}`);
    };
    return { info: at('info'), warn: at('warn'), error: at('error') };
  }

  async #openStorage(index: number, log: Log): Promise<Storage> {
    const { state, count } = this.#plan;
    if (state === undefined) return new MemoryStorage();
    const { openStorage } = await import('../state/file-storage.ts');
    const storage = await openStorage(count === 1 ? state : join(state, `${index + 1}`), log);
    this.#cleanups.push(() => storage.close());
    return storage;
  }

  async #openEventFile(index: number, log: Log): Promise<EventFile | undefined> {
    const { eventLog, count } = this.#plan;
    if (eventLog === undefined) return undefined;
    const { openEventFile } = await import('./event-file.ts');
    const file = await openEventFile(eventFileOf(eventLog.file, index, count), eventLog.source, log);
    this.#cleanups.push(() => file.close());
    return file;
  }

  /** Someone who changes a community name in the file must learn that the old one still works. */
  #warnOfOverrides({ values, log }: Device): void {
    const names = this.#plan.cells
      .filter(({ object, index, value }) => !sameValue(value, values.get(object, index)))
      .map(({ object, index }) => [object.name, ...index].join('.'));
    if (names.length > 0) log.warn(`what a manager wrote overrides the configuration file for ${names.join(', ')}`);
  }
}
