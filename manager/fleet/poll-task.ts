import { messageOf } from '../../codec/errors.ts';
import { isPmppAddress } from '../../codec/ntcip/address.ts';
import type { Protocol } from '../../codec/ntcip/protocol.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { profilesOf } from '../client/maker.ts';
import type { Session } from '../client/session.ts';
import { probe } from '../client/snmp.ts';
import type { Outcome } from '../client/values.ts';
import { KINDS } from '../kinds/kinds.ts';
import { isDeviceError, isUnanswered } from '../links/errors.ts';
import { OUT_OF_STEP } from '../links/line.ts';
import { Poller, type PollResult } from '../poll/poller.ts';
import { Repeater, type RepeatListener, type Reply } from '../poll/repeater.ts';
import type { Device } from './device.ts';
import type { PollGroup } from './model.ts';
import { endAfter, type Task, type Turn, type TurnQueue } from './scheduler.ts';
import type { SetUps } from './set-ups.ts';

const NAMES_SHOWN = 3;
/** A sensor that is slow to start is found soon, and one that is fitted later in the end. */
const REDISCOVERY_MS = { first: 4000, last: 600_000 };

/** The fleet, as its tasks see it. */
export interface Supervisor {
  readonly setUps: SetUps;
  polled(device: Device, result: PollResult | undefined, failed: boolean): void;
  /** For a poll that brought just what the one before it did. */
  unchanged(device: Device, protocol: Protocol): void;
  shed(device: Device, turns: number): void;
  notice(device: Device, text: string): void;
}

/** Polls one group of one device. */
export class PollTask implements Task, RepeatListener {
  readonly everyMs: number;
  readonly queue: TurnQueue;
  readonly #device: Device;
  readonly #group: PollGroup;
  readonly #protocol: 'auto' | Protocol;
  readonly #supervisor: Supervisor;
  readonly #client: Client;
  readonly #session: Session;
  #objects: readonly string[] | undefined;
  #poller: Poller | undefined;
  /** The poller fills in by SNMP until STMP is set up. */
  #interim = false;
  /** Sets STMP up between the polls that fill in, and takes over from them when it is ready. */
  #successor: { readonly poller: Poller; ready: boolean } | undefined;
  /** The set-up is to follow the poll that is under way. */
  #admitted = false;
  /** Takes the turns while the last whole poll left nothing to see to. */
  #repeater: Repeater | undefined;
  #repeatUntil = 0;
  /** The quick turn that is under way. */
  #turn: Turn | undefined;
  #began = 0;
  /** The device's count of changes when the repeater's last reply had been taken in. Another group may share an object. */
  #changes = -1;
  #everRead = false;
  #rediscoverAt = -Infinity;
  #rediscoveryMs = REDISCOVERY_MS.first;

  constructor(device: Device, group: PollGroup, protocol: 'auto' | Protocol, supervisor: Supervisor) {
    this.everyMs = group.everyMs;
    this.queue = device.health.line.queue;
    this.#device = device;
    this.#group = group;
    this.#protocol = protocol;
    this.#supervisor = supervisor;
    this.#client = device.client.with({ priority: 'poll' });
    this.#session = internalsOf(this.#client).session;
    this.#objects = group.discover ? undefined : group.objects;
  }

  wantsTurn(now: number): boolean {
    const { health } = this.#device;
    if (!this.#interim || !health.answering || !this.#supervisor.setUps.swamped) return health.mayPoll(now);
    this.#supervisor.shed(this.#device, 1);
    return false;
  }

  takeTurn(): Promise<void> {
    return this.read(this.#device.health.inDoubt);
  }

  takeQuickTurn(turn: Turn, now: number): boolean {
    const device = this.#device;
    if (this.#interim && this.#needsWholeTurn(now)) return false;
    if (!this.#repeater || now >= this.#repeatUntil || !device.health.answering) return false;
    if (!this.#session.peer.link.station.inStep(now)) return false;
    this.#turn = turn;
    this.#began = now;
    if (this.#interim) this.#supervisor.setUps.interimPolls++;
    this.#repeater.send(this.#session, this.#changes !== device.changes);
    return true;
  }

  unchanged(protocol: Protocol): void {
    this.#supervisor.unchanged(this.#device, protocol);
    this.#endQuickTurn()?.end();
  }

  replied(reply: Reply): boolean {
    const result = this.#poller?.interpret(reply);
    if (!result) {
      this.#resume(Promise.resolve(reply));
      return false;
    }
    this.#take(result);
    this.#changes = this.#device.changes;
    this.#endQuickTurn()?.end();
    return true;
  }

  failed(reason: unknown): void {
    this.#resume(reason === OUT_OF_STEP ? undefined : Promise.reject(reason));
  }

  read(knockFirst = false): Promise<void> {
    this.#began = this.#client.clock.now();
    return this.#conclude(this.#poll(knockFirst));
  }

  /** Turns a quick turn into a whole one. */
  #resume(begun: Promise<Reply> | undefined): void {
    const turn = this.#endQuickTurn();
    if (this.#poller && turn) endAfter(this.#conclude(this.#poller.resume(begun)), turn);
  }

  #endQuickTurn(): Turn | undefined {
    if (this.#interim) this.#supervisor.setUps.interimPolls--;
    return this.#turn;
  }

  async #poll(knockFirst: boolean): Promise<PollResult> {
    if (knockFirst) await this.#knock();
    if (!this.#everRead) await this.#chooseProfile();
    if (!this.#objects || (this.#group.rediscover && this.#began >= this.#rediscoverAt)) await this.#discover();
    if (this.#successor?.ready) return this.#handOver(this.#successor.poller);
    if (!this.#poller) return this.#pollAtFirst();
    return this.#interim ? this.#fillIn(this.#poller) : this.#poller.poll();
  }

  #conclude(poll: Promise<PollResult>): Promise<void> {
    this.#repeater = undefined;
    return poll.then(
      (result) => {
        if (this.#admitted) this.#setUp(result.outcomes);
        this.#take(result);
        this.#prepareToRepeat();
      },
      (error: unknown) => {
        if (this.#admitted) this.#setUp(undefined);
        this.#fail(error);
      },
    );
  }

  #prepareToRepeat(): void {
    const routine = this.#poller?.routine();
    if (!routine) return;
    this.#repeater = new Repeater(routine, this);
    this.#repeatUntil = Math.min(routine.until, this.#group.rediscover ? this.#rediscoverAt : Infinity);
  }

  #take(result: PollResult): void {
    const { health } = this.#device;
    this.#everRead = true;
    const unread = result.outcomes.some(isUnread) ? result.outcomes.filter(isUnread) : undefined;
    const nothing = unread?.length === result.outcomes.length && !this.#group.mayBeEmpty;
    health.answered(this.#group.name, unread && this.#faultOf(unread, nothing));
    this.#supervisor.polled(this.#device, result, nothing);
  }

  ended(missed: number): void {
    const { health } = this.#device;
    if (!health.answering) return;
    health.paced(missed);
    if (missed > 0) this.#supervisor.shed(this.#device, missed);
  }

  /** The list only grows, since the poller itself asks again for an object that has gone missing. */
  async #discover(): Promise<void> {
    const known = this.#objects ?? [];
    if (!this.#group.discover) return;
    this.#rediscoverAt = this.#client.clock.now() + this.#rediscoveryMs;
    this.#rediscoveryMs = Math.min(2 * this.#rediscoveryMs, REDISCOVERY_MS.last);
    const added = (await this.#group.discover(this.#client)).filter((name) => !known.includes(name));
    if (this.#objects && added.length === 0) return;
    this.#objects = known.concat(added);
    if (this.#interim) this.#device.fillingIn--;
    this.#poller = this.#successor = undefined;
    this.#interim = false;
  }

  /** One try at one small request. Any answer will do. */
  async #knock(): Promise<void> {
    const once = this.#client.with({ retries: 0, protocol: this.#protocol === 'sfmp' ? 'sfmp' : 'snmp' });
    if (once.quirks.silentOnMissing || once.quirks.skip) await probe(internalsOf(once).session);
    else await once.read([this.#group.objects[0]], { probe: false });
  }

  /** Some makes are silent about what they lack, and would be taken for dead. Silence here is left to the poll to judge. */
  async #chooseProfile(): Promise<void> {
    if (this.#protocol === 'sfmp' || !KINDS[this.#device.kind].choosesProfile) return;
    await profilesOf(internalsOf(this.#client.with({ retries: 0 })).session).catch((error: unknown) => {
      if (!isUnanswered(error)) throw error;
    });
  }

  #pollAtFirst(): Promise<PollResult> {
    const { setUps } = this.#supervisor;
    if (this.#protocol !== 'auto' || isPmppAddress(this.#client.address))
      return (this.#poller = this.#newPoller()).poll();
    if (!setUps.crowded && setUps.admit(this.#began))
      return (this.#poller = this.#newPoller()).poll().finally(setUps.done);
    this.#poller = new Poller(this.#client, this.#objects ?? this.#group.objects, { protocol: 'snmp' });
    this.#interim = true;
    this.#device.fillingIn++;
    return this.#fillIn(this.#poller);
  }

  #newPoller(): Poller {
    return new Poller(this.#client, this.#objects ?? this.#group.objects, {
      protocol: this.#protocol,
      // Pollers with one owner may take each other's dynamic objects, so each group has its own.
      owner: `ntcip-fleet/${this.#group.name}`,
      onNotice: (text) => this.#supervisor.notice(this.#device, text),
      precedents: this.#supervisor.setUps.precedents,
    });
  }

  /** A set-up begins from the outcomes of a whole poll, and ends with one. */
  #needsWholeTurn(now: number): boolean {
    if (this.#successor) return this.#successor.ready;
    return (this.#admitted ||= this.#device.health.answering && this.#supervisor.setUps.admit(now));
  }

  #fillIn(interim: Poller): Promise<PollResult> {
    const { setUps } = this.#supervisor;
    setUps.interimPolls++;
    return interim.poll().finally(() => setUps.interimPolls--);
  }

  /** Uses the place that was granted, or gives it back if the poll has failed or has set STMP up itself. */
  #setUp(outcomes: readonly Outcome[] | undefined): void {
    const { done } = this.#supervisor.setUps;
    this.#admitted = false;
    if (!outcomes || !this.#interim) return done();
    const successor = { poller: this.#newPoller(), ready: false };
    this.#successor = successor;
    void successor.poller.prepare(outcomes).then(() => {
      successor.ready = true;
      done();
    });
  }

  #handOver(poller: Poller): Promise<PollResult> {
    this.#poller = poller;
    this.#interim = false;
    this.#successor = undefined;
    return poller.poll().finally(() => this.#device.fillingIn--);
  }

  #fail(error: unknown): void {
    const { health } = this.#device;
    if (isDeviceError(error, 'closed')) return;
    if (isDeviceError(error, 'refused', 'bad-reply', 'no-stmp')) health.answered(this.#group.name, error.message);
    else health.failed(reasonOf(error, this.#device), this.#began, this.#client.clock.now());
    this.#supervisor.polled(this.#device, undefined, true);
  }

  #faultOf(unread: readonly Outcome[], nothing: boolean): string | undefined {
    const { name, optional } = this.#group;
    if (nothing) return `the device gives none of the objects of the poll group "${name}"`;
    if (optional) return undefined;
    const names = unread.slice(0, NAMES_SHOWN).map((outcome) => outcome.name);
    const more = unread.length > NAMES_SHOWN ? ` and ${unread.length - NAMES_SHOWN} more` : '';
    return `cannot read ${names.join(', ')}${more}: ${unread[0].error?.reason}`;
  }
}

function isUnread({ error }: Outcome): boolean {
  return error !== undefined;
}

/** A timeout's own message counts tries and strays, and would make a new state of each failure. */
function reasonOf(error: unknown, { address }: Device): string {
  return isDeviceError(error, 'timeout') && !error.heard ? `no answer from ${address}` : messageOf(error);
}
