import { type BulkPdu, SNMP_TAG, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import { snmpTagOf } from '../../mibs/encoding/snmp.ts';
import type { MibObject, MibValue, Oid } from '../../mibs/model.ts';
import { type Instance, Refusal } from '../../mibs/registry/index.ts';
import type { Device } from '../device/device.ts';
import type { Caller, Engine } from './engine.ts';

// Get, get-next and get-bulk. Each throws a `Refusal` that names the binding at fault.

/** Less than any binding takes: two octets for each of its three tags and lengths, and one for each arc. */
const BINDING_OVERHEAD = 6;

/** RFC 1157 4.1.2, RFC 3416 4.2.1 */
export function get(engine: Engine, caller: Caller, asked: readonly Varbind[]): Varbind[] {
  return asked.map(({ oid }, i) => readOne(engine, caller, oid, i + 1, exact));
}

/** RFC 1157 4.1.3, RFC 3416 4.2.2 */
export function getNext(engine: Engine, caller: Caller, asked: readonly Varbind[]): Varbind[] {
  return asked.map(({ oid }, i) => readOne(engine, caller, oid, i + 1, successor));
}

/** RFC 3416 4.2.3. It stops once the reply is sure to be over `maxSize`; the caller trims it to fit. */
export function getBulk(engine: Engine, caller: Caller, pdu: BulkPdu, maxSize: number): Varbind[] {
  const singles = Math.min(Math.max(0, pdu.nonRepeaters), pdu.varbinds.length);
  const found = getNext(engine, caller, pdu.varbinds.slice(0, singles));
  const repetitions = Math.min(pdu.maxRepetitions, engine.policy.maxRepetitions);
  let row = pdu.varbinds.slice(singles);
  let size = 0;
  for (let done = 0; done < repetitions && size <= maxSize; done++) {
    row = row.map(({ oid }, i) => readOne(engine, caller, oid, singles + i + 1, successor));
    for (const varbind of row) size += leastSize(varbind);
    found.push(...row);
    if (row.every(({ tag }) => tag === SNMP_TAG.endOfMibView)) break;
  }
  return found;
}

type Lookup = (engine: Engine, caller: Caller, oid: Oid) => Varbind;

function readOne(engine: Engine, caller: Caller, oid: Oid, position: number, lookup: Lookup): Varbind {
  let varbind: Varbind;
  try {
    varbind = lookup(engine, caller, oid);
  } catch (error) {
    engine.readFailed(oid, error);
    throw Refusal.genErr(`${oid} could not be read`, position);
  }
  // SNMPv1 has no exceptions, so one missing object fails the request.
  if (varbind.tag >= SNMP_TAG.noSuchObject && caller.protocol === 'snmpV1')
    throw new Refusal('noSuchName', oid, position);
  return varbind;
}

function exact(engine: Engine, caller: Caller, oid: Oid): Varbind {
  const { device } = engine;
  const instance = engine.resolve(oid);
  if (!instance || !canCarry(caller, instance.entry.object)) return { oid, tag: SNMP_TAG.noSuchObject, value: null };
  const { object } = instance.entry;
  const value = device.registry.read(device, instance, caller.rights);
  if (value !== undefined) return varbindOf(instance, value);
  return { oid, tag: caller.rights.mayRead(object) ? SNMP_TAG.noSuchInstance : SNMP_TAG.noSuchObject, value: null };
}

function successor({ device }: Engine, caller: Caller, oid: Oid): Varbind {
  let next = device.registry.next(device, oid, caller.rights);
  while (next && !canCarry(caller, next.entry.object)) next = device.registry.next(device, next.oid, caller.rights);
  if (!next) return { oid, tag: SNMP_TAG.endOfMibView, value: null };
  return varbindOf(next, next.value);
}

function varbindOf({ oid, entry }: Instance<Device>, value: MibValue): Varbind {
  const tag = entry.tag ?? snmpTagOf(entry.object.syntax);
  return { oid, tag, value: tag === SNMP_TAG.NULL ? null : value };
}

/** RFC 3584 4.2.2.1 */
function canCarry({ protocol }: Caller, { syntax }: MibObject): boolean {
  return protocol !== 'snmpV1' || syntax.base !== 'Counter64';
}

function leastSize({ oid, value }: Varbind): number {
  let arcs = 0;
  for (let at = oid.indexOf('.'); at >= 0; at = oid.indexOf('.', at + 1)) arcs++;
  return BINDING_OVERHEAD + arcs + (value instanceof Uint8Array ? value.length : 0);
}
