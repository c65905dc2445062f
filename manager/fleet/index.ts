// The declarations name Node's types, which TypeScript 6 and later load only when asked.
/// <reference types="node" preserve="true" />
export { Fleet, type FleetOptions } from './fleet.ts';
export { History, type HistoryOptions, type HistoryStatistics } from './history/history.ts';
export type { HistoryQuery } from './history/reader.ts';
export type { HistoryKind, HistoryRecord } from './history/schema.ts';
export { type InventoryOptions, readInventory } from './inventory/read.ts';
export type {
  ActiveAlarm,
  Alarm,
  AlarmEvent,
  AuditEntry,
  Change,
  CommandResult,
  DeviceSettings,
  DeviceState,
  FleetAlarms,
  FleetCommand,
  FleetDevice,
  FleetEvents,
  FleetLog,
  FleetStatistics,
  FleetTrap,
  MqttLink,
  MqttStatistics,
  Origin,
  PollGroup,
  Reload,
  StateChange,
} from './model.ts';
export type { MqttOptions } from './mqtt/options.ts';
export { publishToMqtt } from './mqtt/publish.ts';
export type { Shard } from './shard.ts';
