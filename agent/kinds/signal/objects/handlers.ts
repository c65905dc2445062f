import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Column, Index, MibObject, MibValue } from '../../../../mibs/model.ts';
import { type Handler, Refusal, type Stored, type Table } from '../../../../mibs/registry/index.ts';
import type { Remote } from '../control/remote.ts';
import type { SignalDevice } from '../device.ts';
import { bit, groupOf, withGroup } from '../masks.ts';
import { outOfRange } from '../plan/ranges.ts';
import { CHANNEL_FLASH, DETECTOR_OPTION } from '../plan/tables.ts';

type Command = { [K in keyof Remote]: Remote[K] extends number ? K : never }[keyof Remote];

/** Objects with two bits that exclude each other. A set of both keeps the first. */
const RIVAL_BITS = new Map<MibObject, readonly [kept: number, dropped: number]>([
  [asc.vehicleDetectorOptions, [DETECTOR_OPTION.yellowLock, DETECTOR_OPTION.redLock]],
  [asc.channelFlash, [CHANNEL_FLASH.red, CHANNEL_FLASH.yellow]],
]);

/** Options for a stored object that refuse what this controller cannot do. */
export function checked(object: MibObject): Stored<SignalDevice, MibValue> {
  const [kept, dropped] = RIVAL_BITS.get(object) ?? [0, 0];
  return {
    check(_, value, index, change) {
      const fault = outOfRange(object, index, value);
      if (fault) throw Refusal.badValue(fault);
      if (typeof value === 'number' && value & kept)
        change.verify(() => change.values.put(object, value & ~dropped, index));
    },
  };
}

export function storeColumns(table: Table<SignalDevice>, columns: readonly Column[]): Table<SignalDevice> {
  for (const column of columns) table.stored(column, checked(column));
  return table;
}

/** A row of a status table, from a mask of the whole. */
export function statusGroup(mask: (device: SignalDevice) => number): (device: SignalDevice, index: Index) => number {
  return (device, index) => groupOf(mask(device), index[0]);
}

/** A system control parameter: a set restarts the backup timer. */
export function command(
  get: (remote: Remote, index: Index) => number,
  put: (remote: Remote, value: number, index: Index, device: SignalDevice) => void,
): Handler<SignalDevice, number> {
  return {
    get: ({ controller }, index) => get(controller.remote, index),
    set(device, value, index) {
      const { controller } = device;
      const before = get(controller.remote, index);
      put(controller.remote, value, index, device);
      controller.heardFromCentre();
      return () => put(controller.remote, before, index, device);
    },
  };
}

/** A command to eight phases or rings at a time. */
export function groupCommand(name: Command): Handler<SignalDevice, number> {
  return command(
    (remote, [group]) => groupOf(remote[name], group),
    (remote, value, [group]) => (remote[name] = withGroup(remote[name], group, value)),
  );
}

/** An on-off command with a row for each preempt or output. */
export function switchCommand(name: Command): Handler<SignalDevice, number> {
  return command(
    (remote, [number]) => Number((remote[name] & bit(number)) !== 0),
    (remote, value, [number]) => (remote[name] = value ? remote[name] | bit(number) : remote[name] & ~bit(number)),
  );
}
