import { toOctets } from '../../../codec/text/octets.ts';
import * as global from '../../../mibs/generated/ntcip1201.ts';
import { isDatabaseObject } from '../../../mibs/model.ts';
import { type Cell, type Change, Draft, Refusal, type Registry } from '../../../mibs/registry/index.ts';
import { labelOf } from '../../../mibs/syntax.ts';
import { type Device, perDevice } from '../../device/device.ts';

// Database transactions, NTCIP 1201 2.3.1. The buffer is never saved, so a restart abandons an open transaction.

const { normal, transaction, verify, done } = global.dbCreateTransaction.syntax.labels;
const { notDone, doneWithError, doneWithNoError } = global.dbVerifyStatus.syntax.labels;

/** The commands that each state takes. */
const ALLOWED: Readonly<Record<number, readonly number[]>> = {
  [normal]: [transaction],
  [transaction]: [verify, normal],
  [verify]: [],
  [done]: [normal, transaction],
};

const MAX_ERROR_OCTETS = 255;

interface Transaction {
  state: number;
  owner?: string;
  buffer?: Draft;
  status: number;
  error: string;
}

const transactionOf = perDevice((): Transaction => ({ state: normal, status: notDone, error: '' }));

/** The command that a set gives, if it gives one. */
const commandsOf = perDevice(() => new WeakMap<Change, number>());

export function serveTransactions(registry: Registry<Device>): void {
  registry
    .scalar(global.dbCreateTransaction, { get: (device) => transactionOf(device).state, check: checkCommand })
    .scalar(global.dbVerifyStatus, (device) => transactionOf(device).status)
    .scalar(global.dbVerifyError, (device) => toOctets(transactionOf(device).error).subarray(0, MAX_ERROR_OCTETS))
    .rule(routeDatabaseWrites);
}

function checkCommand(device: Device, command: number, _: unknown, change: Change): void {
  const { state, owner } = transactionOf(device);
  const { principal, administrator } = change.requester;
  const commands = commandsOf(device);
  // Note 9 of the state table.
  if (principal === undefined && !administrator) throw Refusal.genErr('a transaction needs a community name');
  if ((state === transaction || state === done) && principal !== owner && !administrator) throw notTheOwner();
  if (!ALLOWED[state].includes(command) || commands.has(change)) {
    const name = (value: number): string | undefined => labelOf(global.dbCreateTransaction.syntax, value);
    throw new Refusal('inconsistentValue', `the command ${name(command)} is not allowed in the state ${name(state)}`);
  }
  commands.set(change, command);
}

function routeDatabaseWrites(device: Device, change: Change): void {
  const command = commandsOf.peek(device)?.get(change);
  const writes = change.values.withdraw(isDatabaseObject);
  if (writes.length === 0 && command === undefined) return;
  const open = transactionOf(device);
  const { principal } = change.requester;

  if (open.state === normal && command === undefined) return writeDirectly(device, change, writes);
  if (writes.length > 0 && open.state !== normal) {
    if (open.state !== transaction) throw Refusal.genErr('the database cannot be written once verifying has begun', 0);
    if (principal !== undefined && principal !== open.owner) throw notTheOwner();
  }
  if (command === normal && open.status === doneWithNoError) commit(device, change, open.buffer?.cells() ?? []);

  // Registered last, so nothing can fail after it and it needs no undoing.
  change.onCommit(() => {
    if (open.state === normal) Object.assign(open, { owner: principal, buffer: new Draft() });
    if (open.buffer) putAll(open.buffer, writes);
    if (command !== undefined) enter(device, command);
  });
}

function writeDirectly(device: Device, change: Change, writes: readonly Cell[]): void {
  const guarded = writes.find(({ object }) => object.role === 'transaction')?.object;
  if (guarded) throw Refusal.genErr(`${guarded.name} can be set only in a transaction`, change.positionOf(guarded));
  putAll(change.values, writes);
  const fault = device.registry.findInconsistency(device, change.values);
  if (fault !== undefined) throw new Refusal('inconsistentValue', fault, change.positionOf(writes[0].object));
}

/** The check is made again, as the device itself may have changed its database since the verify. */
function commit(device: Device, change: Change, buffered: readonly Cell[]): void {
  putAll(change.values, buffered);
  const fault = device.registry.findInconsistency(device, change.values, 'verify');
  if (fault !== undefined) throw Refusal.genErr(fault, change.positionOf(global.dbCreateTransaction));
}

function enter(device: Device, state: number): void {
  const open = transactionOf(device);
  Object.assign(open, { state, status: notDone, error: '' });
  if (state === normal) open.owner = open.buffer = undefined;
  if (state !== verify) return;
  // The reply goes out first, so a long check cannot make it late.
  device.clock.after(0, () => {
    const fault = device.registry.findInconsistency(device, device.values.with(open.buffer?.cells() ?? []), 'verify');
    Object.assign(open, {
      state: done,
      status: fault === undefined ? doneWithNoError : doneWithError,
      error: fault ?? device.registry.cleanVerdict,
    });
  });
}

function putAll(draft: Draft, cells: readonly Cell[]): void {
  for (const { object, value, index } of cells) draft.put(object, value, index);
}

function notTheOwner(): Refusal {
  return Refusal.genErr('another community has a transaction open', 0);
}
