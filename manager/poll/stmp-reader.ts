import { ERROR_STATUS, errorName } from '../../codec/ntcip/snmp/message.ts';
import type { StmpMessage } from '../../codec/ntcip/stmp.ts';
import { sameOctets } from '../../codec/text/octets.ts';
import type { MibValue } from '../../mibs/model.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import type { Instance } from '../client/objects.ts';
import type { Session } from '../client/session.ts';
import type { Outcome } from '../client/values.ts';
import type { Owner } from './owner.ts';
import { DEFAULT_REPLY_OCTETS, type Experience, type Group, makePlan, type PollPlan } from './plan.ts';
import type { Precedents } from './precedents.ts';
import type { Routine } from './repeater.ts';
import { noStmp, readConfigId, type Verdict, verify } from './table.ts';

/** Other managers may be setting up at the same moment, and each of their definitions costs a round. */
const ROUNDS = 6;
/** The longest that a definition with no guard goes unchecked: where a short read will do, and where it will not. */
const CONFIG_ID_CHECK_MS = 5000;
const FULL_CHECK_MS = 30_000;
/** How often objects that the device lacked are asked for again. */
const ABSENT_CHECK_MS = 10_000;

/** A reply that cannot be trusted until the definitions have been checked. */
interface Doubt {
  readonly group: Group;
  readonly reply: StmpMessage;
}

/** Reads a list of objects by STMP, and keeps the device's definitions in step with the list. */
export class StmpReader {
  /** The device has answered STMP at least once. */
  proven = false;
  readonly #client: Client;
  readonly #session: Session;
  readonly #instances: readonly Instance[];
  readonly #owner: Owner;
  readonly #notify: ((notice: string) => void) | undefined;
  readonly #experience: Experience = { replyOctets: DEFAULT_REPLY_OCTETS, refused: [] };
  readonly #precedents: Precedents | undefined;
  #plan: PollPlan | undefined;
  /** The latest reply that was confirmed, of each group that is not guarded. */
  #confirmed: Map<Group, Uint8Array> | undefined;
  #configId: MibValue | undefined;
  #verified = false;
  #checkedAt = 0;
  #absentCheckedAt = 0;

  constructor(
    client: Client,
    instances: readonly Instance[],
    owner: Owner,
    notify?: (notice: string) => void,
    precedents?: Precedents,
  ) {
    this.#precedents = precedents;
    this.#client = client;
    this.#session = internalsOf(client).session;
    this.#instances = instances;
    this.#owner = owner;
    this.#notify = notify;
  }

  /** Undefined unless one request is enough for a poll. It holds until the next `read`. */
  routine(): Routine | undefined {
    const plan = this.#plan;
    if (!plan || !this.#verified || plan.groups.length > 1 || plan.bySnmp.length > 0) return undefined;
    const { guarded, object } = plan.groups[0];
    if (!guarded && plan.limits.hasConfigId) return undefined;
    const until = Math.min(
      guarded ? Infinity : this.#checkedAt + FULL_CHECK_MS,
      plan.absent.size > 0 ? this.#absentCheckedAt + ABSENT_CHECK_MS : Infinity,
    );
    return { protocol: 'stmp', next: object.request, until };
  }

  /** What the reply to the routine's request says. Undefined if it cannot be trusted, and `read` has to look into it. */
  interpret(reply: StmpMessage): Outcome[] | undefined {
    const plan = this.#plan;
    const outcomes = new Array<Outcome>(this.#instances.length);
    if (!plan || !this.#take(plan.groups[0], reply, outcomes)) return undefined;
    if (plan.absent.size > 0) for (const [position, outcome] of plan.absent) outcomes[position] = outcome;
    return outcomes;
  }

  /** `begun` is how the routine's request ended, if that has been sent for this poll. */
  async read(begun?: Promise<StmpMessage>): Promise<Outcome[]> {
    let trouble = 'the dynamic objects keep changing';
    for (let round = 0; round < ROUNDS; round++) {
      const plan = this.#verified ? this.#plan : await this.prepare();
      if (!plan) continue;
      const outcomes = new Array<Outcome>(this.#instances.length);
      let doubt: Doubt | undefined;
      for (const group of plan.groups) {
        const reply = await (begun ?? group.object.get(this.#session));
        begun = undefined;
        this.proven = true;
        const trusted =
          this.#take(group, reply, outcomes) && (group.guarded || (await this.#confirm(plan, group, reply)));
        if (trusted) continue;
        doubt = { group, reply };
        break;
      }
      if (doubt) trouble = (await this.#investigate(plan, doubt)) ?? trouble;
      else return plan.bySnmp.length + plan.absent.size === 0 ? outcomes : this.#complete(plan, outcomes);
    }
    throw noStmp(trouble);
  }

  /** Undefined when the definitions turn out not to be in place. `outcomes` saves reading the objects first. */
  async prepare(outcomes?: readonly Outcome[]): Promise<PollPlan | undefined> {
    if (this.#plan) return (await this.#verify(this.#plan)) ? this.#plan : undefined;
    const planner = { owner: this.#owner, experience: this.#experience, precedents: this.#precedents };
    const { plan, verdict } = await makePlan(this.#client, this.#instances, planner, outcomes);
    this.#plan = plan;
    this.#confirmed = undefined;
    this.#absentCheckedAt = this.#client.clock.now();
    const others = plan.bySnmp.map((position) => this.#instances[position].name);
    if (others.length > 0) this.#notify?.(`reading by SNMP what STMP cannot carry: ${others.join(', ')}`);
    return this.#heed(verdict) ? plan : undefined;
  }

  async #verify(plan: PollPlan): Promise<boolean> {
    return this.#heed(await verify(this.#client, plan.groups, plan.limits));
  }

  #heed({ intact, configId }: Verdict): boolean {
    this.#configId = configId;
    this.#checkedAt = this.#client.clock.now();
    this.#verified = intact;
    if (intact) return true;
    if (this.proven) this.#notify?.('a dynamic object was lost or changed; defining it again');
    this.#owner.displaced = true;
    this.#plan = undefined;
    return false;
  }

  /** Puts a reply's values in their places, if it fits the definition and bears the right configuration ID. */
  #take({ object, positions, guarded }: Group, reply: StmpMessage, outcomes: Outcome[]): boolean {
    const values = reply.type === 'get-response' ? object.decode(reply.data) : undefined;
    if (!values || (guarded && values[positions.length] !== this.#configId)) return false;
    for (let i = 0; i < positions.length; i++) {
      const { name, oid, object } = this.#instances[positions[i]];
      outcomes[positions[i]] = { name, oid, object, value: values[i] };
    }
    return true;
  }

  /** With no guard in the reply, only a second request can show that the definition has not changed. */
  async #confirm(plan: PollPlan, group: Group, reply: StmpMessage): Promise<boolean> {
    const sinceMs = this.#client.clock.now() - this.#checkedAt;
    if (!plan.limits.hasConfigId) return sinceMs < FULL_CHECK_MS;
    if (reply.type !== 'get-response') return false;
    const confirmed = this.#confirmed?.get(group);
    if (confirmed && sameOctets(confirmed, reply.data) && sinceMs < CONFIG_ID_CHECK_MS) return true;
    if (this.#configId === undefined || (await readConfigId(this.#client)) !== this.#configId) return false;
    (this.#confirmed ??= new Map()).set(group, new Uint8Array(reply.data));
    this.#checkedAt = this.#client.clock.now();
    return true;
  }

  /** Finds out why a reply was not as expected, and mends what it can. It returns the fault, if that is the device's. */
  async #investigate(plan: PollPlan, { group, reply }: Doubt): Promise<string | undefined> {
    this.#verified = false;
    if (!(await this.#verify(plan))) return undefined;
    if (reply.type !== 'error') {
      const fits = reply.type === 'get-response' && group.object.decode(reply.data);
      return fits ? undefined : "the device's STMP replies do not fit the MIB; it may follow another edition";
    }
    if (reply.status === ERROR_STATUS.tooBig && group.positions.length > 1) {
      this.#experience.replyOctets = Math.floor(group.octets / 2);
      this.#replan();
    } else if (reply.index > 0) this.#replan();
    return `the device answers STMP with ${errorName(reply.status)}`;
  }

  /** Adds the objects that are in no dynamic object. */
  async #complete({ bySnmp, absent }: PollPlan, outcomes: Outcome[]): Promise<Outcome[]> {
    const now = this.#client.clock.now();
    const recheck = now - this.#absentCheckedAt >= ABSENT_CHECK_MS;
    if (recheck) this.#absentCheckedAt = now;
    for (const [position, outcome] of absent) outcomes[position] = outcome;
    const positions = recheck ? [...bySnmp, ...absent.keys()] : bySnmp;
    const wanted = positions.map((position) => this.#instances[position]);
    const read = await this.#client.read(wanted, {
      protocol: 'snmp',
      probe: this.#client.quirks.silentOnMissing === true,
    });
    for (const [i, position] of positions.entries()) {
      outcomes[position] = read[i];
      if (absent.has(position) && !read[i].error) this.#replan();
    }
    return outcomes;
  }

  #replan(): void {
    this.#plan = undefined;
    this.#verified = false;
  }
}
