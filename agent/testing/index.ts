// The declarations name Node's types, which TypeScript 6 and later load only when asked.
/// <reference types="node" preserve="true" />
export { type Clock, SystemClock } from '../../host/time/clock.ts';
export { VirtualClock } from '../../host/time/virtual-clock.ts';
export { emulate, type Emulated, emulateMany, type EmulateOptions } from './emulate.ts';
export type { EmulatedDevice } from './emulated-device.ts';
export type { DeviceQuirks, Faults, LinkFaults } from './faults.ts';
export { MemoryNetwork } from './memory-network.ts';
