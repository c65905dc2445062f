export { InputError, NtcipError } from '../codec/errors.ts';
export { fromOctets, toOctets } from '../codec/text/octets.ts';
export type { Clock } from '../host/time/clock.ts';
export * from './backup/index.ts';
export * from './budget/index.ts';
export * from './check/index.ts';
export * from './client/index.ts';
export * from './decode/index.ts';
export { type Block, type BlockChanges, type BlockOptions, defineBlock } from './dialogs/block.ts';
export { type EventQuery, type LoggedEvent, readEvents } from './dialogs/events.ts';
// These take the place of the client's own, which know no maker.
export { connect, Manager, parseQuirks, QUIRK_PROFILES } from './kinds/connect.ts';
export * from './kinds/sign/dialogs/index.ts';
export { type DeviceClock, readClock, sendTime, syncClock, type SyncResult } from './dialogs/time.ts';
export * from './kinds/weather/dialogs/index.ts';
export * from './fleet/index.ts';
export * from './poll/index.ts';
export * from './traps/index.ts';
export * from './web/index.ts';
