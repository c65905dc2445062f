export { type ReceiverOptions, TrapReceiver } from './receiver.ts';
export type { ReportedEvent, Trap, TrapBinding, TrapReport } from './trap.ts';
