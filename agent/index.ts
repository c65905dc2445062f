// The declarations name Node's types, which TypeScript 6 and later load only when asked.
/// <reference types="node" preserve="true" />
export { InputError, NtcipError } from '../codec/errors.ts';
export { type Clock, SystemClock } from '../mibs/time/clock.ts';
export { Agent, type AgentOptions, type Reply } from './agent.ts';
export * from './config/index.ts';
export { DeviceModel, type DeviceOptions, type ModelOptions } from './devices/create.ts';
export { Device, type DeviceContext, type DeviceKind, type Module, perDevice } from './devices/device.ts';
export * from './devices/sign/index.ts';
export * from './devices/signal/index.ts';
export * from './devices/weather/index.ts';
export * from './emulator/sign/index.ts';
export * from './emulator/signal/index.ts';
export * from './emulator/weather/index.ts';
export * from './links/index.ts';
export type { Log } from './log.ts';
export * from './protocols/index.ts';
export * from './security/index.ts';
export { type FileStorage, openStorage } from './state/file-storage.ts';
export { MemoryStorage, type Storage } from './state/storage.ts';
