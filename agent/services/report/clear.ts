import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import type { Column, Index, Scalar } from '../../../mibs/model.ts';
import { type Change, Refusal, type Registry } from '../../../mibs/registry/index.ts';
import { initialValue, sameValue } from '../../../mibs/syntax.ts';
import type { Device } from '../../device/device.ts';
import { reportBlocks, watchBlocks } from './blocks.ts';
import { EVENT_CONFIG_COLUMNS } from './event-config.ts';
import { EventLog } from './event-log.ts';
import { EVENT_CLASSES, EVENT_CONFIGS, TRAP_CHANNELS } from './limits.ts';
import { channelStatus } from './trap-dispatch.ts';

const CLASS_COLUMNS: readonly Column[] = [tmp.eventClassLimit, tmp.eventClassClearTime, tmp.eventClassDescription];

/** The commands under eventClearObjects. Each is part of its set, so it is durable, and happens whole or not at all. */
export function serveClearCommands(registry: Registry<Device>): void {
  const command = (object: Scalar<number>, clear: (change: Change, device: Device, value: number) => void): void => {
    registry.scalar(object, { get: () => 0, check: (device, value, _, change) => clear(change, device, value) });
  };
  const button = (object: Scalar<number>, guarded: Column, clear: (change: Change, device: Device) => void): void =>
    command(object, (change, device, value) => {
      if (value === 0) return;
      demand(change, guarded);
      clear(change, device);
    });

  command(tmp.eventClearClasses, clearClasses);
  command(tmp.eventClearConfiguration, clearConfigs);
  button(tmp.eventClearLog, tmp.eventClassClearTime, (change, device) =>
    EventLog.of.peek(device)?.remove(change, () => true),
  );
  button(tmp.clearReportObjects, tmp.reportStatus, (change) => reportBlocks.clearAll(change));
  button(tmp.clearReportBlockTable, tmp.reportBlockStatus, (change) => reportBlocks.clearBlocks(change));
  button(tmp.clearWatchObjects, tmp.watchStatus, (change) => watchBlocks.clearAll(change));
  button(tmp.clearWatchBlockTable, tmp.watchBlockStatus, (change) => watchBlocks.clearBlocks(change));
  button(tmp.clearTrapMgmtTable, tmp.trapMgmtRowStatus, clearTraps);
}

function clearClasses(change: Change, device: Device, chosen: number): void {
  const classes = rowsChosen(chosen, EVENT_CLASSES);
  for (const row of classes) reset(change, CLASS_COLUMNS, [row]);
  for (const id of rowsChosen(0, EVENT_CONFIGS)) {
    if (classes.includes(change.values.get(tmp.eventConfigClass, [id]))) reset(change, EVENT_CONFIG_COLUMNS, [id]);
  }
  EventLog.of.peek(device)?.remove(change, ({ eventClass }) => classes.includes(eventClass));
}

function clearConfigs(change: Change, device: Device, chosen: number): void {
  for (const id of rowsChosen(chosen, EVENT_CONFIGS)) reset(change, EVENT_CONFIG_COLUMNS, [id]);
  EventLog.of.peek(device)?.remove(change, ({ id }) => chosen === 0 || id === chosen);
}

function clearTraps(change: Change): void {
  channelStatus.invalidate(change, TRAP_CHANNELS);
  for (const id of rowsChosen(0, EVENT_CONFIGS)) {
    for (const channel of rowsChosen(0, TRAP_CHANNELS)) {
      reset(change, [tmp.trapDestEnable, tmp.trapMode, tmp.trapAggregationTime], [id, channel]);
    }
  }
}

/** 0 stands for every row. */
function rowsChosen(chosen: number, rows: number): number[] {
  if (chosen > rows) throw Refusal.badValue(`there is no row ${chosen}; the last is ${rows}`);
  return chosen === 0 ? Array.from({ length: rows }, (_, i) => i + 1) : [chosen];
}

function reset(change: Change, columns: readonly Column[], index: Index): void {
  for (const column of columns) {
    demand(change, column);
    const initial = initialValue(column);
    if (!sameValue(change.values.get(column, index), initial)) change.values.put(column, initial, index);
  }
}

/** A command is no way round a view that keeps the requester from writing the table itself. */
function demand({ requester }: Change, column: Column): void {
  if (!requester.mayWrite(column)) throw new Refusal('noAccess', `no right to write ${column.name}`);
}
