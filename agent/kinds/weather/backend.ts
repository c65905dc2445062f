import type * as ess from '../../../mibs/generated/ntcip1204.ts';
import type { Cancel } from '../../../host/time/clock.ts';
import type { AuxiliaryBackend } from '../../services/global/auxiliary.ts';

/** The sensors of a weather station. They give the present; the agent works out means, gusts, extremes and totals. */
export interface WeatherBackend extends AuxiliaryBackend {
  readonly site: WeatherSite;
  /** Called every five seconds. While it throws or hangs, every reading is missing. */
  read(): WeatherReadings | Promise<WeatherReadings>;
  /** Asks for a `read` at once, whenever `changed` is called. */
  watch?(changed: () => void): Cancel;
  /** Earlier readings from a logger, oldest first and at most ten minutes apart, to fill the totals at a start. */
  history?(): Iterable<{ readonly agoMs: number; readonly readings: WeatherReadings }>;
}

export type SensorKind =
  | 'wind'
  | 'temperature'
  | 'humidity'
  | 'pressure'
  | 'precipitation'
  | 'visibility'
  | 'pavement'
  | 'subsurface'
  | 'radiation';

export interface WeatherSite {
  /** In degrees, north and east positive. */
  readonly latitude?: number;
  readonly longitude?: number;
  readonly elevationMeters?: number;
  /** How many of each are fitted: up to 16, and one of visibility. */
  readonly sensors: Readonly<Partial<Record<SensorKind, number>>>;
  /** How each pavement sensor works, and how far down, from 2 to 10 cm, it takes `pavementCelsius`. */
  readonly pavementSensors?: readonly {
    readonly type?: keyof typeof ess.essPavementSensorType.syntax.labels;
    readonly depthCm?: number;
  }[];
}

/** What one sensor of each kind gives. */
export interface SensorReadings {
  readonly wind: { readonly metersPerSecond: number; readonly fromDegrees: number };
  readonly temperature: { readonly celsius: number };
  readonly humidity: { readonly percent: number };
  readonly pressure: { readonly hectopascals: number };
  readonly precipitation: {
    /** As water. */
    readonly mmPerHour: number;
    readonly kind: 'rain' | 'snow' | 'frozenPrecipitation' | 'unidentified';
    /** As snow. */
    readonly snowfallMmPerHour?: number;
    /** Beside the road. */
    readonly snowDepthCm?: number;
    readonly roadSnowCm?: number;
    readonly roadPackedSnowCm?: number;
    readonly iceMm?: number;
  };
  readonly visibility: {
    readonly meters: number;
    readonly situation?: keyof typeof ess.essVisibilitySituation.syntax.labels;
  };
  readonly pavement: {
    readonly surfaceCelsius: number;
    readonly condition: keyof typeof ess.pavementSensorSurfaceCondition.syntax.labels;
    /** A few centimetres down. */
    readonly pavementCelsius?: number;
    readonly freezePointCelsius?: number;
    /** Of ice or water. */
    readonly filmMm?: number;
    /** From 0 to 1. */
    readonly friction?: number;
    /** By weight. */
    readonly salinityPercent?: number;
    readonly milliSiemensPerCm?: number;
    /** The share of the film that is frozen. */
    readonly icePercent?: number;
    /** From a detector. Without one, the condition `ice` counts as black ice. */
    readonly blackIce?: boolean;
    readonly forecast?: keyof typeof ess.pavementSensorForecastCondition.syntax.labels;
  };
  readonly subsurface: { readonly celsius: number; readonly moisturePercent?: number };
  /** In watts on a square metre. */
  readonly radiation: {
    readonly solarWatts: number;
    /** The infrared that comes down from the sky. */
    readonly terrestrialWatts?: number;
    /** From a sunshine detector. Without one, the sun shines when `solarWatts` is 120 or more. */
    readonly sunshine?: boolean;
  };
}

/** A list for each kind, in the order of the rows. A sensor that has failed is null. */
export type WeatherReadings = { readonly [K in SensorKind]?: readonly (SensorReadings[K] | null)[] } & {
  readonly batteryPercent?: number;
  readonly lineVolts?: number;
  readonly doorOpen?: boolean;
  /** Eighths of the sky. */
  readonly cloudOktas?: number;
  /** What each of `auxiliaryPorts` senses. */
  readonly auxiliary?: readonly (number | null)[];
};
