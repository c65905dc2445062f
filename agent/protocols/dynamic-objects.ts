import { frameCheck } from '../../codec/ntcip/pmpp/fcs.ts';
import { DYNAMIC_OBJECTS } from '../../codec/ntcip/protocol.ts';
import { toHex } from '../../codec/text/hex.ts';
import { toOctets } from '../../codec/text/octets.ts';
import * as tmp from '../../mibs/generated/ntcip1103.ts';
import type { Index, MibObject, Oid } from '../../mibs/model.ts';
import { NULL_OID } from '../../mibs/oid.ts';
import { type Change, type Draft, grid, Refusal, type Registry } from '../../mibs/registry/index.ts';
import type { ValueReader, Values } from '../../mibs/registry/index.ts';
import type { Device } from '../device/device.ts';
import { isBarredFromGroups } from '../security/nodes.ts';
import { userOf } from '../security/rights.ts';

// The tables that define dynamic objects, and their state machine (NTCIP 1103 5.2.4).

const MAX_MEMBERS = 255;
const { valid, underCreation, invalid } = tmp.dynObjConfigStatus.syntax.labels;

export const OBJECT_NUMBERS: readonly number[] = Array.from({ length: DYNAMIC_OBJECTS }, (_, i) => i + 1);

export function serveDynamicObjects(registry: Registry<Device>, factory: Draft): void {
  registry
    .table(grid(DYNAMIC_OBJECTS, MAX_MEMBERS))
    .indexes(tmp.dynObjNumber, tmp.dynObjIndex)
    .stored(tmp.dynObjVariable, { check: checkVariable, durable: true });
  registry
    .table(grid(DYNAMIC_OBJECTS))
    .stored(tmp.dynObjConfigOwner, { check: (_, __, [number], change) => requireOpen(number, change), durable: true })
    .stored(tmp.dynObjConfigStatus, { check: checkStatus, durable: true });
  registry
    .scalar(tmp.dynObjDefTableMaxEntries, () => MAX_MEMBERS)
    .scalar(tmp.dynamicObjectTableConfigID, (device) => device.values.derive(configId));
  for (const number of OBJECT_NUMBERS) factory.put(tmp.dynObjConfigStatus, invalid, [number]);
}

export function definesDynamicObjects(object: MibObject): boolean {
  return object === tmp.dynObjVariable || object === tmp.dynObjConfigStatus;
}

export function isValid(values: ValueReader, number: number): boolean {
  return values.get(tmp.dynObjConfigStatus, [number]) === valid;
}

export function membersOf(values: ValueReader, number: number): Oid[] {
  return variablesOf(values, number).filter((oid) => oid !== NULL_OID);
}

/** The SNMPv3 user who made the object valid, if one did. STMP then reaches no more than that user may. */
export function definerOf(device: Device, number: number): string | undefined {
  const record = device.storage.records.get(definerKey(number));
  return typeof record === 'string' ? record : undefined;
}

export function invalidate(device: Device, number: number, change: Change): void {
  change.values.put(tmp.dynObjConfigStatus, invalid, [number]);
  change.values.put(tmp.dynObjConfigOwner, new Uint8Array(0), [number]);
  variablesOf(change.values, number).forEach((oid, i) => {
    if (oid !== NULL_OID) change.values.put(tmp.dynObjVariable, NULL_OID, [number, i + 1]);
  });
  if (definerOf(device, number) !== undefined) change.save(definerKey(number), undefined);
}

function definerKey(number: number): string {
  return `stmp/definer/${number}`;
}

function variablesOf(values: ValueReader, number: number): Oid[] {
  return Array.from({ length: MAX_MEMBERS }, (_, i) => values.get(tmp.dynObjVariable, [number, i + 1]));
}

function checkVariable(device: Device, oid: Oid, [number]: Index, change: Change): void {
  requireOpen(number, change);
  if (oid === NULL_OID) return;
  if (isBarredFromGroups(oid)) throw Refusal.badValue(`${oid} may not be in a dynamic object`);
  const instance = device.registry.resolve(oid);
  if (!instance || !change.requester.mayRead(instance.entry.object)) throw Refusal.badValue(`no object ${oid}`);
  // A row need not exist yet, so only the form of the instance is checked.
  const { index, entry } = instance;
  if (entry.object.column ? index.length === 0 : index.join('.') !== '0') {
    throw Refusal.badValue(`${oid} names no instance of ${entry.object.name}`);
  }
}

/** The bindings of a set have no order, so the last members may come after the `valid` that ends the definition. */
function requireOpen(number: number, { values }: Change): void {
  const status = values.get(tmp.dynObjConfigStatus, [number]);
  const before = values.base.get(tmp.dynObjConfigStatus, [number]);
  if (status === underCreation || (status === valid && before === underCreation)) return;
  throw Refusal.genErr(`dynamic object ${number} is not under creation`);
}

function checkStatus(device: Device, status: number, [number]: Index, change: Change): void {
  const now = change.values.get(tmp.dynObjConfigStatus, [number]);
  if (status === invalid) return invalidate(device, number, change);
  if (status === underCreation ? now !== invalid : now === invalid) {
    const needed = status === underCreation ? 'invalid' : 'under creation';
    throw new Refusal('inconsistentValue', `dynamic object ${number} must first be ${needed}`);
  }
  if (status !== valid || now === valid) return;
  const user = userOf(change.requester);
  if (user !== undefined) change.save(definerKey(number), user);
  change.verify(() => {
    if (isValid(change.values, number)) checkDefinition(change.values, number);
  });
}

function checkDefinition(values: ValueReader, number: number): void {
  const variables = variablesOf(values, number);
  const gap = variables.indexOf(NULL_OID);
  if (gap === 0 || (gap > 0 && variables.findLastIndex((oid) => oid !== NULL_OID) > gap)) {
    throw Refusal.genErr(`member ${gap + 1} of dynamic object ${number} is missing`);
  }
}

function configId(values: Values): number {
  const definitions = OBJECT_NUMBERS.filter((number) => isValid(values, number)).map((number) =>
    [number, toHex(values.get(tmp.dynObjConfigOwner, [number])), ...membersOf(values, number)].join(' '),
  );
  return frameCheck(toOctets(definitions.join('\n')));
}
