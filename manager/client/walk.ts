import { ERROR_STATUS, errorName, SNMP_TAG, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import type { Oid } from '../../mibs/model.ts';
import { compareOids, isUnder } from '../../mibs/oid.ts';
import { DeviceError, isUnanswered } from '../links/errors.ts';
import type { Names } from './objects.ts';
import { readSnmp } from './read.ts';
import { findResumption } from './resumption.ts';
import type { Session } from './session.ts';
import { INTERNET, probe, snmpGetBulk, snmpGetNext } from './snmp.ts';
import { outcomeOf, type Reading, refusal } from './values.ts';

/** Ends the walk of a device that makes up objects for ever. */
const MAX_OBJECTS = 1_000_000;
/** Where to look for the first object. Some devices take an OID before their own tree for the end. */
const BEGINNINGS: readonly Oid[] = ['0.0', '1.0', INTERNET];
const DENIALS: readonly number[] = [ERROR_STATUS.authorizationError, ERROR_STATUS.noAccess];

export interface WalkOptions {
  /** With this, the walk goes on past what the device fails to give, and tells of it. Without it, the walk throws. */
  readonly onPassedOver?: (error: DeviceError) => void;
  /** Tells of an oddity that lost nothing, such as rows out of order. */
  readonly onNote?: (text: string) => void;
}

/** Keeps a walk off some objects: where to ask from in place of a cursor, and for how many objects at most. */
export type Detour = (cursor: Oid) => { readonly from: Oid; readonly most: number };

const NO_DETOUR: Detour = (from) => ({ from, most: Infinity });

/** Reads all that lies under a node, or the node itself if it is an instance. With no node, it reads the device. */
export async function* walkSnmp(
  session: Session,
  names: Names,
  node: Oid | undefined,
  options: WalkOptions = {},
): AsyncGenerator<Reading, void> {
  let empty = true;
  for await (const varbind of new Walk(session, names, options).bindings(node)) {
    empty = false;
    const outcome = outcomeOf(names.describe(varbind.oid), varbind, session.peer);
    if (!outcome.error) yield outcome;
  }
  if (!empty || node === undefined) return;
  const itself = names.describe(encodable(node));
  if (itself.object?.oid === itself.oid) return;
  const [outcome] = await readSnmp(session, [itself], {
    all: false,
    probe: session.peer.quirks.silentOnMissing === true,
  });
  if (!outcome.error) yield outcome;
}

/** An OID of one arc cannot be encoded. */
function encodable(node: Oid): Oid {
  return node.includes('.') ? node : `${node}.0`;
}

/** What follows a cursor: bindings, none at the end of the device, or the reason why they cannot be had. */
type Step = readonly Varbind[] | DeviceError;

/** One pass over a device. It gives each binding once, as the device sent it and in the device's order. */
export class Walk {
  readonly #session: Session;
  readonly #names: Names;
  readonly #options: WalkOptions;
  readonly #detour: Detour;
  readonly #seen = new Set<Oid>();
  #repetitions: number;
  /** The size of the last get-bulk that worked. */
  #proven = 1;

  constructor(session: Session, names: Names, options: WalkOptions = {}, detour: Detour = NO_DETOUR) {
    this.#session = session;
    this.#names = names;
    this.#options = options;
    this.#detour = detour;
    this.#repetitions = session.peer.version === 'v1' ? 1 : session.peer.batchSize;
  }

  async *bindings(node?: Oid): AsyncGenerator<Varbind, void> {
    const start = node === undefined ? await this.#beginning() : encodable(node);
    let cursor = start;
    let highest = start;
    let ordered = true;
    for (;;) {
      const step = await this.#step(cursor, start);
      if (step instanceof DeviceError) {
        const resumption = await this.#passOver(step, highest, start, node);
        if (resumption === undefined) return;
        cursor = highest = resumption;
        continue;
      }
      if (step.length === 0) return;
      for (const varbind of step) {
        const { oid, tag } = varbind;
        if (tag === SNMP_TAG.endOfMibView) return;
        if (this.#repeats(oid, start)) break;
        if (node !== undefined && !isUnder(oid, node)) return;
        if (compareOids(oid, highest) > 0) highest = oid;
        else if (ordered) {
          ordered = false;
          this.#options.onNote?.(`the device gives objects out of order, first at ${this.#nameOf(oid)}`);
        }
        if (this.#seen.add(oid).size > MAX_OBJECTS) {
          throw new DeviceError('bad-reply', `the device gave more than the limit of ${MAX_OBJECTS} objects`);
        }
        cursor = oid;
        yield varbind;
      }
    }
  }

  async #beginning(): Promise<Oid> {
    for (const oid of BEGINNINGS.slice(0, -1)) {
      try {
        const step = await this.#getNext(oid);
        if (step instanceof DeviceError ? oid !== BEGINNINGS[0] : step.length > 0) return oid;
      } catch (error) {
        if (!isUnanswered(error)) throw error;
        await probe(this.#session);
        this.#options.onNote?.(`the device is silent about what comes before ${INTERNET}, so the walk starts there`);
        break;
      }
    }
    return INTERNET;
  }

  async #step(cursor: Oid, start: Oid): Promise<Step> {
    const step = (await this.#getBulk(cursor)) ?? (await this.#getNextOrSilence(cursor));
    if (step instanceof DeviceError || step.length === 0 || !this.#repeats(step[0].oid, start)) return step;
    const reason = `the device went back to ${this.#nameOf(step[0].oid)}, which would lead in a circle`;
    return new DeviceError('bad-reply', reason, { object: this.#nameOf(cursor), oid: cursor });
  }

  #repeats(oid: Oid, start: Oid): boolean {
    return this.#seen.has(oid) || compareOids(oid, start) <= 0;
  }

  /** Undefined where get-next has to do. */
  async #getBulk(cursor: Oid): Promise<Step | undefined> {
    const { from, most } = this.#detour(cursor);
    for (let count; (count = Math.min(this.#repetitions, most)) > 1; this.#repetitions = count >> 1) {
      try {
        const { errorStatus, varbinds } = await snmpGetBulk(this.#session, from, count);
        if (errorStatus !== 0 || varbinds.length === 0) continue;
        this.#proven = this.#repetitions;
        return varbinds[0].tag === SNMP_TAG.endOfMibView ? [] : varbinds;
      } catch (error) {
        if (!isUnanswered(error)) throw error;
        await probe(this.#session);
        this.#options.onNote?.('the device did not answer get-bulk, so the walk goes on by get-next');
        this.#repetitions = 1;
        break;
      }
    }
    return undefined;
  }

  async #getNext(cursor: Oid): Promise<Step> {
    const { errorStatus, errorIndex, varbinds } = await snmpGetNext(this.#session, this.#detour(cursor).from);
    if (errorStatus === ERROR_STATUS.noSuchName) return [];
    if (errorStatus === 0) return varbinds[0].tag === SNMP_TAG.endOfMibView ? [] : varbinds;
    const at = { name: `the object after ${this.#nameOf(cursor)}`, oid: cursor };
    const error = refusal(errorName(errorStatus), at, errorIndex);
    if (this.#seen.size === 0 && DENIALS.includes(errorStatus)) throw error;
    return error;
  }

  /** Silence is put down to one object only when it comes twice, from a device that answers in between. */
  async #getNextOrSilence(cursor: Oid): Promise<Step> {
    for (let tries = 0; tries < 2; tries++) {
      try {
        return await this.#getNext(cursor);
      } catch (error) {
        if (!this.#options.onPassedOver || !isUnanswered(error)) throw error;
        await probe(this.#session);
        if (error.code === 'bad-reply') return error;
      }
    }
    return new DeviceError('timeout', 'the device is up, but does not answer', { oid: cursor });
  }

  /** Gives the cursor from which the device answers again, or undefined if there is none under the node. */
  async #passOver(fault: DeviceError, after: Oid, start: Oid, node: Oid | undefined): Promise<Oid | undefined> {
    const { onPassedOver } = this.#options;
    if (!onPassedOver) throw fault;
    const found = await findResumption(after, async (oid) => {
      const step = await this.#getNextOrSilence(oid);
      return !(step instanceof DeviceError) && (step.length === 0 || !this.#repeats(step[0].oid, start));
    });
    if (found === undefined && this.#seen.size === 0) throw fault;
    const circle = fault.code === 'bad-reply' && !fault.heard;
    const inside = found !== undefined && (node === undefined || isUnder(found, node));
    const extent = found === undefined ? ' to the end' : circle ? '' : ` up to and including ${this.#nameOf(found)}`;
    const what = `what follows ${this.#nameOf(after)}${extent}`;
    const { code, reason, status } = fault;
    onPassedOver(new DeviceError(code, `passed over ${what}: ${reason}`, { status, oid: found, cause: fault }));
    this.#repetitions = this.#proven;
    return inside ? found : undefined;
  }

  #nameOf(oid: Oid): string {
    return this.#names.describe(oid).name;
  }
}
