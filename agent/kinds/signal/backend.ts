import { InputError } from '../../../codec/errors.ts';
import { ALARM_INPUTS, PEDESTRIAN_DETECTORS, PREEMPTS, VEHICLE_DETECTORS } from './capacity.ts';

/**
 * A signal cabinet. Either method may return a promise. If one throws, or its promise rejects or takes more than a
 * second, the signal goes to flash, and starts up again by itself once the backend works.
 */
export interface SignalBackend {
  /** Called ten times a second. Inputs keep their state, so set only those that changed, now or whenever they do. */
  read(inputs: SignalInputs): void | Promise<void>;
  /** Called when an output changes, and at least once a second so that the cabinet can run a watchdog. */
  write(outputs: SignalOutputs): void | Promise<void>;
  /** Serves vehicleDetectorReset. The controller clears its own diagnostics with or without it. */
  resetDetector?(number: number): void;
  /** True if no traffic can be moving at start-up, which lets the controller skip the all-red. */
  readonly startsClear?: boolean;
  /** The bus of a NEMA TS 2 cabinet. Without it, no port 1 device can be programmed as present. */
  readonly port1?: Port1;
}

export interface Port1 {
  /** Called at start-up and on each change, with the devices to which command frames are to be sent. */
  program(devices: readonly Port1Device[]): void;
  report(address: number): Port1Report;
}

export interface Port1Device {
  readonly address: number;
  /** It is also to be polled with frame 40. */
  readonly frame40: boolean;
}

export interface Port1Report {
  /** A response fault is more than five bad responses among the last ten. */
  readonly status: 'online' | 'responseFault' | 'other';
  /** The frame of the latest fault, or 0. */
  readonly faultFrame: number;
}

/** Each number is a mask, with bit 0 for the first channel or output. */
export interface SignalOutputs {
  /** Red, or Don't Walk. The controller blinks whatever should blink. */
  readonly reds: number;
  /** Yellow, or pedestrian clearance. */
  readonly yellows: number;
  /** Green, or Walk. */
  readonly greens: number;
  /** The signal is flashing. A cabinet with a flasher of its own should hand over to it. */
  readonly flash: boolean;
  /** Outside flash, the vehicle channels that are blinking: flashing arrows, and transit bars in their clearance. */
  readonly flashing?: number;
  /** Present while dimming is in force. */
  readonly dimming?: Dimming;
  readonly specialFunctions: number;
  /** timebaseAscAuxiliaryFunction of the scheduled action. */
  readonly auxiliaryFunctions: number;
}

/** The channels whose lamps the cabinet should dim, from channelDim. */
export interface Dimming {
  readonly reds: number;
  readonly yellows: number;
  readonly greens: number;
  /** The channels that take the negative half of the line cycle, to balance the load. */
  readonly alternate: number;
}

export class SignalInputs {
  readonly vehicleDetectors = new InputBank('vehicle detector', VEHICLE_DETECTORS);
  readonly pedestrianDetectors = new InputBank('pedestrian detector', PEDESTRIAN_DETECTORS);
  readonly preempts = new InputBank('preempt', PREEMPTS);
  /** A railway's advance warning and gate-down circuits, by preempt. They are logged, and change no timing. */
  readonly advanceWarnings = new InputBank('preempt', PREEMPTS);
  readonly gatesDown = new InputBank('preempt', PREEMPTS);
  readonly alarms = new InputBank('alarm input', ALARM_INPUTS);
  /** What detectors say of their own health, by number, in the bits of vehicleDetectorReportedAlarms. */
  readonly reportedAlarms = new Map<number, number>();
  /** The cabinet's flash switch. */
  localFlash = false;
  /** The police panel's switch, and its button, which acts as it is let go. */
  manualControl = false;
  intervalAdvance = false;
  /** The cabinet's dimming input, such as a photocell. */
  dimming = false;
  /** The cabinet's own monitor has put the signal in flash. */
  monitorFlash = false;
  /** Channels on which the cabinet senses green, if it can. They count towards conflicts as the outputs do. */
  sensedGreens = 0;
}

/** Up to 64 on-off inputs, numbered from 1. */
export class InputBank {
  readonly #name: string;
  readonly #count: number;
  // Inputs 1 to 32 and 33 to 64, and those of them that have come on since the last step.
  #low = 0;
  #high = 0;
  #lowPulses = 0;
  #highPulses = 0;

  constructor(name: string, count: number) {
    this.#name = name;
    this.#count = count;
  }

  /** The controller sees even a pulse that begins and ends between two of its steps. */
  set(number: number, on: boolean): void {
    const mask = 1 << ((within(this.#name, number, this.#count) - 1) & 31);
    if (number <= 32) this.setAll(on ? this.#low | mask : this.#low & ~mask, this.#high);
    else this.setAll(this.#low, on ? this.#high | mask : this.#high & ~mask);
  }

  /** Sets inputs 1 to 32 and 33 to 64 from two masks, each with its lowest input in bit 0. */
  setAll(low: number, high = 0): void {
    const lows = this.#count < 32 ? low & ((1 << this.#count) - 1) : low | 0;
    const highs = this.#count > 32 ? high | 0 : 0;
    this.#lowPulses |= lows & ~this.#low;
    this.#highPulses |= highs & ~this.#high;
    this.#low = lows;
    this.#high = highs;
  }

  /** Eight inputs as an octet; group 1 holds inputs 1 to 8. */
  group(group: number): number {
    return ((group <= 4 ? this.#low : this.#high) >>> (8 * ((group - 1) & 3))) & 0xff;
  }

  /** For the controller: the mask of inputs 1 to 32 that are on or have pulsed since it last asked. */
  takeLow(): number {
    const mask = this.#low | this.#lowPulses;
    this.#lowPulses = 0;
    return mask;
  }

  /** The same for inputs 33 to 64. */
  takeHigh(): number {
    const mask = this.#high | this.#highPulses;
    this.#highPulses = 0;
    return mask;
  }
}

/** Returns the number if it is one of the `count` things of that name. */
export function within(name: string, number: number, count: number): number {
  if (Number.isInteger(number) && number >= 1 && number <= count) return number;
  throw new InputError('no-such-input', `there is no ${name} ${number}: they run from 1 to ${count}`);
}
