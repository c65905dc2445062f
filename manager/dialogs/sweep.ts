import { ERROR_STATUS, errorName, SNMP_TAG, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import type { Oid } from '../../mibs/model.ts';
import { compareOids, isUnder } from '../../mibs/oid.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { nullBinding } from '../client/snmp.ts';
import { outcomeOf, type Reading, refusal } from '../client/values.ts';
import { DeviceError } from '../links/errors.ts';
import { RequestSizer } from './request-sizer.ts';

/** How far a long piece of work has come. */
export interface Progress {
  readonly stage: string;
  readonly done: number;
  readonly total: number;
}

export interface SweepOptions {
  /** The most instances to read under each root. */
  readonly rows?: number;
  /** For each root, an OID under it after which to begin. */
  readonly after?: readonly Oid[];
  /** Gets each reading as soon as its reply is in. */
  readonly onReading?: (reading: Reading) => void;
  /** Gets what ended a root early. Without it, that is thrown. */
  readonly onFault?: (fault: DeviceError) => void;
  readonly onProgress?: (progress: Progress) => void;
}

/** No NTCIP column is this long. A device that goes on is making rows up. */
const MAX_ROWS = 100_000;

interface Cursor {
  readonly root: Oid;
  last: Oid;
  rows: number;
}

/**
 * Walks many scalars and columns side by side. As get-next finds out what is absent without naming it, this suits
 * devices of any edition, those that are silent about absent objects included. Each root's readings are in order.
 */
export async function sweep(client: Client, roots: readonly Oid[], options: SweepOptions = {}): Promise<Reading[]> {
  const { session, names } = internalsOf(client);
  const { peer } = session;
  const waiting = roots
    .map((root, i): Cursor => ({ root, last: options.after?.[i] ?? root, rows: 0 }))
    .filter(({ root }) => !peer.skip.some((node) => isUnder(root, node)))
    .reverse();
  const total = waiting.length;
  const readings: Reading[] = [];
  const sizer = new RequestSizer(session);

  const fail = (fault: DeviceError): false => {
    if (!options.onFault) throw fault;
    options.onFault(fault);
    return false;
  };

  /** False once the root is finished. */
  const advance = (cursor: Cursor, varbind: Varbind): boolean => {
    if (varbind.tag === SNMP_TAG.endOfMibView) return false;
    const instance = names.describe(varbind.oid);
    if (compareOids(varbind.oid, cursor.last) <= 0)
      return fail(badReply(`get-next went back to ${instance.name}`, names.describe(cursor.last).name));
    if (!isUnder(varbind.oid, cursor.root)) return false;
    const outcome = outcomeOf(instance, varbind, peer);
    if (outcome.error) fail(outcome.error);
    else {
      readings.push(outcome);
      options.onReading?.(outcome);
    }
    cursor.last = varbind.oid;
    if (++cursor.rows > MAX_ROWS) return fail(badReply(`there are more than ${MAX_ROWS} rows`, instance.name));
    return instance.object?.column !== false && cursor.rows < (options.rows ?? Infinity);
  };

  while (waiting.length > 0) {
    const batch = waiting.splice(-sizer.value).reverse();
    const asked = batch.map(({ last }) => nullBinding({ oid: last }));
    const { reply, roundTripMs } = await client.raw.snmp({ type: 'get-next', varbinds: asked });
    const { errorStatus, errorIndex, varbinds } = reply;
    sizer.answered(roundTripMs);
    const blamed = batch.length === 1 ? batch[0] : errorStatus > ERROR_STATUS.tooBig && batch[errorIndex - 1];
    let unfinished = batch;
    if (errorStatus === 0 && varbinds.length === batch.length) {
      unfinished = batch.filter((cursor, i) => advance(cursor, varbinds[i]));
    } else if (blamed) {
      unfinished = batch.filter((cursor) => cursor !== blamed);
      const after = { name: `the object after ${names.describe(blamed.last).name}`, oid: blamed.last };
      if (errorStatus === 0) fail(badReply('the reply has the wrong number of values', after.name));
      else if (errorStatus !== ERROR_STATUS.noSuchName) fail(refusal(errorName(errorStatus), after));
    } else sizer.refused(batch.length);
    waiting.push(...unfinished.reverse());
    options.onProgress?.({ stage: 'reading', done: total - waiting.length, total });
  }
  return readings;
}

function badReply(reason: string, object: string): DeviceError {
  return new DeviceError('bad-reply', reason, { object });
}
