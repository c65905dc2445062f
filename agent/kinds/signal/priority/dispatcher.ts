import type { Cancel } from '../../../../host/time/clock.ts';
import { isOpen, RESERVICE_TIMES, REQUEST_STATUS as STATUS } from '../../../../mibs/encoding/priority.ts';
import { priorityStrategyDefaultCoordPattern } from '../../../../mibs/generated/ntcip1211.ts';
import { perDevice } from '../../../device/device.ts';
import { STEP_MS } from '../capacity.ts';
import type { Wish } from '../control/favour.ts';
import { FLASH_STATUS } from '../control/flasher.ts';
import type { SignalDevice } from '../device.ts';
import { findConflict } from '../plan/phases.ts';
import { readLimits, readStrategies, type Strategy } from './settings.ts';

/** A request as the coordinator sees it. Times are on the monotonic clock, so setting the time of day moves none. */
export interface Service {
  readonly strategy: number;
  /** Undefined for a request of an outside server, which does its own overriding and re-service. */
  readonly classType: number | undefined;
  /** Its place in the queue within its class. */
  rank: number;
  status: number;
  arrivesAt: number;
  /** Infinity if the vehicle did not say. */
  departsAt: number;
  readonly expiresAt: number;
}

/** The Indiana events, whose parameter is the strategy. */
const EVENT = { checkIn: 112, earlyGreen: 113, extendGreen: 114, checkOut: 115 } as const;

/** A vehicle that is further off than this stays queued, so that it does not keep a nearer one waiting. */
const HORIZON_MS = 60_000;

/** A request whose phases have not come this long after its arrival is given up. */
const PATIENCE_MS = 180_000;

const LONGEST_SECONDS = 65535;
const OUTSIDE_CLASS = 11;
const JOURNAL_LENGTH = 64;

/** The coordinator of NTCIP 1211: it serves one request at a time, and runs only while any is open. */
export class Dispatcher {
  /** The latest events, for the high-resolution log. Serial numbers count from 1. */
  readonly journal: { readonly serial: number; readonly event: number; readonly strategy: number }[] = [];
  readonly #device: SignalDevice;
  #open: Service[] = [];
  #active: { readonly service: Service; readonly wish: Wish; early: boolean; extended: boolean } | undefined;
  #servedAt = -Infinity;
  #unwatch: Cancel | undefined;

  constructor(device: SignalDevice) {
    this.#device = device;
  }

  /** priorityRequestReserviceTimer */
  get secondsSinceService(): number {
    return Math.min(LONGEST_SECONDS, Math.floor((this.#device.clock.now() - this.#servedAt) / 1000));
  }

  /** Takes up a request that is readyQueued. `settle` must follow this and any other change to a request. */
  admit(service: Service): void {
    this.#open.push(service);
    this.#log(EVENT.checkIn, service);
  }

  /** Ends a request with this status, unless it is over already. */
  close(service: Service, status: number): void {
    if (!isOpen(service.status)) return;
    const wish = this.#active?.service === service ? this.#active.wish : undefined;
    // A vehicle that checks out by cancelling has had its priority all the same.
    if (status === STATUS.closedCompleted || wish?.early || wish?.extended) this.#servedAt = this.#device.clock.now();
    this.setAside(service, status);
    this.#open = this.#open.filter((each) => each !== service);
    this.#log(EVENT.checkOut, service);
  }

  /** Stops serving a request, which stays open. */
  setAside(service: Service, status: number): void {
    if (this.#active?.service === service) {
      this.#logAdjustments();
      this.#active = undefined;
    }
    service.status = status;
  }

  /** Closes what is over, chooses what to serve, and tells the controller. */
  settle(): void {
    const device = this.#device;
    this.#follow();
    for (const service of this.#open) {
      const status = this.#verdictOn(service);
      if (status !== undefined) this.close(service, status);
    }
    this.#choose();
    this.#publish();
    if (this.#open.length > 0) this.#unwatch ??= device.watch(() => this.settle(), { first: true });
    else this.#unwatch = void this.#unwatch?.();
  }

  #strategyOf({ strategy }: Service): Strategy | undefined {
    return this.#device.values.derive(readStrategies).at(strategy - 1);
  }

  /** Its phases, without those that the pattern or the centre takes out of service. */
  #phasesOf(service: Service): number {
    const { plan, remote, coordinator } = this.#device.controller;
    const omitted = remote.omit | (coordinator.chosen?.omitted ?? 0);
    return (this.#strategyOf(service)?.phases ?? 0) & plan.having.enabled & ~omitted;
  }

  /** Notes how far the active request has got. It is complete once its green is over or its vehicle gone. */
  #follow(): void {
    if (!this.#active) return;
    const { service, wish } = this.#active;
    const now = this.#device.clock.now();
    const { greens } = this.#device.controller.display;
    this.#logAdjustments();
    wish.untilArrival = Math.ceil((service.arrivesAt - now) / STEP_MS);
    wish.owed = wish.untilArrival > 0 ? wish.phases : wish.owed & ~greens;
    if (wish.owed === 0 && (now >= service.departsAt || !(greens & wish.phases))) {
      this.close(service, STATUS.closedCompleted);
    } else if (wish.phases !== this.#phasesOf(service)) this.setAside(service, STATUS.readyQueued);
  }

  /** Why a request cannot go on, if it cannot. */
  #verdictOn(service: Service): number | undefined {
    const { clock, controller, values } = this.#device;
    const now = clock.now();
    const phases = this.#phasesOf(service);
    const wish = this.#active?.service === service ? this.#active.wish : undefined;
    if (service.arrivesAt > service.expiresAt) return STATUS.closedTimeToLiveError;
    if (phases === 0 || findConflict(controller.plan.phases, phases)) return STATUS.closedStrategyError;
    if (controller.flasher.status !== FLASH_STATUS.notFlash) return STATUS.closedFlash;
    if (wish?.owed === 0) return now >= service.expiresAt ? STATUS.closedCompleted : undefined;
    if (now >= service.expiresAt) return STATUS.closedTimeToLiveError;
    if (now >= service.arrivesAt + PATIENCE_MS) return STATUS.closedTimerError;
    if (wish || service.classType === undefined) return undefined;
    const tooSoon = this.secondsSinceService < values.get(RESERVICE_TIMES[service.classType - 1]);
    return tooSoon ? STATUS.reserviceError : undefined;
  }

  /** By class, then level, then arrival. Only a higher class overrides the request that is being served. */
  #choose(): void {
    const now = this.#device.clock.now();
    const classOf = ({ classType }: Service): number => classType ?? OUTSIDE_CLASS;
    const mayStart = ({ arrivesAt, classType, status }: Service): boolean =>
      arrivesAt - now <= HORIZON_MS && (classType !== undefined || status !== STATUS.readyOverridden);
    const first = this.#open
      .filter(mayStart)
      .sort((a, b) => classOf(a) - classOf(b) || a.rank - b.rank || a.arrivesAt - b.arrivesAt)
      .at(0);
    const active = this.#active?.service;
    const strategy = first && this.#strategyOf(first);
    if (!strategy || (active && classOf(first) >= classOf(active))) return;
    if (active) this.setAside(active, active.classType ? STATUS.readyOverridden : STATUS.readyQueued);
    const phases = this.#phasesOf(first);
    const untilArrival = Math.ceil((first.arrivesAt - now) / STEP_MS);
    const wish = { ...strategy, phases, owed: phases, untilArrival, near: false, early: false, extended: false };
    this.#active = { service: first, wish, early: false, extended: false };
    first.status = STATUS.activeProcessing;
  }

  #publish(): void {
    const { controller, values } = this.#device;
    const { favour, coordinator } = controller;
    const { pattern } = coordinator;
    const number = pattern?.cycle ? pattern.number : values.get(priorityStrategyDefaultCoordPattern);
    favour.limits = values.derive(readLimits).at(number - 1) ?? favour.limits;
    favour.wish = this.#active?.wish;
    const open = { phases: 0, omits: 0, pedestrianOmits: 0 };
    for (const source of [favour.wish, ...this.#open.map((service) => this.#strategyOf(service))]) {
      open.phases |= source?.phases ?? 0;
      open.omits |= source?.omits ?? 0;
      open.pedestrianOmits |= source?.pedestrianOmits ?? 0;
    }
    favour.open = open;
  }

  #logAdjustments(): void {
    const active = this.#active;
    if (!active) return;
    const { early, extended } = active.wish;
    if (early && !active.early) this.#log(EVENT.earlyGreen, active.service);
    if (extended && !active.extended) this.#log(EVENT.extendGreen, active.service);
    active.early = early;
    active.extended = extended;
  }

  #log(event: number, { strategy }: Service): void {
    const serial = (this.journal.at(-1)?.serial ?? 0) + 1;
    if (this.journal.push({ serial, event, strategy }) > JOURNAL_LENGTH) this.journal.shift();
  }
}

export const dispatcherOf = perDevice((device) => new Dispatcher(device as SignalDevice));
