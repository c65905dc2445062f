import type { Frame } from '../../../codec/multi/paint.ts';
import type { Matrix } from '../../../codec/multi/profile.ts';
import type * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Cancel } from '../../../host/time/clock.ts';
import type { AuxiliaryBackend } from '../../services/global/auxiliary.ts';
import type { Position } from '../../services/global/position.ts';

/** The hardware of a message sign. A call may return a promise; one that throws or hangs is reported and tried again. */
export interface SignBackend extends AuxiliaryBackend {
  readonly face: SignFace;
  /** Called whenever the picture, brightness or beacons change. */
  show(output: SignOutput): void | Promise<void>;
  /** Called once a second. */
  read(): SignReadings | Promise<SignReadings>;
  /** Asks for a `read` at once, whenever `changed` is called. */
  watch?(changed: () => void): Cancel;
  /** Tries every pixel. Without it the sign has no pixelTestActivation. */
  testPixels?(): readonly PixelFault[] | Promise<readonly PixelFault[]>;
  /** Starts to exercise the pixels. Without it, messages cannot ask for pixel service. */
  servicePixels?(seconds: number): void | Promise<void>;
  /** Tries the unit at this place in `climateUnits`, from 0; `read` gives the result. Without it a test is declined. */
  testClimateUnit?(place: number): void | Promise<void>;
}

export interface SignFace extends Matrix {
  /** Between pixel centres. */
  readonly pitchMm: number;
  readonly borderMm: number;
  readonly beacons: keyof typeof dms.dmsBeaconType.syntax.labels;
  /** The bits of dmsSignAccess; front access by default. */
  readonly access?: number;
  /** The bits of dmsSignTechnology; LED by default. */
  readonly technology?: number;
  readonly portable?: boolean;
  readonly legend?: boolean;
}

export interface SignOutput {
  readonly frame: Frame;
  /** From 0 to 1. */
  readonly brightness: number;
  readonly beacons: boolean;
}

/** Leave out what the sign does not have. A sensor that has failed reads null. */
export interface SignReadings {
  /** `noSignPower` and `powerShutdown` count as a loss of power. */
  readonly powerSource?: keyof typeof dms.powerSource.syntax.labels;
  readonly lineVolts?: number;
  readonly batteryVolts?: number;
  readonly supplies?: readonly PowerSupply[];
  readonly thermometers?: readonly Thermometer[];
  readonly photocells?: readonly Photocell[];
  readonly climateUnits?: readonly ClimateUnit[];
  /** Whether each is open. */
  readonly doors?: readonly boolean[];
  /** The switch in the cabinet is at local. */
  readonly localControl?: boolean;
  /** From a speed detector. */
  readonly kph?: number | null;
  /** Found during normal display. */
  readonly pixelFaults?: readonly PixelFault[];
  /** From a satellite receiver, or fixed. */
  readonly position?: Position | null;
  /** What each of `auxiliaryPorts` senses. */
  readonly auxiliary?: readonly (number | null)[];
}

export interface PowerSupply {
  readonly description: string;
  readonly type: keyof typeof dms.dmsPowerType.syntax.labels;
  readonly status: keyof typeof dms.dmsPowerStatus.syntax.labels;
  readonly volts: number;
}

export interface Thermometer {
  readonly description: string;
  readonly place: 'cabinet' | 'housing' | 'ambient';
  readonly celsius: number | null;
  /** Outside these the sign warns. */
  readonly warning: readonly [low: number, high: number];
  /** Outside these the face goes dark. */
  readonly critical: readonly [low: number, high: number];
}

export interface Photocell {
  readonly description: string;
  /** From 0 in darkness to 1 in full sun. */
  readonly light: number | null;
}

export interface ClimateUnit {
  readonly description: string;
  readonly type: keyof typeof dms.dmsClimateCtrlType.syntax.labels;
  readonly running: boolean;
  readonly failed: boolean;
}

export interface PixelFault {
  /** From 1 at the top left. */
  readonly x: number;
  readonly y: number;
  readonly fault: 'stuckOn' | 'color' | 'electrical' | 'mechanical' | 'stuckOff' | 'partial';
}
