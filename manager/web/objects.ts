import { InputError } from '../../codec/errors.ts';
import { ERROR_STATUS, errorName, SNMP_TAG, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import type { Oid } from '../../mibs/model.ts';
import { compareOids, isOid, isUnder } from '../../mibs/oid.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import type { Instance } from '../client/objects.ts';
import { describeValue } from '../client/present.ts';
import { snmpGetNext } from '../client/snmp.ts';
import { type Outcome, outcomeOf, refusal } from '../client/values.ts';
import { holdsSecret } from '../fleet/commands.ts';
import { jsonValue } from '../fleet/device.ts';
import { LATCHES } from '../kinds/rules.ts';
import { DeviceError } from '../links/errors.ts';
import type { ObjectPage, ObjectRow } from '../api/shapes.ts';
import { refuseSecret } from './mib-tree.ts';

const MAX_REQUESTS = 100;
const MAX_MS = 2000;
/** Beyond any arc in use, and safe with agents whose arcs are signed. */
const LAST_ARC = 2 ** 31 - 1;

/** Each comes with the instance before it, from which a get-next would read it. */
const CLEARED_BY_READING = LATCHES.map(({ name, oid, before }) => ({
  before: `${before.at(-1) ?? oid}.0`,
  name: `${name}.0`,
  oid: `${oid}.0`,
}));

/** Walks part of a node, for a bounded time. One get-next at a time keeps each turn on a slow line short. */
export async function readObjects(client: Client, node: string, after: string | undefined): Promise<ObjectPage> {
  const { names, session } = internalsOf(client);
  const top = names.node(node);
  refuseSecret(top);
  if (after !== undefined && !(isOid(after) && isUnder(after, top))) {
    throw new InputError('bad-oid', '"after" must be a numeric OID under the node');
  }
  const objects: ObjectRow[] = [];
  const deadline = client.clock.now() + MAX_MS;
  let cursor = after ?? top;
  for (let asked = 0; asked < MAX_REQUESTS && client.clock.now() < deadline; asked++) {
    const alarm = CLEARED_BY_READING.find(({ before, oid }) => lies(cursor, before, oid));
    const varbind = alarm ? undefined : await successor(client, cursor);
    const oid = alarm?.oid ?? varbind?.oid;
    if (oid === undefined || !isUnder(oid, top))
      return { objects: cursor === top ? await itself(client, top) : objects };
    if (holdsSecret(oid)) cursor = pastSecret(oid, cursor);
    else {
      if (alarm) objects.push(unread(alarm));
      if (varbind) objects.push(rowOf(outcomeOf(names.describe(oid), varbind, session.peer)));
      cursor = oid;
    }
  }
  return { objects, next: cursor };
}

function lies(oid: Oid, from: Oid, before: Oid): boolean {
  return compareOids(oid, from) >= 0 && compareOids(oid, before) < 0;
}

async function successor(client: Client, oid: Oid): Promise<Varbind | undefined> {
  const { errorStatus, errorIndex, varbinds } = await snmpGetNext(internalsOf(client).session, oid);
  if (errorStatus === ERROR_STATUS.noSuchName) return undefined;
  if (errorStatus !== 0) throw refusal(errorName(errorStatus), { name: `the object after ${oid}`, oid }, errorIndex);
  const [varbind] = varbinds;
  if (varbind.tag === SNMP_TAG.endOfMibView) return undefined;
  if (compareOids(varbind.oid, oid) <= 0) throw wentBack(oid);
  return varbind;
}

/** The end of the secret node that an OID lies in. Its instances are not named, as an index may be a name too. */
function pastSecret(oid: Oid, cursor: Oid): Oid {
  let node = oid;
  while (holdsSecret(parentOf(node))) node = parentOf(node);
  const end = `${node}.${LAST_ARC}`;
  if (compareOids(end, cursor) <= 0) throw wentBack(cursor);
  return end;
}

function parentOf(oid: Oid): Oid {
  return oid.slice(0, oid.lastIndexOf('.'));
}

function wentBack(oid: Oid): DeviceError {
  return new DeviceError('bad-reply', `the device does not move on from ${oid}, so the walk would never end`);
}

/** A node with nothing under it may be an instance. */
async function itself(client: Client, oid: Oid): Promise<ObjectRow[]> {
  const alarm = CLEARED_BY_READING.find((each) => each.oid === oid);
  if (alarm) return [unread(alarm)];
  const { definition } = internalsOf(client).names.catalog.identify(oid);
  if (definition?.oid === oid) return [];
  const outcomes = await client.read([oid], { probe: false });
  return outcomes.filter(({ error }) => !error?.absent).map(rowOf);
}

function unread({ name, oid }: Instance, text = 'not read here, since reading clears alarms'): ObjectRow {
  return { name, oid, value: null, text, writable: false };
}

function rowOf(outcome: Outcome): ObjectRow {
  if (outcome.error) return unread(outcome, outcome.error.reason);
  const { name, oid, object } = outcome;
  const labels =
    object?.syntax.base === 'INTEGER' ? object.syntax.labels && Object.keys(object.syntax.labels) : undefined;
  const writable = object?.access === 'read-write';
  return { name, oid, value: jsonValue(outcome), text: describeValue(outcome), writable, labels };
}
