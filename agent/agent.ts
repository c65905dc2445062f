import { InputError, messageOf } from '../codec/errors.ts';
import { protocolOf } from '../codec/ntcip/protocol.ts';
import { type Cancel, type Clock, systemClock } from '../host/time/clock.ts';
import type { Device } from './device/device.ts';
import { Engine } from './protocols/engine.ts';
import { defaultRoutes, outboxOf, type Routes, type SendDatagram } from './protocols/outbox.ts';
import { answerSfmp } from './protocols/sfmp.ts';
import type { SnmpV3 } from './protocols/snmp-v3.ts';
import { answerSnmp } from './protocols/snmp.ts';
import { COUNTER, countersOf } from './protocols/statistics.ts';
import { answerStmp } from './protocols/stmp.ts';
import type { Audit } from './security/audit.ts';
import { factoryNamesInUse } from './security/communities.ts';
import { IN_PROCESS, type Origin } from './security/origin.ts';
import { Policy } from './security/policy.ts';
import { RateLimiter } from '../host/rate-limit.ts';
import { reportAuthenticationFailure } from './services/report/authentication-trap.ts';

export interface AgentOptions {
  readonly policy?: Policy;
  readonly snmpV3?: SnmpV3;
  /** A fixed SNMPv3 engine ID. The device's storage must then be durable, or old messages could be replayed. */
  readonly engineId?: Uint8Array;
  /** Is told of every set. */
  readonly audit?: Audit;
  /** For rate limits, SNMPv3 and the audit log. Real time unless given, whatever clock the device has. */
  readonly clock?: Clock;
  /** Carries traps in place of UDP. */
  readonly sendDatagram?: SendDatagram;
}

/** Takes a request's answer, or undefined when it has none. A station on a PMPP line then sends an empty frame. */
export type Reply = (answer: Uint8Array | undefined) => void;

const DEFAULT_POLICY = new Policy();

/** Answers SNMP, STMP and SFMP for one device. It has no socket: `listen` puts it on links. */
export class Agent<D extends Device = Device> {
  /** The ways out for traps. Links fill this in. */
  readonly routes: Routes;
  readonly #start: () => D;
  readonly #options: AgentOptions & { policy: Policy; clock: Clock };
  #device: D;
  /** Undefined while the device is stopped. */
  #engine: Engine | undefined;
  #limiter: RateLimiter | undefined;
  #followers: Set<(device: D) => void> | undefined;

  /** `start` makes the device, now and at each restart: usually `() => model.start({ storage, backend })`. */
  constructor(start: () => D, options: AgentOptions = {}) {
    this.#start = start;
    this.#options = { ...options, policy: options.policy ?? DEFAULT_POLICY, clock: options.clock ?? systemClock };
    this.routes = defaultRoutes(options.sendDatagram);
    this.#device = this.#boot();
  }

  /** A restart replaces it. */
  get device(): D {
    return this.#device;
  }

  get running(): boolean {
    return this.#engine !== undefined;
  }

  /** One message in, and its answer out if it has one. It never throws. */
  answer(message: Uint8Array, origin: Origin = IN_PROCESS): Uint8Array | undefined {
    const engine = this.#engine;
    if (!engine || message.length === 0) return undefined;
    try {
      return this.#admits(engine, origin) ? dispatch(engine, message, origin) : undefined;
    } catch (error) {
      engine.fault('a request', error);
      return undefined;
    }
  }

  /**
   * Every link delivers through this, so a subclass can lose, delay or alter messages. A PMPP poll that carries
   * nothing comes as an empty message. A stopped device does not call `reply`, and so is silent on any link.
   */
  receive(message: Uint8Array, origin: Origin, reply: Reply): void {
    if (this.#engine) reply(this.answer(message, origin));
  }

  /** Calls `start` with the running device and after each restart, and what it returns when that device stops. */
  followDevice(start: (device: D) => Cancel): Cancel {
    let end: Cancel | undefined;
    const finish = (): void => {
      end?.();
      end = undefined;
    };
    const follower = (device: D): void => {
      end = start(device);
      device.onStop(finish);
    };
    if (this.running) follower(this.#device);
    (this.#followers ??= new Set()).add(follower);
    return () => {
      this.#followers?.delete(follower);
      finish();
    };
  }

  /** Stops the device, if it is running, and starts it again. The links stay open. */
  restart(): void {
    this.stop();
    this.#device = this.#boot();
    for (const follower of this.#followers ?? []) follower(this.#device);
  }

  stop(): void {
    if (!this.#engine) return;
    this.#engine = undefined;
    this.#device.stop();
  }

  /** Throws unless the device is fit for an address other than loopback. `link` names it in the message. */
  checkExposure(link: string): void {
    const { policy } = this.#options;
    const names = policy.usesCommunities && !policy.allowFactoryCommunities ? factoryNamesInUse(this.#device) : [];
    if (names.length === 0) return;
    throw new InputError(
      'factory-communities',
      `refusing ${link}, which is not loopback, while the factory community names are in use (${names.join(', ')}); ` +
        'set others under "communities" in the configuration, or pass --allow-factory-communities',
    );
  }

  #boot(): D {
    const device = this.#start();
    const engine = new Engine(device, this.#options);
    engine.v3 = this.#options.snmpV3?.start(engine, this.#options.engineId);
    engine.onAuthenticationFailure = reportAuthenticationFailure;
    outboxOf(device).routes = this.routes;
    device.requestRestart = () => {
      try {
        if (this.#engine === engine) this.restart();
      } catch (error) {
        device.log.error(`the device could not restart: ${messageOf(error)}`);
      }
    };
    this.#engine = engine;
    return device;
  }

  #admits(engine: Engine, origin: Origin): boolean {
    const rate = engine.policy.rateFor(origin);
    if (!rate || origin.source === undefined) return true;
    this.#limiter ??= new RateLimiter(rate);
    if (this.#limiter.admits(origin.source, engine.clock.now())) return true;
    engine.dropped(origin, `the source is over its limit of ${rate.perSecond} messages a second`);
    return false;
  }
}

function dispatch(engine: Engine, message: Uint8Array, origin: Origin): Uint8Array | undefined {
  const protocol = protocolOf(message);
  if (protocol === 'stmp') return answerStmp(engine, message, origin);
  if (protocol === 'snmp') return answerSnmp(engine, message, origin);
  if (protocol === 'sfmp') return answerSfmp(engine, message, origin);
  // It belongs to no protocol, so it is counted with the one that its first bit suggests.
  const counters = countersOf[message[0] & 0x80 ? 'stmp' : 'snmp'](engine.device);
  counters.add(COUNTER.inPkts);
  counters.add(COUNTER.inParseErrs);
  engine.dropped(origin, 'it is not SNMP, STMP or SFMP');
  return undefined;
}
