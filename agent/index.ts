// The declarations name Node's types, which TypeScript 6 and later load only when asked.
/// <reference types="node" preserve="true" />
export { InputError, NtcipError } from '../codec/errors.ts';
export { type Clock, SystemClock } from '../host/time/clock.ts';
export { Agent, type AgentOptions, type Reply } from './agent.ts';
export * from './config/index.ts';
export { DeviceModel, type DeviceOptions, type ModelOptions } from './model/create.ts';
export { Device, type DeviceContext, type DeviceKind, type Module, perDevice } from './device/device.ts';
export type { AuxiliaryBackend, AuxiliaryPort } from './services/global/auxiliary.ts';
export type { Position } from './services/global/position.ts';
export * from './kinds/sign/index.ts';
export * from './kinds/signal/index.ts';
export * from './kinds/weather/index.ts';
export * from './kinds/sign/emulator/index.ts';
export * from './kinds/signal/emulator/index.ts';
export * from './kinds/weather/emulator/index.ts';
export * from './links/index.ts';
export type { Log } from './log.ts';
export * from './protocols/index.ts';
export * from './security/index.ts';
export { type FileStorage, openStorage } from './state/file-storage.ts';
export { MemoryStorage, type Storage } from './state/storage.ts';
