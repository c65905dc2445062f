import { InputError } from '../../../codec/errors.ts';
import { Device, type DeviceContext } from '../../device/device.ts';
import { AuxiliaryPorts } from '../../services/global/auxiliary.ts';
import { utcMillis } from '../../services/global/time.ts';
import { Watchdog } from '../../device/watchdog.ts';
import type { SensorKind, SensorReadings, WeatherBackend, WeatherReadings } from './backend.ts';
import { DayTrend, PrecipitationTrend, RadiationTrend, WindTrend } from './trends.ts';

export const MAX_SENSORS = 16;

const SAMPLE_MS = 5000;

/** An environmental sensor station (NTCIP 1204). */
export class WeatherStation extends Device {
  readonly backend: WeatherBackend;
  readonly watchdog: Watchdog = new Watchdog(this, "reading the station's sensors");
  readonly winds: readonly WindTrend[];
  readonly gauges: readonly PrecipitationTrend[];
  readonly skies: readonly RadiationTrend[];
  readonly auxiliary: AuxiliaryPorts;
  /** Of the first thermometer. */
  readonly airTemperature = new DayTrend();
  readings: WeatherReadings = {};

  constructor(context: DeviceContext, backend: WeatherBackend) {
    super(context);
    this.backend = backend;
    for (const [kind, count = 0] of Object.entries(backend.site.sensors)) {
      const most = kind === 'visibility' ? 1 : MAX_SENSORS;
      if (Number.isInteger(count) && count >= 0 && count <= most) continue;
      throw new InputError('bad-backend', `a station can have from 0 to ${most} ${kind} sensors, not ${count}`);
    }
    this.winds = Array.from({ length: this.count('wind') }, () => new WindTrend());
    this.gauges = Array.from({ length: this.count('precipitation') }, () => new PrecipitationTrend());
    this.skies = Array.from({ length: this.count('radiation') }, () => new RadiationTrend());
    this.auxiliary = new AuxiliaryPorts(backend);
  }

  begin(): void {
    const replay = (): void => {
      for (const { agoMs, readings } of this.backend.history?.() ?? []) this.#record(readings, agoMs);
    };
    this.watchdog.run(replay);
    this.#sample();
    this.onStop(this.clock.every(SAMPLE_MS, () => this.#sample()));
    const unwatch = this.backend.watch?.(() => this.#sample());
    if (unwatch) this.onStop(unwatch);
  }

  count(kind: SensorKind): number {
    return this.backend.site.sensors[kind] ?? 0;
  }

  /** Undefined while the sensor in that row, from 1, gives nothing. */
  reading<K extends SensorKind>(kind: K, row: number): SensorReadings[K] | undefined {
    const sensors: { readonly [Kind in SensorKind]?: readonly (SensorReadings[Kind] | null)[] } = this.readings;
    return sensors[kind]?.[row - 1] ?? undefined;
  }

  #sample(): void {
    this.watchdog.run(
      () => this.backend.read(),
      (readings) => this.#record(readings, 0),
      () => {
        // The door has no marker for a missing value, so it holds its last.
        if (this.watchdog.failed) this.#record({ doorOpen: this.readings.doorOpen }, 0);
      },
    );
  }

  #record(readings: WeatherReadings, agoMs: number): void {
    const at = this.clock.now() - agoMs;
    const utcSeconds = Math.floor((utcMillis(this) - agoMs) / 1000);
    this.airTemperature.add(at, readings.temperature?.[0]?.celsius);
    this.gauges.forEach((gauge, i) => gauge.add(at, utcSeconds, readings.precipitation?.[i]?.mmPerHour));
    this.winds.forEach((trend, i) => {
      const wind = readings.wind?.[i];
      if (wind) trend.add(at, wind);
    });
    this.skies.forEach((sky, i) => sky.add(at, readings.radiation?.[i]));
    this.auxiliary.sense(readings.auxiliary);
    this.readings = readings;
  }
}
