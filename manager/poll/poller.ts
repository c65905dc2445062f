import { InputError } from '../../codec/errors.ts';
import type { Protocol } from '../../codec/ntcip/protocol.ts';
import type { StmpMessage } from '../../codec/ntcip/stmp.ts';
import type { Client } from '../client/client.ts';
import type { GetList } from '../client/get-list.ts';
import { internalsOf } from '../client/internals.ts';
import type { Instance, ObjectRef } from '../client/objects.ts';
import type { RequestOptions } from '../client/options.ts';
import { isOneBatch } from '../client/read.ts';
import type { Response, Session } from '../client/session.ts';
import { oerSyntax } from '../client/sfmp.ts';
import { getExchange } from '../client/snmp.ts';
import { type Outcome, outcomeOf } from '../client/values.ts';
import { isDeviceError, isUnanswered } from '../links/errors.ts';
import { OUT_OF_STEP } from '../links/line.ts';
import { Owner } from './owner.ts';
import { isBarred } from './plan.ts';
import type { Precedents } from './precedents.ts';
import type { Reply, Routine } from './repeater.ts';
import { StmpReader } from './stmp-reader.ts';

export interface PollerOptions extends Omit<RequestOptions, 'protocol'> {
  /** `auto`, the default, is STMP where it can be had and otherwise SNMP. `stmp` fails rather than fall back. */
  readonly protocol?: 'auto' | Protocol;
  /** Whose definitions these are, `ntcip-kit` unless told. Pollers with one name may take over each other's. */
  readonly owner?: string;
  /** Is told, in plain words, of each fallback and repair. */
  readonly onNotice?: (notice: string) => void;
  /** @internal */
  readonly precedents?: Precedents;
}

export interface PollResult {
  /** When the values came, in milliseconds since 1970. */
  readonly time: number;
  readonly protocol: Protocol;
  /** In the order of the objects. */
  readonly outcomes: readonly Outcome[];
}

/** After a fallback, STMP is tried again at doubling intervals. */
const FIRST_RETRY_MS = 60_000;
const LAST_RETRY_MS = 3_600_000;
/** Unanswered STMP requests in a row, with SNMP working, that end STMP: before it has ever worked, and after. */
const SILENCES_UNPROVEN = 3;
const SILENCES_PROVEN = 9;

/** Reads the same objects again and again, in the fewest octets that the device allows. It keeps no timer of its own. */
export class Poller {
  readonly objects: readonly Instance[];
  readonly #list: GetList;
  readonly #client: Client;
  readonly #session: Session;
  readonly #protocol: 'auto' | Protocol;
  readonly #onNotice: ((notice: string) => void) | undefined;
  readonly #stmp: StmpReader | undefined;
  #fallback: string | undefined;
  #announced: string | undefined;
  #retryAt = -Infinity;
  #retryMs = FIRST_RETRY_MS;
  #silences = 0;
  /** The latest poll by SNMP read every object. */
  #whole = false;

  /** Its requests have the priority `poll` unless told. */
  constructor(client: Client, objects: readonly ObjectRef[], options: PollerOptions = {}) {
    const { protocol = 'auto', owner, onNotice, precedents, priority = 'poll', ...request } = options;
    if (objects.length === 0) throw new InputError('bad-option', 'there is nothing to poll');
    this.#list = internalsOf(client).names.list(objects);
    this.objects = this.#list.instances;
    this.#client = client.with({ ...request, priority, protocol: protocol === 'sfmp' ? 'sfmp' : 'snmp' });
    this.#session = internalsOf(this.#client).session;
    this.#protocol = protocol;
    this.#onNotice = onNotice;
    if (protocol === 'stmp') this.objects.forEach(checkMember);
    if (protocol === 'auto') this.#fallback = standingObstacle(this.#session, this.objects);
    if (protocol === 'stmp' || (protocol === 'auto' && !this.#fallback)) {
      this.#stmp = new StmpReader(this.#client, this.objects, new Owner(client.clock, owner), onNotice, precedents);
    }
  }

  /** Why `auto` is not using STMP, while that is so. */
  get fallback(): string | undefined {
    return this.#fallback;
  }

  /**
   * One poll; wait for it before the next. The first sets STMP up, which takes several requests. It throws only if
   * the device is down, or if STMP was demanded and cannot be had.
   */
  poll(): Promise<PollResult> {
    const stmp = this.#stmp;
    const now = this.#client.clock.now();
    if (!stmp || (this.#protocol === 'auto' && this.#stmpMustWait(now))) return this.#pollPlainly();
    const routine = stmp.proven && this.#byStmp() ? this.routine() : undefined;
    return routine && now < routine.until ? this.#repeat(routine) : this.#pollBy(stmp);
  }

  /**
   * What may take the place of `poll` while one request does and all goes smoothly, until that is next called. Replies go to `interpret`.
   * @internal
   */
  routine(): Routine | undefined {
    if (this.#byStmp()) return this.#silences === 0 ? this.#stmp?.routine() : undefined;
    const { peer } = this.#session;
    const { silentOnMissing, maxRequestId } = peer.quirks;
    const plain = this.#protocol !== 'sfmp' && peer.version !== 'v3' && !silentOnMissing && maxRequestId === undefined;
    if (!plain || !this.#whole || !isOneBatch(this.#session, this.objects)) return undefined;
    const next: Routine['next'] = () => getExchange(peer, this.#list);
    return { protocol: 'snmp', next, until: this.#stmp ? this.#retryAt : Infinity };
  }

  /**
   * Undefined if the reply cannot be trusted, and has to go to `resume`.
   * @internal
   */
  interpret(reply: Reply): PollResult | undefined {
    const bySnmp = 'varbinds' in reply;
    const outcomes = bySnmp ? this.#outcomesOf(reply) : this.#stmp?.interpret(reply);
    return outcomes && { time: this.#client.clock.wall(), protocol: bySnmp ? 'snmp' : 'stmp', outcomes };
  }

  /**
   * Goes on with a poll whose routine request ended badly, just as `poll` would have.
   * @internal
   */
  async resume(begun?: Promise<Reply>): Promise<PollResult> {
    if (this.#stmp && this.#byStmp()) return this.#pollBy(this.#stmp, begun as Promise<StmpMessage> | undefined);
    await begun;
    return this.#pollPlainly();
  }

  /**
   * Sets STMP up ahead of the first poll, from what a poll by SNMP has just read. It never rejects, as that poll will
   * meet any trouble again.
   * @internal
   */
  async prepare(outcomes: readonly Outcome[]): Promise<void> {
    try {
      await this.#stmp?.prepare(outcomes);
    } catch (error) {
      if (isDeviceError(error, 'no-stmp')) this.#fallBack(error.message);
    }
  }

  #byStmp(): boolean {
    return this.#stmp !== undefined && this.#fallback === undefined;
  }

  #outcomesOf({ errorStatus, varbinds }: Response): Outcome[] | undefined {
    if (errorStatus !== 0) return undefined;
    return this.objects.map((instance, i) => outcomeOf(instance, varbinds[i], this.#session.peer));
  }

  /** A steady poll, at the cost of one promise. */
  #repeat({ next }: Routine): Promise<PollResult> {
    return new Promise((settle) =>
      this.#session.dispatch(next(), {
        resolve: (reply: Reply) => settle(this.interpret(reply) ?? this.resume(Promise.resolve(reply))),
        reject: (reason) => settle(this.resume(reason === OUT_OF_STEP ? undefined : Promise.reject(reason))),
      }),
    );
  }

  async #pollBy(stmp: StmpReader, begun?: Promise<StmpMessage>): Promise<PollResult> {
    try {
      const outcomes = await stmp.read(begun);
      this.#silences = 0;
      this.#fallback = undefined;
      this.#announce();
      return { time: this.#client.clock.wall(), protocol: 'stmp', outcomes };
    } catch (error) {
      if (this.#protocol === 'stmp') throw error;
      return this.#recover(stmp, error);
    }
  }

  #stmpMustWait(now: number): boolean {
    const { link } = this.#session.peer;
    // While a lost reply may still turn up, SNMP fills the gap, unless the line is so slow that waiting is quicker.
    return now < this.#retryAt || (now < link.station.quietAt && link.line.octetMs === 0);
  }

  async #pollPlainly(): Promise<PollResult> {
    this.#announce();
    const outcomes = await this.#client.read(this.objects, { probe: this.#client.quirks.silentOnMissing === true });
    this.#whole = outcomes.every(({ error }) => !error);
    return { time: this.#client.clock.wall(), protocol: this.#protocol === 'sfmp' ? 'sfmp' : 'snmp', outcomes };
  }

  async #recover(stmp: StmpReader, error: unknown): Promise<PollResult> {
    if (isDeviceError(error, 'no-stmp')) {
      this.#fallBack(error.message);
      return this.#pollPlainly();
    }
    if (!isUnanswered(error) || !this.#stmpWentUnanswered()) throw error;
    const result = await this.#pollPlainly();
    this.#silences += this.#session.timing.retries + 1;
    if (this.#silences >= (stmp.proven ? SILENCES_PROVEN : SILENCES_UNPROVEN)) {
      this.#fallBack('the device answers SNMP but not STMP');
      this.#announce();
    }
    return result;
  }

  /** A timeout may also have been one of the SNMP requests around STMP, which leave the station in no doubt. */
  #stmpWentUnanswered(): boolean {
    const { clock, link } = this.#session.peer;
    return link.station.quietAt > clock.now();
  }

  #fallBack(reason: string): void {
    const now = this.#client.clock.now();
    if (now - this.#retryAt > LAST_RETRY_MS) this.#retryMs = FIRST_RETRY_MS;
    this.#fallback = reason;
    this.#retryAt = now + this.#retryMs;
    this.#retryMs = Math.min(2 * this.#retryMs, LAST_RETRY_MS);
  }

  #announce(): void {
    if (this.#fallback === this.#announced) return;
    this.#announced = this.#fallback;
    this.#onNotice?.(this.#fallback === undefined ? 'polling by STMP again' : `polling by SNMP: ${this.#fallback}`);
  }
}

function checkMember(instance: Instance): void {
  oerSyntax(instance, 'STMP');
  if (!isBarred(instance.oid)) return;
  throw new InputError('bad-oid', 'this may not be in a dynamic object; use SNMP', { object: instance.name });
}

/** What rules STMP out before the device has been asked anything. */
function standingObstacle({ peer }: Session, objects: readonly Instance[]): string | undefined {
  if (peer.quirks.stmp === false) return "the device's quirks rule STMP out";
  if (peer.version === 'v3') return 'STMP would go round the security of SNMPv3';
  if (peer.link.address.scheme === 'tcp') return 'STMP has no framing of its own on TCP';
  if (objects.every(({ object }) => !object)) return "STMP needs the objects' syntax, and no MIB has them";
  return undefined;
}
