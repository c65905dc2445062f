import { messageOf } from '../../codec/errors.ts';
import { isPmppAddress } from '../../codec/ntcip/address.ts';
import type { Protocol } from '../../codec/ntcip/protocol.ts';
import type { StmpMessage } from '../../codec/ntcip/stmp.ts';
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
import type { Precedents } from '../poll/precedents.ts';
import { Repeater, type RepeatListener } from '../poll/repeater.ts';
import type { TrapReceiver } from '../traps/receiver.ts';
import type { Device } from './device.ts';
import type { PollGroup } from './model.ts';
import { endAfter, type Task, type Turn, type TurnQueue } from './scheduler.ts';

/** A station that ignores a poll for traps costs its line a timeout, so it is asked ever less often. */
const MAX_TRAP_PAUSE_MS = 300_000;
const NAMES_SHOWN = 3;
/** A sensor that is slow to start is found soon, and one that is fitted later in the end. */
const REDISCOVERY_MS = { first: 4000, last: 600_000 };

/** The fleet, as its tasks see it. */
export interface Supervisor {
  /** Whether there is time for one more device to have STMP set up. If so, it returns what to call afterwards. */
  admitSetUp(): (() => void) | undefined;
  /** How many SNMP polls that fill in are under way, and whether one more would be too many. */
  interimPolls: number;
  readonly swamped: boolean;
  readonly precedents: Precedents;
  polled(device: Device, result: PollResult | undefined, failed: boolean): void;
  /** For a poll that brought just what the one before it did. */
  unchanged(device: Device): void;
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
  /** Fills in by SNMP until STMP can be set up. */
  #interim: Poller | undefined;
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
    if (!this.#interim || !health.answering || !this.#supervisor.swamped) return health.mayPoll(now);
    this.#supervisor.shed(this.#device, 1);
    return false;
  }

  takeTurn(): Promise<void> {
    return this.read(this.#device.health.inDoubt);
  }

  takeQuickTurn(turn: Turn, now: number): boolean {
    const device = this.#device;
    if (!this.#repeater || now >= this.#repeatUntil || !device.health.answering) return false;
    if (!this.#session.peer.link.station.inStep(now)) return false;
    this.#turn = turn;
    this.#began = now;
    this.#repeater.send(this.#session, this.#changes !== device.changes);
    return true;
  }

  unchanged(): void {
    this.#supervisor.unchanged(this.#device);
    this.#turn?.end();
  }

  replied(reply: StmpMessage): boolean {
    const result = this.#poller?.interpret(reply);
    if (!result) {
      this.#resume(Promise.resolve(reply));
      return false;
    }
    this.#take(result);
    this.#changes = this.#device.changes;
    this.#turn?.end();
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
  #resume(begun: Promise<StmpMessage> | undefined): void {
    if (this.#poller && this.#turn) endAfter(this.#conclude(this.#poller.resume(begun)), this.#turn);
  }

  async #poll(knockFirst: boolean): Promise<PollResult> {
    if (knockFirst) await this.#knock();
    if (!this.#everRead) await this.#chooseProfile();
    if (!this.#objects || (this.#group.rediscover && this.#began >= this.#rediscoverAt)) await this.#discover();
    return this.#poller ? this.#poller.poll() : this.#pollAtFirst();
  }

  #conclude(poll: Promise<PollResult>): Promise<void> {
    this.#repeater = undefined;
    return poll.then(
      (result) => {
        this.#take(result);
        this.#prepareToRepeat();
      },
      (error: unknown) => this.#fail(error),
    );
  }

  #prepareToRepeat(): void {
    const routine = this.#poller?.routine();
    if (!routine) return;
    this.#repeater = new Repeater(routine.request, this);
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
    this.#poller = undefined;
    this.#stopFillingIn();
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

  /** Setting STMP up costs as much as a hundred polls, so a large fleet starts on SNMP and changes over by degrees. */
  #pollAtFirst(): Promise<PollResult> {
    const objects = this.#objects ?? this.#group.objects;
    const canWait = this.#protocol === 'auto' && !isPmppAddress(this.#client.address);
    const release = canWait ? this.#supervisor.admitSetUp() : undefined;
    if (canWait && !release) return this.#fillIn(objects);
    this.#stopFillingIn();
    this.#poller = new Poller(this.#client, objects, {
      protocol: this.#protocol,
      // Pollers with one owner may take each other's dynamic objects, so each group has its own.
      owner: `ntcip-fleet/${this.#group.name}`,
      onNotice: (text) => this.#supervisor.notice(this.#device, text),
      precedents: this.#supervisor.precedents,
    });
    return this.#poller.poll().finally(release);
  }

  #fillIn(objects: readonly string[]): Promise<PollResult> {
    if (!this.#interim) this.#device.fillingIn++;
    this.#interim ??= new Poller(this.#client, objects, { protocol: 'snmp' });
    this.#supervisor.interimPolls++;
    return this.#interim.poll().finally(() => this.#supervisor.interimPolls--);
  }

  #stopFillingIn(): void {
    if (this.#interim) this.#device.fillingIn--;
    this.#interim = undefined;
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

/** Asks a station on a PMPP line for its traps. Silence here says nothing of its state. */
export class TrapTask implements Task {
  readonly everyMs: number;
  readonly queue: TurnQueue;
  readonly #device: Device;
  readonly #receiver: TrapReceiver;
  #resumeAt = -Infinity;
  #silences = 0;

  constructor(device: Device, everyMs: number, receiver: TrapReceiver) {
    this.everyMs = everyMs;
    this.queue = device.health.line.queue;
    this.#device = device;
    this.#receiver = receiver;
  }

  wantsTurn(now: number): boolean {
    return this.#device.health.answering && now >= this.#resumeAt;
  }

  async takeTurn(): Promise<void> {
    const client = this.#device.client.with({ priority: 'poll', retries: 1 });
    try {
      await this.#receiver.poll(client);
      this.#silences = 0;
    } catch {
      this.#resumeAt = client.clock.now() + Math.min(this.everyMs * 4 ** ++this.#silences, MAX_TRAP_PAUSE_MS);
    }
  }
}
