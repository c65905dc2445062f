export { type DetectorFault, type Lamp, type ScriptedInput, SignalEmulator } from './emulator.ts';
