import { messageOf } from '../../codec/errors.ts';
import type { MibValue, Oid } from '../../mibs/model.ts';
import { type Binding, type Instance, Refusal } from '../../mibs/registry/index.ts';
import type { Clock } from '../../host/time/clock.ts';
import { type Device, perDevice, perModel } from '../device/device.ts';
import { type Audit, type AuditEntry, describeRefusal, describeWrites } from '../security/audit.ts';
import { findCommunity } from '../security/communities.ts';
import type { Origin } from '../security/origin.ts';
import type { Policy } from '../security/policy.ts';
import type { Rights } from '../security/rights.ts';
import { throttled } from '../security/throttle.ts';

/** The SNMPv3 side of one running device. */
export interface V3Engine {
  answer(message: Uint8Array, origin: Origin): Uint8Array | undefined;
  rightsOf(user: string): Rights | undefined;
  /** Its own objects: identity, time and counters. */
  read(oid: Oid): MibValue | undefined;
}

export interface EngineOptions {
  readonly policy: Policy;
  /** Real time, even when the device's clock runs fast. */
  readonly clock: Clock;
  readonly audit?: Audit;
}

/** Who sent a request, and how. */
export interface Caller {
  readonly protocol: AuditEntry['protocol'];
  readonly rights: Rights;
  readonly origin: Origin;
}

const MAX_RESOLVED = 4096;
const MAX_RESOLVED_LENGTH = 100;
const resolvedOf = perModel(() => new Map<Oid, Instance<Device>>());
const servedBy = perDevice((): { engine?: Engine } => ({}));

/** Undefined for a device that no agent serves. */
export function engineOf(device: Device): Engine | undefined {
  return servedBy.peek(device)?.engine;
}

/** What the protocols share for one running device: its policy, and guarded reads and writes. */
export class Engine {
  readonly device: Device;
  readonly policy: Policy;
  readonly clock: Clock;
  v3: V3Engine | undefined;
  /** Is told of each request whose community name or credentials are wrong. */
  onAuthenticationFailure: ((device: Device) => void) | undefined;
  readonly #audit: Audit | undefined;
  readonly #resolved: Map<Oid, Instance<Device>>;
  #warn: ((message: string) => void) | undefined;
  /** A throttle for each thing that can fail, so that one that keeps failing hides no other. */
  #errors: Map<string, (message: string) => void> | undefined;

  constructor(device: Device, { policy, clock, audit }: EngineOptions) {
    this.device = device;
    this.policy = policy;
    this.clock = clock;
    this.#audit = audit;
    this.#resolved = resolvedOf(device.registry);
    servedBy(device).engine = this;
  }

  /** Notes a valid request. Devices fall back to local control when these stop. */
  heard(): void {
    this.device.lastRequestAt = this.device.clock.now();
  }

  /** The registry's answer, remembered for the next poll. */
  resolve(oid: Oid): Instance<Device> | undefined {
    const known = this.#resolved.get(oid);
    if (known) return known;
    const instance = this.device.registry.resolve(oid);
    if (!instance || oid.length > MAX_RESOLVED_LENGTH) return instance;
    if (this.#resolved.size >= MAX_RESOLVED) this.#resolved.clear();
    this.#resolved.set(oid, instance);
    return instance;
  }

  /** A factory name that a manager has put back does not open an exposed link again. */
  communityRights(name: Uint8Array, origin: Origin): Rights | undefined {
    const community = findCommunity(this.device, name);
    if (community && !(community.factory && origin.exposed && !this.policy.allowFactoryCommunities))
      return community.rights;
    this.dropped(origin, 'its community name is not accepted');
    return undefined;
  }

  /** Performs a set, or with `refusal` only records one that was turned down on sight. Returns why it failed. */
  write(caller: Caller, bindings: readonly Binding[], refusal?: Refusal): Refusal | undefined {
    const { protocol, rights, origin } = caller;
    const refused = refusal ?? this.#set(bindings, { ...rights, source: origin.source });
    try {
      this.#audit?.({
        time: new Date(this.clock.wall()).toISOString(),
        protocol,
        link: origin.link,
        source: origin.source,
        who: rights.label,
        writes: describeWrites(this.device, bindings),
        refused: describeRefusal(refused),
      });
    } catch (error) {
      this.fault('the audit log', error);
    }
    return refused;
  }

  /** Logs what a handler threw, unless it was a deliberate `Refusal`. Either way the answer is genErr. */
  readFailed(oid: Oid, error: unknown): void {
    if (!(error instanceof Refusal))
      this.fault(`reading ${this.resolve(oid)?.entry.object.name ?? oid}`, error, 'reading');
  }

  /** `topic` must be one of a few fixed names. */
  fault(what: string, error: unknown, topic = what): void {
    const report = this.#errors?.get(topic) ?? throttled(this.clock, (message) => this.device.log.error(message));
    (this.#errors ??= new Map()).set(topic, report);
    report(`${what} failed: ${messageOf(error)}`);
  }

  /** Says why a sender gets silence, which it cannot tell from a dead line. */
  dropped({ source, link }: Origin, reason: string): void {
    this.#warn ??= throttled(this.clock, (message) => this.device.log.warn(message));
    this.#warn(`dropped a message ${source === undefined ? '' : `from ${source} `}on ${link}: ${reason}`);
  }

  #set(bindings: readonly Binding[], rights: Rights): Refusal | undefined {
    try {
      this.device.registry.set(this.device, bindings, rights);
      return undefined;
    } catch (error) {
      if (!(error instanceof Refusal) || error.cause !== undefined) this.fault('a set', error);
      // The registry lays every failure before the commit to a binding. A listener's comes after, so the set stands.
      return error instanceof Refusal ? error : undefined;
    }
  }
}
