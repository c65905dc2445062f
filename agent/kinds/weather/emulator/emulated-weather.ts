import { type Cancel, type Clock, systemClock } from '../../../../host/time/clock.ts';
import type { SensorKind, SensorReadings, WeatherBackend, WeatherReadings, WeatherSite } from '../backend.ts';
import { MAX_SENSORS } from '../station.ts';
import { DAY_MS, MINUTE_MS } from '../trends.ts';
import { USUAL_PORTS, withLevel } from '../../../emulator/auxiliary.ts';
import { answerWith, type BackendFault } from '../../../emulator/backend-fault.ts';
import { Climate, SITE, type Weather } from './climate.ts';

export interface EmulatedWeatherOptions {
  readonly clock?: Clock;
  readonly seed?: number;
  /** Changes how many sensors of a kind are fitted. By default there are two of pavement and one of the rest. */
  readonly sensors?: WeatherSite['sensors'];
}

export const USUAL_SENSORS = {
  wind: 1,
  temperature: 1,
  humidity: 1,
  pressure: 1,
  precipitation: 1,
  visibility: 1,
  pavement: 2,
  subsurface: 1,
  radiation: 1,
};

const FRICTION = { dry: 0.82, moist: 0.75, wet: 0.6, chemicallyWet: 0.58, standingWater: 0.45, snow: 0.3, ice: 0.12 };

/** A roadside weather station under seeded weather. Each change reaches the agent at once. */
export class EmulatedWeather implements WeatherBackend {
  readonly site: WeatherSite;
  readonly auxiliaryPorts = USUAL_PORTS;
  readonly #clock: Clock;
  readonly #climate: Climate;
  readonly #watchers = new Set<() => void>();
  readonly #failed = new Set<`${SensorKind}.${number}`>();
  #forced: Partial<Weather> = {};
  #levels: readonly number[] = USUAL_PORTS.map(() => 0);
  #powered = true;
  #doorOpen = false;
  #backendFault: BackendFault = 'none';

  constructor({ clock = systemClock, seed = 1, sensors }: EmulatedWeatherOptions = {}) {
    this.#clock = clock;
    this.#climate = new Climate(seed);
    const pavementSensors = Array.from(
      { length: MAX_SENSORS },
      () => ({ type: 'contactPassive', depthCm: 5 }) as const,
    );
    this.site = { ...SITE, sensors: { ...USUAL_SENSORS, ...sensors }, pavementSensors };
  }

  /** The true weather now, whatever the sensors say. */
  get weather(): Weather {
    return this.#climate.at(this.#clock.wall(), this.#forced);
  }

  /** Holds these quantities, in place of any held before; the rest follow. Means and totals take time to catch up. */
  setWeather(forced: Partial<Weather> = {}): void {
    const given = Object.entries<number | undefined>(forced).filter(([, value]) => value !== undefined);
    this.#change(() => (this.#forced = Object.fromEntries(given)));
  }

  /** Fails the sensor in one row, from 1, or every sensor of the kind. */
  fail(kind: SensorKind, row?: number): void {
    const rows = this.#rows(kind).filter((each) => each === (row ?? each));
    if (rows.length === 0) throw new RangeError(`the station has no ${kind} sensor ${row ?? 1}`);
    this.#change(() => rows.forEach((each) => this.#failed.add(`${kind}.${each}`)));
  }

  /** Mends the sensors of one kind, or all of them. */
  repair(kind?: SensorKind): void {
    this.#change(() =>
      kind ? this.#rows(kind).forEach((row) => this.#failed.delete(`${kind}.${row}`)) : this.#failed.clear(),
    );
  }

  /** Without mains power the station runs on from its battery. */
  setPower(on: boolean): void {
    this.#change(() => (this.#powered = on));
  }

  setDoorOpen(open: boolean): void {
    this.#change(() => (this.#doorOpen = open));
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

  read(): WeatherReadings | Promise<WeatherReadings> {
    return answerWith(this.#backendFault, () => this.#readings(this.weather));
  }

  watch(changed: () => void): Cancel {
    this.#watchers.add(changed);
    return () => void this.#watchers.delete(changed);
  }

  /** Closer together over the last ten minutes, which the gusts come from. */
  *history(): Generator<{ agoMs: number; readings: WeatherReadings }> {
    const now = this.#clock.wall();
    for (let agoMs = DAY_MS; agoMs > 0; agoMs -= agoMs > 10 * MINUTE_MS ? 10 * MINUTE_MS : 15_000) {
      yield { agoMs, readings: this.#readings(this.#climate.at(now - agoMs)) };
    }
  }

  #change(change: () => unknown): void {
    change();
    for (const watcher of this.#watchers) watcher();
  }

  #rows(kind: SensorKind): number[] {
    const rows: number[] = [];
    while (rows.length < (this.site.sensors[kind] ?? 0)) rows.push(rows.length + 1);
    return rows;
  }

  #readings(weather: Weather): WeatherReadings {
    const each = <K extends SensorKind>(
      kind: K,
      read: (row: number) => SensorReadings[K],
    ): (SensorReadings[K] | null)[] =>
      this.#rows(kind).map((row) => (this.#failed.has(`${kind}.${row}`) ? null : read(row)));
    return {
      wind: each('wind', () => ({
        metersPerSecond: weather.windMetersPerSecond,
        fromDegrees: weather.windFromDegrees,
      })),
      temperature: each('temperature', () => ({ celsius: weather.airCelsius })),
      humidity: each('humidity', () => ({ percent: weather.humidityPercent })),
      pressure: each('pressure', () => ({ hectopascals: weather.hectopascals })),
      precipitation: each('precipitation', () => precipitationOf(weather)),
      visibility: each('visibility', () => visibilityOf(weather)),
      pavement: each('pavement', (row) => pavementOf(weather, row)),
      subsurface: each('subsurface', () => ({
        celsius: weather.subsurfaceCelsius,
        moisturePercent: 30 + 12 * Math.min(2, weather.filmMm),
      })),
      radiation: each('radiation', () => radiationOf(weather)),
      cloudOktas: 8 * weather.cloudCover,
      auxiliary: this.#levels,
      batteryPercent: this.#powered ? 100 : 80,
      lineVolts: this.#powered ? 120 : 0,
      doorOpen: this.#doorOpen,
    };
  }
}

function fallingAs({ airCelsius }: Weather): 'snow' | 'rain' {
  return airCelsius < 0.5 ? 'snow' : 'rain';
}

/** Snow is ten times as deep as its water. The station has no gauge for the snow that lies. */
function precipitationOf(weather: Weather): SensorReadings['precipitation'] {
  const [mmPerHour, kind] = [weather.precipitationMmPerHour, fallingAs(weather)];
  return { mmPerHour, kind, snowfallMmPerHour: kind === 'snow' ? 10 * mmPerHour : 0 };
}

const STEFAN_BOLTZMANN = 5.67e-8;

/** An overcast sky radiates almost as a black body at the temperature of the air. */
function radiationOf({ solarWatts, cloudCover, airCelsius }: Weather): SensorReadings['radiation'] {
  const terrestrialWatts = (0.74 + 0.22 * cloudCover) * STEFAN_BOLTZMANN * (airCelsius + 273.15) ** 4;
  return { solarWatts, terrestrialWatts, sunshine: solarWatts > 40 && cloudCover < 0.7 };
}

function visibilityOf({ visibilityMeters: meters, precipitationMmPerHour }: Weather): SensorReadings['visibility'] {
  if (meters >= 5000) return { meters, situation: 'clear' };
  if (precipitationMmPerHour > 0) return { meters, situation: 'other' };
  return { meters, situation: meters < 1000 ? 'fogNotPatchy' : 'patchyFog' };
}

/** Even rows lie on a bridge deck, which runs colder. */
function pavementOf(weather: Weather, row: number): SensorReadings['pavement'] {
  const surfaceCelsius = weather.surfaceCelsius - (row % 2 === 0 ? 1.2 : 0);
  const condition = conditionOf(weather, surfaceCelsius);
  const { salinityPercent } = weather;
  const frozen = condition === 'ice' || condition === 'snow';
  return {
    surfaceCelsius,
    condition,
    pavementCelsius: 0.7 * surfaceCelsius + 0.3 * weather.subsurfaceCelsius,
    freezePointCelsius: condition === 'dry' ? undefined : freezePointOf(weather),
    filmMm: weather.filmMm,
    friction: FRICTION[condition],
    salinityPercent,
    milliSiemensPerCm: condition === 'dry' || frozen ? 0 : salinityPercent * (17 - 0.32 * salinityPercent),
    icePercent: frozen ? 100 : 0,
    forecast: frozen
      ? 'freezeHazard'
      : condition !== 'dry' && surfaceCelsius < freezePointOf(weather) + 2
        ? 'iceAdvisory'
        : 'noAdvisory',
  };
}

/** Brine of common salt freezes at -21 °C when it is strongest, at 23%. */
function freezePointOf({ salinityPercent }: Weather): number {
  const percent = Math.min(23.3, salinityPercent);
  return -percent * (0.55 + 0.015 * percent);
}

/** The depths are those of pavementSensorSurfaceCondition. */
function conditionOf(weather: Weather, surfaceCelsius: number): keyof typeof FRICTION {
  if (weather.filmMm < 0.01) return 'dry';
  if (surfaceCelsius <= freezePointOf(weather))
    return weather.precipitationMmPerHour > 0 && fallingAs(weather) === 'snow' ? 'snow' : 'ice';
  if (weather.salinityPercent >= 2) return 'chemicallyWet';
  if (weather.filmMm < 0.2) return 'moist';
  return weather.filmMm < 2 ? 'wet' : 'standingWater';
}
