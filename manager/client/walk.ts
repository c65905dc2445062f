import { ERROR_STATUS, errorName, SNMP_TAG, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import type { Oid } from '../../mibs/model.ts';
import { compareOids, isUnder } from '../../mibs/oid.ts';
import { DeviceError } from '../links/errors.ts';
import type { Names } from './objects.ts';
import { readSnmp } from './read.ts';
import type { Session } from './session.ts';
import { snmpGetBulk, snmpGetNext } from './snmp.ts';
import { outcomeOf, type Reading, refusal } from './values.ts';

/** Reads all that lies under a node, or the node itself if it is an instance. */
export async function* walkSnmp(session: Session, names: Names, node: Oid): AsyncGenerator<Reading, void> {
  // An OID of one arc cannot be encoded.
  const start = node.includes('.') ? node : `${node}.0`;
  let last = start;
  for await (const varbind of successors(session, names, start)) {
    if (compareOids(varbind.oid, last) <= 0) {
      const reason = `the device went back to ${names.describe(varbind.oid).name}, so the walk would never end`;
      throw new DeviceError('bad-reply', reason, { object: names.describe(last).name, oid: last });
    }
    if (!isUnder(varbind.oid, node)) break;
    last = varbind.oid;
    const outcome = outcomeOf(names.describe(last), varbind, session.peer);
    if (!outcome.error) yield outcome;
  }
  const itself = names.describe(start);
  if (last !== start || itself.object?.oid === start) return;
  const [outcome] = await readSnmp(session, [itself], {
    all: false,
    probe: session.peer.quirks.silentOnMissing === true,
  });
  if (!outcome.error) yield outcome;
}

async function* successors(session: Session, names: Names, start: Oid): AsyncGenerator<Varbind, void> {
  let repetitions = session.peer.version === 'v1' ? 1 : session.peer.batchSize;
  for (let last = start; ;) {
    const { errorStatus, errorIndex, varbinds } = await (repetitions > 1
      ? snmpGetBulk(session, last, repetitions)
      : snmpGetNext(session, last));
    if (errorStatus === ERROR_STATUS.noSuchName) return;
    if (repetitions > 1 && (errorStatus !== 0 || varbinds.length === 0)) {
      repetitions >>= 1;
      continue;
    }
    if (errorStatus !== 0) {
      const { name, oid } = names.describe(last);
      throw refusal(errorName(errorStatus), { name: `the object after ${name}`, oid }, errorIndex);
    }
    for (const varbind of varbinds) {
      if (varbind.tag === SNMP_TAG.endOfMibView) return;
      yield varbind;
      last = varbind.oid;
    }
  }
}
