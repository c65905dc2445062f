import { AMBER, BLACK } from '../../../../codec/multi/color.ts';
import { filledFrame, type Frame } from '../../../../codec/multi/paint.ts';
import { USUAL_MATRIX } from '../../../../codec/multi/profile.ts';
import { type Cancel, type Clock, systemClock } from '../../../../host/time/clock.ts';
import type {
  PixelFault,
  PowerSupply,
  SignBackend,
  SignFace,
  SignOutput,
  SignReadings,
  Thermometer,
} from '../backend.ts';
import { USUAL_PORTS, withLevel } from '../../../emulator/auxiliary.ts';
import { answerWith, type BackendFault } from '../../../emulator/backend-fault.ts';
import type { Position } from '../../../services/global/position.ts';

export interface EmulatedSignOptions {
  readonly clock?: Clock;
  /** By default a full colour matrix of 145 by 27 pixels with two beacons. */
  readonly face?: Partial<SignFace>;
}

type Place = Thermometer['place'];

/** What can be made to fail. */
export type SignPart = 'supply1' | 'supply2' | 'photocell' | 'fan' | 'speedDetector' | `${Place}Thermometer`;

const USUAL_FACE: SignFace = { ...USUAL_MATRIX, pitchMm: 66, borderMm: 300, beacons: 'twoBeaconsOppFlash' };

const DAY_MS = 86_400_000;

/** A sign's panel and sensors. Light and temperature follow the UTC day. Each fault reaches the agent at once. */
export class EmulatedSign implements SignBackend {
  readonly face: SignFace;
  /** How many pixel services have been started. */
  pixelServices = 0;
  readonly auxiliaryPorts = USUAL_PORTS;
  readonly #clock: Clock;
  readonly #watchers = new Set<() => void>();
  readonly #failed = new Set<SignPart>();
  readonly #pixelFaults = new Map<string, PixelFault>();
  readonly #temperatures = new Map<Place, number | undefined>();
  #output: SignOutput | undefined;
  #light: number | undefined;
  #kph = 96;
  #levels: readonly number[] = USUAL_PORTS.map(() => 0);
  #powered = true;
  #position: Position | null = { latitude: 44.97, longitude: -93.25 };
  #doorOpen = false;
  #localControl = false;
  #backendFault: BackendFault = 'none';

  constructor({ clock = systemClock, face }: EmulatedSignOptions = {}) {
    this.#clock = clock;
    this.face = { ...USUAL_FACE, ...face };
  }

  /** What a driver sees, failed pixels included. */
  get frame(): Frame {
    const frame = filledFrame(this.face, BLACK);
    if (!this.#output || this.brightness === 0) return frame;
    frame.rgb.set(this.#output.frame.rgb);
    for (const { x, y, fault } of this.#pixelFaults.values()) {
      const at = 3 * ((y - 1) * frame.width + x - 1);
      if (fault === 'stuckOn' || fault === 'stuckOff') frame.rgb.set(fault === 'stuckOn' ? AMBER : BLACK, at);
    }
    return frame;
  }

  /** The frame as a string for each row: `#` for a lit pixel and `.` for a dark one. */
  get picture(): string[] {
    const { width, height, rgb } = this.frame;
    const pixel = (at: number): string => (rgb[at] || rgb[at + 1] || rgb[at + 2] ? '#' : '.');
    return Array.from({ length: height }, (_, y) =>
      Array.from({ length: width }, (_, x) => pixel(3 * (y * width + x))).join(''),
    );
  }

  /** From 0 to 1. */
  get brightness(): number {
    return this.#powered ? (this.#output?.brightness ?? 0) : 0;
  }

  get beacons(): boolean {
    return this.#powered && (this.#output?.beacons ?? false);
  }

  /** Pixels count from 1 at the top left. */
  failPixel(x: number, y: number, fault: PixelFault['fault'] = 'stuckOff'): void {
    const { width, height } = this.face;
    if (!Number.isInteger(x) || !Number.isInteger(y) || x < 1 || y < 1 || x > width || y > height) {
      throw new RangeError(`pixel ${x},${y} is not on a face of ${width} by ${height}`);
    }
    this.#change(() => this.#pixelFaults.set(`${x},${y}`, { x, y, fault }));
  }

  fail(part: SignPart): void {
    this.#change(() => this.#failed.add(part));
  }

  /** Mends one part or, with none named, every part and pixel. The agent lists a pixel until its next pixel test. */
  repair(part?: SignPart): void {
    this.#change(() => {
      if (part) return this.#failed.delete(part);
      this.#pixelFaults.clear();
      return this.#failed.clear();
    });
  }

  /** Warnings begin outside -30 to 60 °C, and the face goes dark outside -45 to 75. Undefined follows the day again. */
  setTemperature(place: Place, celsius: number | undefined): void {
    this.#change(() => this.#temperatures.set(place, celsius));
  }

  /** From 0 in darkness to 1 in full sun. Undefined follows the day again. */
  setLight(light: number | undefined): void {
    this.#change(() => (this.#light = light));
  }

  setTrafficSpeed(kph: number): void {
    this.#change(() => (this.#kph = kph));
  }

  /** Without power the face is dark, while the controller runs on. */
  setPower(on: boolean): void {
    this.#change(() => (this.#powered = on));
  }

  setDoorOpen(open: boolean): void {
    this.#change(() => (this.#doorOpen = open));
  }

  /** Turns the switch in the cabinet. */
  setLocalControl(local: boolean): void {
    this.#change(() => (this.#localControl = local));
  }

  /** Moves the sign. Null is a receiver with no fix. */
  setPosition(position: Position | null): void {
    this.#change(() => (this.#position = position));
  }

  /** Sets the level on a port: 0 and 1 are contacts, 2 is a relay, and 3 is an analog input of 12 bits. */
  setAuxiliary(place: number, value: number): void {
    this.#change(() => (this.#levels = withLevel(this.#levels, place, value)));
  }

  /** The level on each port. */
  get auxiliary(): readonly number[] {
    return this.#levels;
  }

  setBackendFault(fault: BackendFault): void {
    this.#change(() => (this.#backendFault = fault));
  }

  show(output: SignOutput): void | Promise<void> {
    return answerWith(this.#backendFault, () => void (this.#output = output));
  }

  read(): SignReadings | Promise<SignReadings> {
    return answerWith(this.#backendFault, () => this.#readings());
  }

  testPixels(): PixelFault[] | Promise<PixelFault[]> {
    return answerWith(this.#backendFault, () => [...this.#pixelFaults.values()]);
  }

  servicePixels(): void | Promise<void> {
    return answerWith(this.#backendFault, () => void this.pixelServices++);
  }

  /** The fan's state is known at all times, so its test finds nothing new. */
  testClimateUnit(): void | Promise<void> {
    return answerWith(this.#backendFault, () => undefined);
  }

  watch(changed: () => void): Cancel {
    this.#watchers.add(changed);
    return () => void this.#watchers.delete(changed);
  }

  #change(change: () => unknown): void {
    change();
    for (const watcher of this.#watchers) watcher();
  }

  #readings(): SignReadings {
    const sun = -Math.cos((2 * Math.PI * this.#clock.wall()) / DAY_MS);
    const ambient = this.#temperatures.get('ambient') ?? 15 + 6 * sun;
    const housing = this.#temperatures.get('housing') ?? ambient + 6 + 8 * this.brightness;
    const fanFailed = this.#failed.has('fan');
    return {
      powerSource: this.#powered ? 'acLine' : 'noSignPower',
      lineVolts: this.#powered ? 120 : 0,
      batteryVolts: this.#powered ? 13.5 : 12.4,
      supplies: [this.#supply('supply1', 'LED supply, left'), this.#supply('supply2', 'LED supply, right')],
      thermometers: [
        this.#thermometer('cabinet', 'Controller cabinet', this.#temperatures.get('cabinet') ?? ambient + 9),
        this.#thermometer('housing', 'Sign housing', housing),
        this.#thermometer('ambient', 'Outdoor air', ambient),
      ],
      photocells: [
        { description: 'Top', light: this.#failed.has('photocell') ? null : (this.#light ?? Math.max(0, sun)) },
      ],
      climateUnits: [
        { description: 'Housing fan', type: 'fansVentilation', running: housing > 30 && !fanFailed, failed: fanFailed },
      ],
      position: this.#position,
      auxiliary: this.#levels,
      doors: [this.#doorOpen],
      localControl: this.#localControl,
      kph: this.#failed.has('speedDetector') ? null : this.#kph,
      pixelFaults: [...this.#pixelFaults.values()],
    };
  }

  #supply(part: SignPart, description: string): PowerSupply {
    const sound = this.#powered && !this.#failed.has(part);
    return { description, type: 'ledSupply', status: sound ? 'noError' : 'powerFail', volts: sound ? 24 : 0 };
  }

  #thermometer(place: Place, description: string, reading: number): Thermometer {
    const celsius = this.#failed.has(`${place}Thermometer`) ? null : reading;
    return { description, place, celsius, warning: [-30, 60], critical: [-45, 75] };
  }
}
