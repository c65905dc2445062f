import { ERROR_STATUS, type PlainPdu, SNMP_TAG, type Varbind } from '../../../../codec/ntcip/snmp/message.ts';
import type { MibValue, Oid } from '../../../../mibs/model.ts';
import { compareOids } from '../../../../mibs/oid.ts';
import type { Client } from '../../../client/client.ts';
import { internalsOf } from '../../../client/internals.ts';
import type { Instance } from '../../../client/objects.ts';
import { justBefore, nullBinding } from '../../../client/snmp.ts';
import { outcomeOf, typedValue } from '../../../client/values.ts';
import { type PolledValues, readValues } from '../../../dialogs/measurements.ts';
import { isUnanswered } from '../../../links/errors.ts';

const SHARE_OF_TIMEOUT = 0.7;
/** These cross a 1200 bit/s line and come back within the default timeout. */
const FEWEST = 3;

/** The station has nothing between the two. Without `next`, it has nothing more at all. */
interface Span {
  readonly after: Oid;
  readonly next?: Varbind;
}

/**
 * Reads objects of which many may be absent, each by get-next from just before it. A get would cost a request for
 * each absent one in SNMPv1, and a timeout on a station that is silent about them. If get-next fails, gets take over.
 */
export class Scout {
  readonly #client: Client;
  readonly #values = new Map<string, MibValue | undefined>();
  #spans: Span[] = [];
  #size = Infinity;
  #inTime = Infinity;
  #byGet: boolean;
  #proven = false;

  constructor(client: Client) {
    const { session, protocol } = internalsOf(client);
    this.#client = client;
    // What comes next might be an object that must not be read.
    this.#byGet = protocol !== 'snmp' || session.peer.skip.length > 0;
  }

  /** Asks only for what earlier replies have not shown. */
  async read(names: readonly string[]): Promise<PolledValues> {
    const { peer } = internalsOf(this.#client).session;
    let open = names.map((name) => ({ name, instance: this.#client.resolve(name) }));
    while ((open = open.filter(({ name, instance }) => !this.#settle(name, instance))).length > 0 && !this.#byGet) {
      const batch = open.slice(0, Math.min(this.#size, this.#inTime, peer.batchSize));
      await this.#ask(batch.map(({ instance }) => instance.oid));
    }
    const rest = open.map(({ name }) => name);
    for (const [name, value] of Object.entries(await readValues(this.#client, rest))) this.#values.set(name, value);
    return Object.fromEntries(names.map((name) => [name, this.#values.get(name)]));
  }

  readAgain(names: readonly string[]): Promise<PolledValues> {
    for (const name of names) this.#values.delete(name);
    this.#spans = [];
    return this.read(names);
  }

  #settle(name: string, instance: Instance): boolean {
    if (this.#values.has(name)) return true;
    const { oid } = instance;
    const covers = ({ after, next }: Span): boolean =>
      compareOids(after, oid) < 0 && (!next || compareOids(oid, next.oid) <= 0);
    const found = this.#spans.find(({ next }) => next?.oid === oid)?.next;
    if (!found && !this.#spans.some(covers)) return false;
    const { peer } = internalsOf(this.#client).session;
    this.#values.set(name, found && typedValue(outcomeOf(instance, found, peer)));
    return true;
  }

  async #ask(wanted: readonly Oid[]): Promise<void> {
    const from = wanted.map(justBefore);
    const reply = await this.#getNext(from, wanted[0]);
    if (reply?.errorStatus === ERROR_STATUS.tooBig && from.length > 1) {
      this.#size = Math.ceil(from.length / 2);
      return;
    }
    const spans = reply && this.#spansIn(reply, from, wanted);
    if (spans) this.#spans.push(...spans);
    else this.#byGet = true;
  }

  /** Undefined for a reply that cannot be trusted. */
  #spansIn(
    { errorStatus, errorIndex, varbinds }: PlainPdu,
    from: readonly Oid[],
    wanted: readonly Oid[],
  ): Span[] | undefined {
    // Some stations say noSuchName to any get-next, so that marks the end only after one has worked.
    if (errorStatus === ERROR_STATUS.noSuchName && this.#proven && errorIndex >= 1 && errorIndex <= from.length)
      return [{ after: from[errorIndex - 1] }];
    if (errorStatus !== 0 || varbinds.length !== from.length) return undefined;
    const spans = varbinds.map((next, i) => ({
      after: from[i],
      next: next.tag === SNMP_TAG.endOfMibView ? undefined : next,
    }));
    if (spans.some(({ next }, i) => next && compareOids(next.oid, wanted[i]) < 0)) return undefined;
    this.#proven = true;
    return spans;
  }

  /** Undefined if the station is up and does not answer. */
  async #getNext(from: readonly Oid[], wanted: Oid): Promise<PlainPdu | undefined> {
    try {
      const varbinds = from.map((oid) => nullBinding({ oid }));
      const { reply, frames, roundTripMs } = await this.#client.raw.snmp({ type: 'get-next', varbinds });
      this.#pace(from.length, frames.filter(({ direction }) => direction === 'sent').length - 1, roundTripMs);
      return reply;
    } catch (error) {
      if (!isUnanswered(error)) throw error;
      await this.#client.read([wanted], { retries: 0 }).catch((later: unknown) => {
        throw isUnanswered(later) ? error : later;
      });
      return undefined;
    }
  }

  /** The timeout already allows for a line of known speed. On another, requests shrink until replies come in time. */
  #pace(count: number, retries: number, roundTripMs: number): void {
    const { address } = this.#client;
    if ('baud' in address && address.baud !== undefined) return;
    const timeouts = retries + roundTripMs / internalsOf(this.#client).session.timing.timeoutMs;
    this.#inTime = Math.max(FEWEST, Math.floor((count * SHARE_OF_TIMEOUT) / timeouts));
  }
}
