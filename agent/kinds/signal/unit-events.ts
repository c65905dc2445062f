import { utcMillis } from '../../services/global/time.ts';
import type { SignalDevice } from './device.ts';
import type { Emit } from './events.ts';
import { numbersIn } from './masks.ts';
import { alarmStatus1 } from './objects/unit.ts';
import { dispatcherOf } from './priority/dispatcher.ts';

const EVENT = {
  advanceWarning: 101,
  gateDown: 103,
  unitAlarms: 174,
  alarmGroup: 175,
  manual: 178,
  advance: 179,
  clockSet: 181,
} as const;

/** A smaller move of the time of day is drift, or a set to the second that it already was. */
const CLOCK_SET_MS = 500;

/** The Indiana events of the device around the controller: its cabinet inputs, alarms, clock and priority. */
export class UnitRecorder {
  readonly #device: SignalDevice;
  readonly #emit: Emit;
  #warnings = 0;
  #gates = 0;
  #unitAlarms = 0;
  #alarmInputs = 0;
  #manual = 0;
  #advance = 0;
  #epoch: number | undefined;
  /** The serial number of the last event of priority that was passed on. */
  #priority: number;

  constructor(device: SignalDevice, emit: Emit) {
    this.#device = device;
    this.#emit = emit;
    this.#priority = dispatcherOf.peek(device)?.journal.at(-1)?.serial ?? 0;
  }

  look(): void {
    const device = this.#device;
    const { advanceWarnings, gatesDown, alarms, manualControl, intervalAdvance } = device.inputs;
    this.#warnings = this.#emitRisen(EVENT.advanceWarning, advanceWarnings.group(1), this.#warnings);
    this.#gates = this.#emitRisen(EVENT.gateDown, gatesDown.group(1), this.#gates);
    this.#unitAlarms = this.#emitChanged(EVENT.unitAlarms, alarmStatus1(device), this.#unitAlarms);
    this.#alarmInputs = this.#emitChanged(EVENT.alarmGroup, alarms.group(1), this.#alarmInputs);
    this.#manual = this.#emitChanged(EVENT.manual, Number(manualControl), this.#manual);
    this.#advance = this.#emitChanged(EVENT.advance, Number(intervalAdvance), this.#advance);
    const epoch = utcMillis(device) - device.clock.now();
    const moved = Math.abs(epoch - (this.#epoch ?? epoch));
    if (moved >= CLOCK_SET_MS) this.#emit(EVENT.clockSet, Math.min(255, Math.round(moved / 1000)));
    this.#epoch = epoch;
    this.#lookAtPriority();
  }

  #lookAtPriority(): void {
    const journal = dispatcherOf.peek(this.#device)?.journal;
    const latest = journal?.at(-1)?.serial ?? 0;
    if (!journal || latest === this.#priority) return;
    for (const { serial, event, strategy } of journal) if (serial > this.#priority) this.#emit(event, strategy);
    this.#priority = latest;
  }

  #emitRisen(event: number, mask: number, before: number): number {
    if (mask !== before) for (const number of numbersIn(mask & ~before)) this.#emit(event, number);
    return mask;
  }

  #emitChanged(event: number, value: number, before: number): number {
    if (value !== before) this.#emit(event, value);
    return value;
  }
}
