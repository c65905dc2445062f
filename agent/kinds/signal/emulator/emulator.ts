import type { Cancel, Clock } from '../../../../host/time/clock.ts';
import type { EmulatorOptions } from '../../../device/device.ts';
import { InputBank, type SignalBackend, type SignalInputs, type SignalOutputs, within } from '../backend.ts';
import { ALARM_INPUTS, CHANNELS, PEDESTRIAN_DETECTORS, PREEMPTS, VEHICLE_DETECTORS } from '../capacity.ts';
import { bit } from '../masks.ts';
import { Random } from '../../../emulator/random.ts';
import { EmulatedPort1 } from './port1.ts';
import { Traffic } from './traffic.ts';

export type DetectorFault = 'on' | 'off' | 'chatter';
export type Lamp = 'red' | 'yellow' | 'green' | 'dark';

/** A change of one input, `at` milliseconds after the script starts. With `for`, it comes on and then goes off. */
export type ScriptedInput = { readonly at: number; readonly on?: boolean; readonly for?: number } & (
  | { readonly detector: number }
  | { readonly button: number }
  | { readonly preempt: number }
  | { readonly alarm: number }
);

const DARK: SignalOutputs = {
  reds: 0,
  yellows: 0,
  greens: 0,
  flash: false,
  specialFunctions: 0,
  auxiliaryFunctions: 0,
};

/** An intersection and its cabinet. It outlives a reboot of the controller. */
export class SignalEmulator implements SignalBackend {
  /** What the controller last wrote. */
  outputs = DARK;
  /** The cabinet's flash switch. */
  localFlash = false;
  /** The police panel's switch. */
  manualControl = false;
  /** The cabinet's dimming input. */
  dimming = false;
  readonly port1 = new EmulatedPort1();
  /** Detectors 1 to 32 and 33 to 64, as a traffic simulator occupies them. */
  protected simulatedLow = 0;
  protected simulatedHigh = 0;
  readonly #clock: Clock;
  readonly #traffic: Traffic;
  // Inputs as a test has set them.
  readonly #detectors = new InputBank('vehicle detector', VEHICLE_DETECTORS);
  readonly #buttons = new InputBank('pedestrian detector', PEDESTRIAN_DETECTORS);
  readonly #preempts = new InputBank('preempt', PREEMPTS);
  readonly #alarms = new InputBank('alarm input', ALARM_INPUTS);
  readonly #advance = new InputBank('interval advance', 1);
  #warnings = 0;
  #gatesDown = 0;
  #faults: Map<number, DetectorFault> | undefined;
  #stuckGreens = 0;

  constructor({ clock, seed = 1, traffic = 'random' }: Pick<EmulatorOptions, 'clock'> & Partial<EmulatorOptions>) {
    this.#clock = clock;
    this.#traffic = new Traffic(new Random(seed), traffic === 'none');
  }

  get startsClear(): boolean {
    return this.outputs === DARK;
  }

  /** On a crossing's channel, green is Walk and yellow is pedestrian clearance. */
  lamp(channel: number): Lamp {
    const mask = bit(within('channel', channel, CHANNELS));
    if ((this.outputs.greens | this.#stuckGreens) & mask) return 'green';
    if (this.outputs.yellows & mask) return 'yellow';
    return this.outputs.reds & mask ? 'red' : 'dark';
  }

  /** How many vehicles wait in a lane. */
  queue(lane: number): number {
    return this.#traffic.queue(lane);
  }

  setVolume(lane: number, vehiclesPerHour: number): void {
    this.#traffic.setVolume(lane, vehiclesPerHour);
  }

  setDetector(number: number, on: boolean): void {
    this.#detectors.set(number, on);
  }

  /** One vehicle passes. */
  pulseDetector(number: number, durationMs = 500): void {
    this.#pulse(this.#detectors, number, durationMs);
  }

  pressButton(number: number, durationMs = 300): void {
    this.#pulse(this.#buttons, number, durationMs);
  }

  /** The police panel's button, which acts as it is let go. */
  pressAdvance(durationMs = 300): void {
    this.#pulse(this.#advance, 1, durationMs);
  }

  setPreempt(number: number, on: boolean): void {
    this.#preempts.set(number, on);
  }

  setAdvanceWarning(preempt: number, on: boolean): void {
    this.#warnings = withPreempt(this.#warnings, preempt, on);
  }

  setGateDown(preempt: number, on: boolean): void {
    this.#gatesDown = withPreempt(this.#gatesDown, preempt, on);
  }

  setAlarm(number: number, on: boolean): void {
    this.#alarms.set(number, on);
  }

  /** Breaks a detector, or with undefined mends it. */
  stickDetector(number: number, fault: DetectorFault | undefined): void {
    within('vehicle detector', number, VEHICLE_DETECTORS);
    this.#faults ??= new Map();
    if (fault) this.#faults.set(number, fault);
    else this.#faults.delete(number);
  }

  /** A shorted load switch, which keeps a green lit. The conflict monitor trips when something else moves against it. */
  stickGreen(channel: number, on: boolean): void {
    const mask = bit(within('channel', channel, CHANNELS));
    this.#stuckGreens = on ? this.#stuckGreens | mask : this.#stuckGreens & ~mask;
  }

  /** Plays inputs on the clock, starting now. */
  script(inputs: readonly ScriptedInput[]): Cancel {
    const changes = inputs.flatMap((input) => {
      const [bank, number] = this.#inputOf(input);
      const first = { at: input.at, bank, number, on: input.on ?? true };
      return input.for === undefined ? [first] : [first, { ...first, at: input.at + input.for, on: !first.on }];
    });
    changes.sort((a, b) => a.at - b.at);
    const began = this.#clock.now();
    let next = 0;
    let cancel: Cancel | undefined;
    const play = (): void => {
      for (; next < changes.length && began + changes[next].at <= this.#clock.now(); next++) {
        changes[next].bank.set(changes[next].number, changes[next].on);
      }
      if (next < changes.length) cancel = this.#clock.after(began + changes[next].at - this.#clock.now(), play);
    };
    play();
    return () => cancel?.();
  }

  read(inputs: SignalInputs): void {
    const traffic = this.#traffic;
    traffic.step(this.outputs);
    let low = this.#detectors.takeLow() | traffic.occupied | this.simulatedLow;
    let high = this.#detectors.takeHigh() | this.simulatedHigh;
    if (this.#faults) {
      for (const [number, fault] of this.#faults) {
        const mask = 1 << ((number - 1) & 31);
        const level = fault === 'on' || (fault === 'chatter' && traffic.steps % 4 < 2) ? mask : 0;
        if (number <= 32) low = (low & ~mask) | level;
        else high = (high & ~mask) | level;
      }
    }
    inputs.vehicleDetectors.setAll(low, high);
    inputs.pedestrianDetectors.setAll(this.#buttons.takeLow() | traffic.pressed);
    inputs.preempts.setAll(this.#preempts.takeLow());
    inputs.alarms.setAll(this.#alarms.takeLow());
    inputs.advanceWarnings.setAll(this.#warnings);
    inputs.gatesDown.setAll(this.#gatesDown);
    inputs.dimming = this.dimming;
    inputs.localFlash = this.localFlash;
    inputs.manualControl = this.manualControl;
    inputs.intervalAdvance = this.#advance.takeLow() !== 0;
    inputs.sensedGreens = this.#stuckGreens;
  }

  write(outputs: SignalOutputs): void {
    this.outputs = outputs;
  }

  #pulse(bank: InputBank, number: number, durationMs: number): void {
    bank.set(number, true);
    this.#clock.after(durationMs, () => bank.set(number, false));
  }

  #inputOf(input: ScriptedInput): [InputBank, number] {
    if ('detector' in input) return [this.#detectors, within('vehicle detector', input.detector, VEHICLE_DETECTORS)];
    if ('button' in input) return [this.#buttons, within('pedestrian detector', input.button, PEDESTRIAN_DETECTORS)];
    if ('alarm' in input) return [this.#alarms, within('alarm input', input.alarm, ALARM_INPUTS)];
    return [this.#preempts, within('preempt', input.preempt, PREEMPTS)];
  }
}

function withPreempt(mask: number, preempt: number, on: boolean): number {
  const own = bit(within('preempt', preempt, PREEMPTS));
  return on ? mask | own : mask & ~own;
}
