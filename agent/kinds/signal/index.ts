export type {
  Dimming,
  InputBank,
  Port1,
  Port1Device,
  Port1Report,
  SignalBackend,
  SignalInputs,
  SignalOutputs,
} from './backend.ts';
export type { SignalDevice } from './device.ts';
export {
  EVENT_CSV_HEADER,
  logEventsAsCsv,
  onSignalEvents,
  type SignalEvent,
  type SignalEventOptions,
  type SignalSource,
} from './event-log.ts';
export { signalKind } from './kind.ts';
